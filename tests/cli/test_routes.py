"""`frp routes`."""

import csv
import datetime
import io
import json
import math
import random

import openpyxl
import pytest

import neo4j_frp as frp
from neo4j_frp.cli import run
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.operations import watch_routes
from tests.cli.railway import KINGS_CROSS, TERMINALS
from tests.cli.test_coverage import refusal
from tests.database.routes import check_current, stored
from tests.database.town import dump, road
from tests.manual import blocks
from tests.reference import Case

LINES = f"""Our lines

Line;From;To
007;acton;Eden
=local;1;{KINGS_CROSS}
back;Eden;1
air;2;{TERMINALS}
"""


@pytest.fixture
def lines(tmp_path):
    file = tmp_path / "lines.csv"
    file.write_text(LINES, encoding="utf-8-sig")
    return file


def words(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def check_summary(text):
    shown = words(text)
    assert shown[:2] == [
        "Routes that survive every single failure of a link: 1 of 4. Of a node on the way too: 1.",
        "Cut off already: 1.",
    ]
    assert shown[6] == f"{KINGS_CROSS} > {TERMINALS} [Red] 2 1 5"
    assert "007 Zürich Hbf > Eden cut off" in shown
    assert f"air {KINGS_CROSS} > {TERMINALS} [Red] cut off" in shown
    assert any(line.startswith("007 Acton Eden 7 5 1") for line in shown)


def check_answers(frp_with_notes, asked):
    check_summary(frp_with_notes("routes", *asked)[0])
    result = json.loads(frp_with_notes("routes", *asked, "--json")[0])
    assert result["worstRoutes"] == ["back", "007", "air", "=local"]
    route = result["routes"][0]
    assert (route["name"], route["worstLinkNames"]) == ("007", ["Zürich Hbf", "Eden"])
    assert (route["distance"], route["worstDelta"], route["cutCount"], route["nodeCutCount"]) == (7, 5, 1, 2)
    rows = csv.DictReader(io.StringIO(frp_with_notes("routes", *asked, "--csv")[0]))
    distances = {row["name"]: row["distance"] for row in rows}
    assert distances == {"007": "7.0", "'=local": "1.0", "back": "", "air": "2.0"}

    text, notes = frp_with_notes("routes", *asked, "--fail-node", 3)
    assert words(text)[:2] == ["Already failed: the node 3.", "That cuts off 1 route, and lengthens 1."]
    assert "007 Acton Eden 12 5 1 4" in words(text)
    return notes


def test_on_files(frp_with_notes, railway_files, lines):
    assert check_answers(frp_with_notes, [*railway_files, lines]) == []
    assert "And 3 more." in frp_with_notes("routes", *railway_files, lines, "--top", 1)[0]


def test_store_list_and_remove(frp_with_notes, railway_oracle, lines, cypher, capsys):
    before = dump(cypher)
    check_summary(frp_with_notes("routes", "railway", lines, "--no-write")[0])
    (note,) = frp_with_notes("routes", "railway", lines, "--fail-node", 3)[1]
    assert "not stored" in note
    assert dump(cypher) == before

    bus = ["railway", "--prefix", "bus"]
    text, _ = frp_with_notes("routes", *bus, lines, "--keep-current")
    check_summary(text)
    assert text.endswith("Stored 4 routes under the prefix bus.\n")
    assert "Confirmed 4" in frp_with_notes("routes", *bus, lines, "--keep-current")[0]
    written = dump(cypher)
    check_answers(frp_with_notes, bus)
    assert dump(cypher) == written
    route = json.loads(frp_with_notes("routes", *bus, "--json")[0])["routes"][0]
    confirmed_at = stored(cypher, "bus")["007"]["confirmedAt"].to_native()
    assert (route["keepCurrent"], route["confirmedAt"]) == (True, confirmed_at.isoformat())
    assert "Known: 'bus'" in frp_with_notes("routes", "railway")[1][0]

    assert "Did you mean '007'?" in refusal(capsys, "routes", *bus, "--remove", "air", "--remove", "07")
    assert "Removed 2 routes" in frp_with_notes("routes", *bus, "--remove", "air", "--remove", "007")[0]
    assert stored(cypher, "bus").keys() == {"=local", "back"}
    frp_with_notes("routes", *bus, "--remove-all")
    assert dump(cypher)[:2] == before[:2]  # the indexes stay


def test_from_a_query(frp_with_notes, roads, connection_variables, cypher, capsys):
    query = "MATCH (n:Junction) WHERE n.id < 'C' RETURN size(n.id + 'x') + COUNT { (n)<--() } AS name, "
    _, notes = frp_with_notes("routes", roads.name, "--query", f"{query} n AS source, 'E' AS target")
    assert "integers as names" in notes[0]
    assert {name: route["source"] for name, route in check_current(cypher).items()} == {"2": "A", "3": "B"}
    for query, message in [
        ("RETURN 'a' AS name", "must return name, source and target"),
        ("MATCH (n:Nothing) RETURN n", "no rows"),
        ("RETURN null AS name, 'A' AS source, 'E' AS target", "must be text"),
        ("RETURN 'a' AS name, 'A' AS source, null AS target", "The route 'a'"),
        ("UNWIND ['A', 'B'] AS key RETURN 'a' AS name, key AS source, 'E' AS target", "Two routes are named"),
    ]:
        assert message in refusal(capsys, "routes", roads.name, "--query", query)


def operators(plan):
    yield plan["operatorType"]
    for child in plan.get("children", ()):
        yield from operators(child)


def test_the_manuals_questions_do_not_scan(roads, driver, cypher):
    roads.write_routes({"007": ("A", "E")})
    *questions, _count_of_stale_routes = blocks("docs/how-to/store-many-routes.md", "cypher")
    cypher("CREATE INDEX junction_id FOR (j:Junction) ON (j.id)")
    try:
        cypher("CALL db.awaitIndexes()")
        for query in questions:
            plan = driver.execute_query(f"EXPLAIN {query}", database_="neo4j").summary.plan
            assert not [each for each in operators(plan) if "Scan" in each], query
    finally:
        cypher("DROP INDEX junction_id")


@pytest.mark.parametrize("seed", range(6))
def test_the_summary_against_bellman_ford(frp_with_notes, tmp_path, seed):
    chance = random.Random(seed)
    # No two sets of these weights have the same sum, so each pair has only one shortest route.
    edges = [(chance.randrange(7), chance.randrange(7), 2**i) for i in chance.sample(range(12), 12)]
    nodes = sorted({key for edge in edges for key in edge[:2]})
    pairs = [(chance.choice(nodes), chance.choice(nodes)) for _ in range(9)]
    case = Case(nodes, edges, seed % 2 == 0)
    (tmp_path / "g.csv").write_text("from,to,cost\n" + "".join(f"{u},{v},{w}\n" for u, v, w in edges))
    rows = [f"{name},{s},{t}\n" for name, (s, t) in enumerate(pairs)]
    (tmp_path / "r.csv").write_text("id,from,to\n" + "".join(rows))
    undirected = [] if case.directed else ["--undirected"]
    out, _ = frp_with_notes("routes", tmp_path / "g.csv", tmp_path / "r.csv", "--json", *undirected)
    result = json.loads(out)

    joined = [pair for pair in pairs if case.distance(*pair) < math.inf]
    deltas = [[case.distance(*pair, [edge]) - case.distance(*pair) for pair in joined] for edge in range(12)]
    harm = [(row.count(math.inf), sum(filter(math.isfinite, row)), sum(map(bool, row))) for row in deltas]
    links = result["worstLinks"]
    assert [(link["cutCount"], link["extraCost"], link["routeCount"]) for link in links] == [
        harm[link["edge"]] for link in links
    ]
    worst = sorted((each[:2] for each in harm if each[2]), reverse=True)[:5]
    assert [harm[link["edge"]][:2] for link in links] == worst
    assert result["survivingCount"] == sum(math.inf not in column for column in zip(*deltas, strict=True))


def test_how_a_file_is_read(frp_with_notes, railway_files, tmp_path):
    file = tmp_path / "circuits.csv"
    file.write_text("A end,Z end,customer\n1,2,007\n1,3,7\n1,2,007\n1,4,7.0\n1,5,NA\n")
    columns = ["--route-column", "source=A end", "--route-column", "target=Z end"]
    out, notes = frp_with_notes("routes", *railway_files, file, *columns, "--json")
    assert [route["name"] for route in json.loads(out)["routes"]] == ["007", "7", "7.0", "NA"]
    assert "The name in" in notes[0]
    assert "line 4 repeats an earlier route" in notes[1]


def test_a_name_that_a_workbook_made_a_date(railway_files, tmp_path, capsys):
    book = openpyxl.Workbook()
    book.active.append(["name", "from", "to"])
    book.active.append([datetime.date(2024, 1, 2), 1, 2])
    book.save(tmp_path / "lines.xlsx")
    assert "That is a date" in refusal(capsys, "routes", *railway_files, tmp_path / "lines.xlsx")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\n1,2", "--route-column name=NAME"),
        ("name,from,to\n,1,2", "line 2 has nothing under 'name'"),
        ("name,from,to\na,1,2\na,1,3", "So has line 2, with other ends"),
        ("name,from,to\na,1,Newport", "line 2: 'Newport' is the name of 2 nodes"),
        (f"name,from,to\n{'a' * 201},1,2", "Give 1 to 200"),
    ],
)
def test_files_that_are_refused(railway_files, lines, capsys, text, message):
    lines.write_text(text)
    assert message in refusal(capsys, "routes", *railway_files, lines)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("g.csv", "Name a file of routes"),
        ("g.csv r.csv --watch", "this is a graph file. Leave out --watch"),
        ("roads r.csv --query q", "Leave out --query"),
        ("roads r.csv --remove a", "Leave out a file of routes"),
        ("roads --remove a --remove-all", "Leave out --remove-all"),
        ("roads --remove-all --no-write", "--no-write changes nothing"),
        ("roads r.csv --write --fail-node A", "cannot be stored"),
        ("roads --keep-current", "No routes are given"),
        ("roads --watch --json", "Leave out --json"),
        ("roads --interval 3", "is for --watch"),
        ("roads --watch --interval nan", "above 0"),
    ],
)
def test_flags_that_are_refused(capsys, arguments, message):
    assert message in refusal(capsys, "routes", *arguments.split())


def test_a_watcher_outlives_trouble_until_the_oracle_is_dropped(
    roads, db, cypher, connection_variables, monkeypatch, capsys
):
    roads.write_routes({"far": ("A", "E"), "near": ("D", "E")})

    def cannot_reach(_):
        raise frp.DatabaseError(f"Cannot reach Neo4j ({random.random()}).")

    ping = Server.ping
    between_rounds = [
        lambda: cypher(f"{road('A', 'B')} SET r.length = 'long'"),
        lambda: None,
        lambda: cypher(f"{road('A', 'B')} SET r.length = 9"),
        lambda: check_current(cypher),
        lambda: monkeypatch.setattr(Server, "ping", cannot_reach),
        lambda: None,
        lambda: monkeypatch.setattr(Server, "ping", ping),
        lambda: db.drop(roads.name),
    ]
    monkeypatch.setattr(watch_routes, "sleep", lambda _: between_rounds.pop(0)())
    assert run(["routes", roads.name, "--watch"]) == 1
    out, err = capsys.readouterr()
    assert not between_rounds
    assert [line.partition("  ")[2] for line in out.splitlines()] == [
        "Watching 2 routes under the prefix frp.",
        "Rewrote 1 of 2 routes: far.",
    ]
    said = [line for line in err.splitlines() if line.startswith(("Warning", "Note", "Error"))]
    assert [line.partition(":")[0] for line in said] == ["Warning", "Note", "Warning", "Note", "Error"]
    assert "'long'" in said[0]
    assert "has been dropped" in said[-1]


@pytest.mark.parametrize("end", [KeyboardInterrupt, SystemExit])
def test_a_watcher_ends_cleanly_when_told_to(roads, connection_variables, frp_command, monkeypatch, end):
    def be_told(seconds):
        assert seconds > 1e-9  # the round took longer
        raise end

    monkeypatch.setattr(watch_routes, "sleep", be_told)
    query = "RETURN 'far' AS name, 'A' AS source, 'E' AS target"
    shown = frp_command("routes", roads.name, "--query", query, "--watch", "--interval", 1e-9)
    stored_line, watching, stopped = shown.splitlines()[-3:]
    assert stored_line == "Stored 1 route under the prefix frp."
    assert watching.endswith("Watching 1 route under the prefix frp.")
    assert stopped.endswith("Stopped watching.")
