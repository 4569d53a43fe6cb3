"""Users' text stays text, and secrets stay secret."""

import json
import logging
import traceback

import pytest

import neo4j_frp as frp
from tests.database.town import PROJECTION, dump

HOSTILE = "../x` {y:1}) DETACH DELETE n //'\"\n\x1b[2J</script><b>[red]$(z)"


def test_a_hostile_name_in_every_place(frp_command, connection_variables, cypher, cache_folder, tmp_path):
    cypher("CREATE (:Bystander)")
    quoted, key = HOSTILE.replace('"', '""'), f"={HOSTILE}"
    (tmp_path / "x.csv").write_text(f'u,v,"{quoted}"\n"={quoted}",b,1\nb,c,1\n"={quoted}",c,5\n')
    names = [word for flag in ("label", "type", "key", "weight") for word in (f"--{flag}", HOSTILE)]
    printed = [
        frp_command("import", tmp_path / "x.csv", *names),
        frp_command("build", HOSTILE, *names),
        frp_command("table", HOSTILE, key, "c", "--prefix", HOSTILE),
        frp_command("criticality", HOSTILE, "--write", "--prefix", HOSTILE),
        frp_command("list"),
        frp_command("route", HOSTILE + "?", key, "c", fails=True),
        frp_command("report", HOSTILE, "-o", tmp_path / "x.html"),
    ]
    assert not any("\x1b" in each for each in printed)
    assert "\"'=../x" in frp_command("route", HOSTILE, key, "c", "--csv")
    assert json.loads(frp_command("route", HOSTILE, key, "c", "--json"))["nodes"] == [key, "b", "c"]
    assert "<b>[red]" not in (tmp_path / "x.html").read_text()
    assert {each.name for each in tmp_path.iterdir()} == {"x.csv", "x.html", cache_folder.name}
    frp_command("drop", HOSTILE)
    assert cypher("MATCH (n) RETURN count(*), sum(size(keys(n)))") == [[4, 3]]
    assert cypher("MATCH ()-[r]->() RETURN DISTINCT keys(r)") == [[[HOSTILE]]]


@pytest.mark.parametrize(
    "edit",
    [
        {"projection": '{"query": "MATCH (source)-[relationship]->(target) DELETE relationship RETURN *"}'},
        {"projection": '{"query": "RETURN 1 AS x } MATCH (n) DETACH DELETE n CALL () { RETURN 1"}'},
        {"projection": json.dumps({"label": "Junction\\u0060) DETACH DELETE n //"})},
        {"projection": "[" * 100_000},
        {"projection": 7},
        {"options": '{"memory_limit": "../x"}'},
        {"engine": "../x"},
        {"requestedEngine": ["search"]},
        {"formatVersion": 3},
    ],
    ids=range(9),
)
def test_an_edited_handle_is_refused_and_can_be_built_again(access, db, roads, cypher, edit):
    cypher("MATCH (h:FrpOracle) SET h += $edit", edit=edit)
    before = dump(cypher)
    with frp.connect(access.uri, (access.username, access.password)) as other:
        assert [handle.name for handle in other.oracles()] == ["roads"]
        with pytest.raises(frp.FrpError):
            other.oracle("roads").write_replacement_paths("A", "E")
    assert dump(cypher) == before
    assert db.build("roads", PROJECTION).distance("A", "E") == 7


def test_a_password_reaches_no_log_handle_cache_or_error(access, ids, cypher, cache_folder, caplog):
    secret, texts = access.password, []
    caplog.set_level(logging.DEBUG)
    with frp.connect(access.uri, (access.username, secret)) as db:
        db.build("roads", PROJECTION).write_replacement_paths("A", "E")
    for uri, options in [
        (access.uri, {"auth": ("neo4j", secret + "!")}),
        (access.uri, {"auth": secret}),
        (access.uri, {"auth": ("neo4j", secret), "database": "none"}),
        (access.uri.replace("//", f"//neo4j:{secret}@"), {}),
    ]:
        with pytest.raises(frp.FrpError) as caught:
            frp.connect(uri, **options)
        texts += traceback.format_exception(caught.value)
    texts += [
        caplog.text,
        repr(access),
        str(dump(cypher)),
        *(str(f.read_bytes()) for f in cache_folder.glob("*/*")),
    ]
    assert secret not in "".join(texts)
