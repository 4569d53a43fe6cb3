"""What programs and stored data rely on. `public.txt` may grow, and never shrinks."""

import inspect
import itertools
import re
from functools import partial
from pathlib import Path

import pytest
import typer

import neo4j_frp as frp
from neo4j_frp.cli import app
from neo4j_frp.environment import procedures
from neo4j_frp.service import create_app

HERE = Path(__file__).parent
PINNED = dict(line.partition(": ")[::2] for line in (HERE / "public.txt").read_text().splitlines())


def parameters(thing):
    """Those that may be left out end in =, and those that have no position begin with a dash."""
    if hasattr(thing, "model_fields"):
        return [f"-{name}=" for name in thing.model_fields]
    if hasattr(thing, "_fields"):
        return list(thing._fields)
    if not (inspect.isroutine(thing) and callable(thing)):
        return []
    found = []
    for name, parameter in inspect.signature(thing).parameters.items():
        if name == "self":
            continue
        if parameter.kind == parameter.KEYWORD_ONLY:
            name = f"-{name}"
        if parameter.default is not parameter.empty:
            name += "="
        found.append(name)
    return found


def commands(command, name):
    places = []
    flags = []
    for parameter in command.params:
        if parameter.opts[0].startswith("-"):
            flags += [f"{flag}=" for flag in parameter.opts]
        else:
            places.append(parameter.name if parameter.required else f"{parameter.name}=")
    yield name, places + flags
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {word}")


def routes():
    """Each with the fields of its body."""
    schema = create_app(connect=None, token="x" * 16).openapi()
    for path, methods in schema["paths"].items():
        for verb, method in methods.items():
            fields = []
            if "requestBody" in method:
                model = method["requestBody"]["content"]["application/json"]["schema"]["$ref"].split("/")[-1]
                body = schema["components"]["schemas"][model]
                for name in body["properties"]:
                    fields.append(f"-{name}" if name in body.get("required", ()) else f"-{name}=")
            yield f"HTTP {verb} {path}", fields


def calls():
    java = "".join(file.read_text() for file in procedures().rglob("*.java"))
    for name in re.findall(r'(?:Procedure|Function)\((?:name = )?"(frp\.(?!internal)[\w.]+)"', java):
        yield f"CALL {name}", []


def python_names():
    for name in frp.__all__:
        thing = getattr(frp, name)
        yield name, thing
        for member in dir(thing):
            if f"{name}.{member}" in PINNED:
                yield f"{name}.{member}", getattr(thing, member)


def surface():
    found = {name: parameters(thing) for name, thing in python_names()}
    found.update(commands(typer.main.get_command(app), "frp"))
    found.update(routes())
    found.update(calls())
    return found


def test_nothing_is_lost_or_moved_and_nothing_new_is_required():
    today = surface()
    assert sorted(today) == sorted(PINNED)
    for name, pinned in PINNED.items():
        then = pinned.split()
        now = today[name]
        places = [each for each in then if each[0] != "-"]
        assert (name, now[: len(places)]) == (name, places)
        assert set(then) <= set(now), name
        assert all(each.endswith("=") for each in set(now) - set(then)), name


@pytest.mark.parametrize(("name", "thing"), list(python_names()), ids=[name for name, _ in python_names()])
def test_each_public_name_tells_an_editor_its_arguments_result_and_cost(name, thing):
    text = thing.__doc__ or ""
    assert text.strip()
    if not (inspect.isfunction(thing) or inspect.ismethod(thing)):
        return
    signature = inspect.signature(thing)
    for parameter in signature.parameters.values():
        assert parameter.kind != parameter.VAR_KEYWORD
        if parameter.name != "self":
            assert re.search(rf"^ +{parameter.name}: ", text, flags=re.MULTILINE), parameter.name
    if signature.return_annotation not in (None, "None"):
        assert "Returns:" in text or "Yields:" in text
    assert "Cost:" in text


def test_a_misspelt_option_is_an_input_error_that_suggests_the_right_one():
    graph = frp.Graph.from_edges([1], [2])
    for call in (
        partial(frp.build_oracle, graph),
        partial(frp.replacement_paths, graph, 1, 2),
        partial(frp.criticality, graph),
        partial(frp.Database.build, None, "roads", frp.Projection()),
        partial(frp.LiveOracle.replacement_paths, None, 1, 2),
        partial(frp.LiveOracle.write_replacement_paths, None, 1, 2),
        partial(frp.LiveOracle.criticality, None),
        partial(frp.LiveOracle.write_criticality, None),
    ):
        with pytest.raises(frp.InputError, match=r"no option 'sead'\. Did you mean 'seed'"):
            call(sead=1)


@pytest.mark.parametrize("engine", ["bernstein-karger", "gupta-singh", "weimann-yuster"])
def test_format_1_of_each_engine_opens(engine):
    oracle = frp.load_oracle(HERE / "oracles" / f"format-1-{engine}")
    search = frp.build_oracle(oracle.graph, "search")
    oracle._search = None  # so that the saved tables must answer
    for query in itertools.product([0], range(7), [[edge] for edge in range(8)]):
        assert oracle.distance(*query) == search.distance(*query)


def test_format_1_with_zones_opens():
    oracle = frp.load_oracle(HERE / "oracles" / "format-1-zones")
    assert (oracle.engine, oracle.distances([1, 2], [3, 3]).tolist()) == ("hierarchy", [9, 1])
