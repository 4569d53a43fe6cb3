import csv
import io
import json
import shlex
import subprocess
import sys

import pytest
import typer

from neo4j_frp.cli import app
from neo4j_frp.database.sync.oracle_sync import OracleSync
from tests.database.town import ROADS, add_roads, dump, road, stored_rows
from tests.formats.samples import TEXTS


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "town.csv"
    path.write_text("from,to,length\n" + "".join(f"{a},{b},{w}\n" for a, b, w in ROADS))
    return path


def test_help_loads_neither_kernels_nor_driver():
    program = (
        "import sys; from neo4j_frp.cli import run; run(['--help']); print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert "route" in run.stdout
    assert {"numba", "numpy", "neo4j"}.isdisjoint(run.stderr.split())


def test_a_table_of_a_file_loads_neither_compiler_nor_driver_nor_matrices(frp_command, file):
    arguments = ["table", str(file), *map(str, ROADS[0][:2])]
    expected = frp_command(*arguments)  # this may compile
    program = (
        "import sys; from neo4j_frp.cli import run; run(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    )
    run = subprocess.run(
        [sys.executable, "-c", program, *arguments], capture_output=True, text=True, check=True
    )
    assert run.stdout.split() == expected.split()
    slow_to_import = {"numba.np.arrayobj", "neo4j", "pandas", "pyarrow", "scipy.linalg", "scipy.sparse"}
    slow_to_import |= {"neo4j_frp.analysis", "neo4j_frp.oracles.hierarchy"}
    assert slow_to_import.isdisjoint(run.stderr.split())


def test_help_says_what_an_oracle_is_and_lists_each_command_whole_under_a_heading(frp_command):
    text = " ".join(frp_command("--help").split())
    assert "An oracle is an index" in text
    assert "Manage oracles in Neo4j: import" in text
    assert "Commands:" not in text
    for name, command in typer.main.get_command(app).commands.items():
        assert f"{name} {command.help}" in text


def test_from_a_file_to_a_stored_table_and_back(
    no_constraints, frp_command, file, cypher, connection_variables
):
    hint = frp_command("import", file, "--label", "My Junction", "--weight", "length").splitlines()[1]
    imported = dump(cypher)
    words = shlex.split(hint)
    assert "6 nodes and 7 relationships" in frp_command("build", "town", *words[words.index("NAME") + 1 :])
    assert [each["name"] for each in json.loads(frp_command("list", "--json"))] == ["town"]
    assert "town   search" in frp_command("list")

    assert (
        json.loads(frp_command("route", "town", "A", "E", "--fail-edge", "A,B", "--json"))["distance"] == 10
    )
    assert "A > X > C" in frp_command("table", "town", "A", "E", "--no-write")
    assert stored_rows(cypher) == []
    rows = json.loads(frp_command("table", "town", "A", "E", "--json"))["rows"]
    assert [row["delta"] for row in rows] == [row[5] for row in stored_rows(cypher)] == [3, 3, 3, None]

    assert "D > E" in frp_command("table", "town", "A", "E", "--faults", 2)
    assert cypher("MATCH ()-[r]->() WHERE r.frpSecondIds IS NOT NULL RETURN count(*)") == [[3]]

    frp_command("drop", "town")
    assert dump(cypher) == imported
    assert "no oracle named 'town'" in frp_command("route", "town", "A", "E", fails=True)


def test_max_staleness_reaches_the_oracle(frp_command, file, roads, connection_variables, count_calls):
    lookups = count_calls("recent", OracleSync)
    assert "distance 7" in frp_command("route", "roads", "A", "E", "--max-staleness", 30)
    assert [seconds for _, seconds, _ in lookups] == [30]
    assert "0 or more seconds" in frp_command("route", "roads", "A", "E", "--max-staleness", -1, fails=True)
    assert "for an oracle" in frp_command("route", file, "A", "E", "--max-staleness", 30, fails=True)


def test_importing_again_updates_and_never_doubles(frp_command, tmp_path, cypher, connection_variables):
    file = tmp_path / "roads.gr"
    for last in (5, 5, 6):
        file.write_text(f"p sp 3 4\na 1 2 9\na 1 2 3\na 2 2 0\na 1 2 {last}\n")
        frp_command("import", file)
        weights = cypher("MATCH (:Node)-[r:LINK]->() RETURN toString(r.weight) ORDER BY r.weight")
        assert weights == [["0"], ["3"], [str(last)], ["9"]]
    assert cypher("MATCH (n) RETURN count(n)") == [[3]]
    assert "The hierarchy takes" in frp_command("build", "roads", "--engine", "hierarchy", "--explain")
    assert json.loads(frp_command("route", "roads", "1", "2", "--json"))["nodes"] == [1, 2]


@pytest.mark.parametrize(
    ("engine", "flags", "reason"),
    [
        ("bernstein-karger", [], "answer one failure"),
        ("gupta-singh", ["--sources", 1, "--sources", 3], "answer a source"),
        (
            "weimann-yuster",
            ["--faults", 2, "--error-probability", 1e-9, "--variant", "yuster-zwick"],
            "below 1e-09",
        ),
    ],
)
def test_each_engine_behind_a_handle(
    frp_command, db, cypher, connection_variables, monkeypatch, tmp_path, engine, flags, reason
):
    add_roads(cypher, [(i, (i + 1) % 7, 1) for i in range(7)] + [(2, 5, 1)])
    assert reason in frp_command("build", "ring", "--undirected", "--engine", engine, "--explain", *flags)
    assert "distance 4" in frp_command("route", "ring", 1, 3, "--fail-edge", "2,3")

    monkeypatch.setenv("FRP_CACHE_DIR", str(tmp_path / "empty"))
    ring = db.oracle("ring")
    for edit, distance in [
        ("RETURN 1", 4),
        (f"{road(2, 5)} SET r.failed = true", 5),
        ("CREATE ({id: 9})", 5),
    ]:
        cypher(edit)
        assert ring.distance(1, 3, [(2, 3)]) == distance
        ring._network.sync.wait()
        assert (ring.distance(1, 3, [(2, 3)]), ring._network.freeze().overlay.base.engine) == (
            distance,
            engine,
        )
    cypher("MATCH (n {id: 1}) DETACH DELETE n")  # one of the sources
    assert db.oracle("ring").distance(3, 0) == 4


@pytest.mark.parametrize(
    "flags", [["interval", "--interval-size", 3], ["weimann-yuster", "--alpha", 0.8, "--seed", 2]]
)
def test_table_engines_take_their_options(frp_command, file, flags):
    rows = json.loads(frp_command("table", file, "A", "E", "--json", "--engine", *flags))["rows"]
    assert [row["delta"] for row in rows] == [3, 3, 3, None]


def test_a_bad_file_imports_nothing(no_constraints, frp_command, file, cypher, connection_variables):
    before = dump(cypher)
    file.write_text(file.read_text() + "E,F,far\n")
    assert "line 9" in frp_command("import", file, fails=True)
    assert dump(cypher) == before


def test_lookups_on_a_file(frp_command, file):
    assert "distance 10 over 3 links" in frp_command("route", file, "A", "E", "--fail-node", "C")
    assert frp_command("route", file, "E", "A") == "A is cut off from E.\n"
    assert json.loads(frp_command("route", file, "A", "E", "--fail-edge", 3, "--json"))["distance"] is None
    assert "distance 7" in frp_command("route", file, "E", "A", "--undirected")
    rows = list(csv.DictReader(io.StringIO(frp_command("table", file, "A", "E", "--fail", "nodes", "--csv"))))
    assert [(row["node"], row["delta"]) for row in rows] == [("B", "3.0"), ("C", "3.0"), ("D", "")]


def test_two_failures_on_a_file(frp_command, file):
    shown = frp_command("table", file, "A", "E", "--faults", 2, "--top", 2)
    assert "cut E off: 5\n  D > E\n  A > B, A > X\n  and 3 more" in shown
    found = json.loads(frp_command("table", file, "A", "E", "--faults", 2, "--engine", "cubic", "--json"))
    assert (len(found["rows"]), found["cuts"][1]["links"]) == (4, [["A", "B"], ["A", "X"]])
    rows = list(
        csv.DictReader(
            io.StringIO(frp_command("table", file, "A", "E", "--faults", 3, "--fail", "nodes", "--csv"))
        )
    )
    assert (rows[1]["failed"], rows[1]["reachable"]) == ('["B", "X"]', "false")
    assert "memory_limit" in frp_command(
        "table", file, "A", "E", "--faults", 2, "--memory-limit", "1kB", fails=True
    )


def test_users_text_stays_text(frp_command, file):
    file.write_text('from,to\n=1+1,"[bold]a,b"\n"[bold]a,b",\x1b[2Jz\n')
    ends = ("=1+1", "\x1b[2Jz")
    shown = frp_command("table", file, *ends)
    assert "[bold]a,b" in shown
    assert "\x1b" not in shown
    assert "0,'=1+1," in frp_command("route", file, *ends, "--csv")
    assert "cut off" in frp_command("route", file, *ends, "--fail-edge", '=1+1,"[bold]a,b"')


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["A", "Q"], "No node has the key 'Q'"),
        (["A"], "Missing argument"),
        (["A", "E", "--json", "--csv"], "either"),
        (["A", "E", "--fail-edge", "E,A"], "No edge leads"),
    ],
)
def test_an_error_is_one_line(frp_command, file, arguments, message):
    assert message in frp_command("route", file, *arguments, fails=True)


def test_a_missing_extra_is_named(frp_command, monkeypatch):
    monkeypatch.setitem(sys.modules, "topohub", None)
    assert "neo4j-frp[demo]" in frp_command("demo", fails=True)


def test_paths_prices_and_many_tables(frp_command, file, tmp_path):
    assert [each["distance"] for each in json.loads(frp_command("paths", file, "A", "E", "--json"))] == [
        7,
        10,
        10,
    ]
    assert "A > X > C" in frp_command("paths", file, "A", "E", "-k", 5)
    assert "No such route" in frp_command("paths", file, "A", "E", "--max-cost", 6)
    assert "monopoly" in frp_command("prices", file, "A", "E").splitlines()[-1]
    assert frp_command("prices", file, "A", "E", "--csv").splitlines()[-1] == "3,D,E,3.0,,true,3"
    (tmp_path / "pairs.csv").write_text("from,to\nA,C\nE,A\nD,E\n")
    rows = json.loads(frp_command("tables", file, tmp_path / "pairs.csv", "--json"))
    assert [(row["links"], row["delta"]) for row in rows] == [
        ([["A", "B"]], 3),
        ([["B", "C"]], 3),
        ([["D", "E"]], None),
    ]
    last_line = frp_command("tables", file, tmp_path / "pairs.csv").splitlines()[-1]
    assert last_line.split()[2:] == ["D", ">", "E", "cut", "off"]


def test_criticality_and_groups_on_a_file(frp_command, file, tmp_path):
    demand, groups = tmp_path / "demand.csv", tmp_path / "groups.csv"
    demand.write_text("Origin;Destination;Trips\nA;E;2,5\nE;A;1\n")
    groups.write_text("group,from,to\nduct,A,B\nduct,X,C\n")
    found = json.loads(frp_command("criticality", file, "--demand", demand, "--json", "--hit", 1))
    assert (found["unreachableDemand"], found["rows"][0]["links"]) == (1, [["D", "E"]])
    assert found["rows"][1]["hit"] == [{"source": "A", "target": "E", "volume": 2.5, "delta": 3}]
    assert "no route even now" in frp_command("criticality", file, "--demand", demand, "--faults", 2)
    demand.write_bytes(b"Z\xe4hlung\nfrom,to,trips\nA,E,1\n")
    assert "D > E" in frp_command("criticality", file, "--demand", demand, "--encoding", "cp1252")
    assert "duct" in frp_command("criticality", file, "--groups", groups, "--csv")
    assert "'D' - 'E'" in frp_command("criticality", file, "--both-directions", "--top", 1)
    assert "cut off" in frp_command("route", file, "A", "E", "--groups", groups, "--fail-group", "duct")
    assert "mean 'duct'" in frp_command(
        "route", file, "A", "E", "--groups", groups, "--fail-group", "duck", fails=True
    )
    assert "for an oracle" in frp_command("criticality", file, "--write", fails=True)


def test_analyses_of_an_oracle(frp_command, roads, cypher, connection_variables, tmp_path):
    cypher("MATCH (n:Junction) SET n.location = point({longitude: id(n) % 7, latitude: 50})")
    query = "MATCH (source {id: 'A'}), (target {id: 'E'}) RETURN *, 2 AS volume"
    assert "D > E" in frp_command("criticality", "roads", "--demand-query", query, "--write")
    frp_command("prices", "roads", "A", "E", "--write")
    assert cypher(f"{road('A', 'B')} RETURN r.frpExtraCost, r.frpPrice") == [[6, 4]]
    assert len(json.loads(frp_command("paths", "roads", "A", "E", "--json"))) == 3
    frp_command(
        "report", "roads", "--route", "A", "E", "--coordinates", "location", "-o", tmp_path / "r.html"
    )
    assert "Critical links of roads" in (tmp_path / "r.html").read_text()
    assert "No node has" in frp_command(
        "report", "roads", "--coordinates", "x,y", "-o", tmp_path / "r.html", fails=True
    )


def test_import_keeps_places_names_and_zones(frp_command, tmp_path, cypher, connection_variables):
    for name, label in (("x.tntp", "Zoned"), ("x.graph", "Placed"), ("x.gml", "Plane")):
        (tmp_path / name).write_text(TEXTS[name].replace("x 1.5", "x 1500"))
        hint = frp_command("import", tmp_path / name, "--label", label).splitlines()[1]
        imported = dump(cypher)
        frp_command("import", tmp_path / name, "--label", label)
        assert dump(cypher) == imported
        frp_command(*(word.replace("NAME", label) for word in shlex.split(hint[hint.index(" build") :])))
    assert cypher(
        """MATCH (a:Placed {id: 1})-[r]->(), (b:Plane {id: 7})
        RETURN a.name, a.location.latitude, r.name, b.name, b.location.crs"""
    ) == [["Bonn", 50.7, "north", "Köln", "cartesian"]]
    for network, s, t, distance in (("Zoned", 1, 3, 9), (tmp_path / "x.tntp", 1, 3, 9), ("Plane", 3, 7, 2.5)):
        assert json.loads(frp_command("route", network, s, t, "--json"))["distance"] == distance
