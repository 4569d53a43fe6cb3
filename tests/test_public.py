"""What programs and stored data rely on. `public.txt` may grow, and never shrinks."""

import inspect
import itertools
import re
from pathlib import Path

import pytest
import typer

import neo4j_frp as frp
from neo4j_frp.analysis.criticality.study import Criticality, CriticalityOptions, Impact, Trip
from neo4j_frp.cli import app
from neo4j_frp.database.analyses import LiveCriticality
from neo4j_frp.database.catalog import Handle
from neo4j_frp.database.database import Database
from neo4j_frp.database.live import LiveOracle, LiveTable
from neo4j_frp.environment import procedures
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.tables.options import TableOptions

HERE = Path(__file__).parent
PINNED = dict(line.partition(": ")[::2] for line in (HERE / "public.txt").read_text().splitlines())
RETURNED = [Criticality, Database, Handle, Impact, LiveCriticality, LiveOracle, LiveTable, Trip]
OPTIONS = [CriticalityOptions, OracleOptions, TableOptions]


def parameters(thing):
    """Those that may be left out end in =, and those that have no position begin with a dash."""
    if hasattr(thing, "model_fields"):
        return [f"-{name}=" for name in thing.model_fields]
    if hasattr(thing, "_fields"):
        return list(thing._fields)
    found = (
        inspect.signature(thing).parameters.values() if inspect.isroutine(thing) and callable(thing) else ()
    )
    return [
        "-" * (each.kind >= each.KEYWORD_ONLY)
        + each.name
        + "=" * (each.default is not each.empty or each.kind == each.VAR_KEYWORD)
        for each in found
        if each.name != "self"
    ]


def commands(command, name):
    flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
    places = [
        each.name + "=" * (not each.required) for each in command.params if not each.opts[0].startswith("-")
    ]
    yield name, [*places, *(flag + "=" for flag in flags)]
    for word, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {word}")


def surface():
    things = {name: getattr(frp, name) for name in frp.__all__} | {
        each.__name__: each for each in RETURNED + OPTIONS
    }
    for name, thing in list(things.items()):
        things |= {
            f"{name}.{member}": getattr(thing, member, None) for member in dir(thing) if member[0] != "_"
        }
    found = {name: parameters(thing) for name, thing in things.items() if name in PINNED or "." not in name}
    found |= dict(commands(typer.main.get_command(app), "frp"))
    routes = (Path(frp.__file__).parent / "service" / "app.py").read_text()
    java = "".join(each.read_text() for each in procedures().rglob("*.java"))
    found |= {f"HTTP {verb} {path}": [] for verb, path in re.findall(r'\.(get|post)\(\s*"(/[^"]*)"', routes)}
    return found | {
        f"CALL {name}": []
        for name in re.findall(r'(?:Procedure|Function)\((?:name = )?"(frp\.(?!internal)[\w.]+)"', java)
    }


def test_nothing_is_lost_or_moved_and_nothing_new_is_required():
    today = surface()
    assert sorted(today) == sorted(PINNED)
    for name, pinned in PINNED.items():
        then = [each for each in pinned.split() if each not in ("-options=", "-limits=")]
        now = today[name]
        places = [each for each in then if each[0] != "-"]
        assert (name, now[: len(places)]) == (name, places)
        assert set(then) <= set(now), name
        assert all(each.endswith("=") for each in set(now) - set(then)), name
    assert all(getattr(frp, name).__doc__ for name in frp.__all__)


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
