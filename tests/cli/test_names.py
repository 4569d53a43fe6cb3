"""The command takes names for nodes, and shows the names of nodes and edges."""

import csv
import io
import json
import re

import neo4j_frp as frp
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.captions import LiveCaptions
from neo4j_frp.operations import criticality, paths, prices, route, table
from neo4j_frp.operations.distance import LookupRequest
from tests.cli.railway import KINGS_CROSS, TERMINALS
from tests.data import published


def cells(text):
    """Each line, cut at the gaps between a table's columns."""
    return [re.split(r" {2,}", line.strip()) for line in text.splitlines()]


def check_names_are_taken(frp_command, network):
    def found(*arguments):
        return json.loads(frp_command("route", *network, *arguments, "--json"))

    def error(*arguments):
        return frp_command("route", *network, *arguments, fails=True)

    assert found("Acton", "Eden")["nodes"] == [1, 2, 3, 4, 5]
    assert found("king\u2019s cross  st. pancras", "ZU\u0308RICH\u00a0hbf")["nodes"] == [2, 3, 4]
    assert found("Acton", "5")["target"] == 5  # a key wins over the name of node 9
    for failure in (
        ["--fail-node", TERMINALS],
        ["--fail-edge", f"{KINGS_CROSS},{TERMINALS}"],
        ["--fail-edge", f"{TERMINALS}, Zürich Hbf"],
        ["--fail-edge", f'"{TERMINALS}",4'],
    ):
        assert found("Acton", "Eden", *failure)["nodes"] == [1, 2, 6, 8, 4, 5]

    assert error("Acton", "newport") == (
        "Error: 'newport' is the name of 2 nodes: 'Newport' with the key 6, next to 8; "
        "'Newport' with the key 7, next to '5'. Pass the key of the one that you mean."
    )
    assert error("Akton", "Eden") == "Error: No node has the key or name 'Akton'. Did you mean 'Acton'?"
    assert f'Did you mean "{KINGS_CROSS}"?' in error("Acton", "King's Cross")
    assert "name 'Zurich Hbf'. Did" in error("Acton", "Eden", "--fail-edge", f"{TERMINALS},Zurich Hbf")
    assert "Cannot tell which two" in error("Acton", "Eden", "--fail-edge", "a,b,c")
    assert "No edge leads from 'Acton' to 'Eden'" in error("Acton", "Eden", "--fail-edge", "Acton,Eden")


def check_names_are_shown(frp_command, network, folder):
    def shown(command, *arguments):
        return cells(frp_command(command, *network, *arguments))

    headline = ["From Acton to Eden: distance 7 over 4 links."]
    lines = shown("route", "Acton", "Eden")
    assert lines[:2] == [headline, ["index", "from", "to", "name", "edge"]]
    assert lines[4][:4] == ["1", KINGS_CROSS, TERMINALS, "Red"]
    assert shown("route", 9, 6) == [["Newport (6) is cut off from 5 (9)."]]

    detour = f"{KINGS_CROSS} > Newport (6) > 8 > Zürich Hbf [Blue, Green]"
    lines = shown("table", "Acton", "Eden", "--no-write", "--faults", 2)
    assert lines[3] == ["0", "Acton", KINGS_CROSS, "Red", "8", "1", "a parallel link [Blue]"]
    assert lines[4] == ["1", KINGS_CROSS, TERMINALS, "Red", "12", "5", detour]
    assert ["Sets of up to 2 failures that cut Eden off: 8"] in lines
    assert [f"Acton > {KINGS_CROSS} [Red], Acton > {KINGS_CROSS} [Blue]"] in lines
    assert [f"{KINGS_CROSS} > {TERMINALS} [Red]; Newport (6) > 8 [Blue]"] in lines
    assert ["2", TERMINALS, "12", "5", detour] in shown("table", 1, 5, "--no-write", "--fail", "nodes")

    assert [line[-1] for line in shown("paths", "Acton", "Eden")[3:]] == [
        f"a parallel link for Acton > {KINGS_CROSS} [Blue]",
        detour,
    ]
    assert shown("paths", "Eden", "Acton") == [["No such route leads from Eden to Acton."]]
    lines = shown("prices", "Acton", "Eden")
    assert (lines[0], lines[3]) == (headline, ["0", "Acton", KINGS_CROSS, "Red", "1", "2"])

    trips = folder / "trips.csv"
    trips.write_text("source,target,volume\nActon,5,10\n")
    assert shown("tables", trips)[2] == ["Acton", "Eden", f"Acton > {KINGS_CROSS} [Red]", "8", "1"]
    worst = ["Zürich Hbf > Eden", "10", "0", "0", "Acton > Eden"]
    assert shown("criticality", "--demand", trips, "--hit", 1)[3] == worst
    assert (
        shown("criticality", "--demand", trips, "--both-directions")[3][0]
        == f"Acton - {KINGS_CROSS} [Red, Blue]"
    )
    assert "Zürich Hbf" in [line[0] for line in shown("criticality", "--demand", trips, "--fail", "nodes")]


def check_names_are_fields(frp_command, network):
    def as_json(command, *arguments):
        return json.loads(frp_command(command, *network, *arguments, "--json"))

    def as_csv(command, *arguments):
        return list(csv.reader(io.StringIO(frp_command(command, *network, *arguments, "--csv"))))

    found = as_json("route", 6, 5)
    assert list(found)[:6] == ["source", "target", "reachable", "distance", "nodes", "edges"]
    assert list(found.items())[6:] == [
        ("sourceName", "Newport"),
        ("targetName", "Eden"),
        ("nodeNames", ["Newport", None, "Zürich Hbf", "Eden"]),
        ("edgeNames", ["Blue", "Green", None]),
    ]
    header, first, *_ = as_csv("route", 6, 5)
    assert header == ["index", "from", "to", "edge", "distance", "fromName", "toName", "edgeName"]
    assert (first[:3], first[5:]) == (["0", "6", "8"], ["Newport", "", "Blue"])
    assert "edgeNames" not in as_json("route", 4, 5)

    found = as_json("table", 1, 5, "--no-write", "--faults", 2)
    assert found["rows"][1]["detourNames"] == ["Acton", KINGS_CROSS, "Newport", None, "Zürich Hbf", "Eden"]
    assert found["rows"][3]["detourNames"] is None
    assert found["cuts"][1]["failedNames"] == ["Red", "Blue"]
    assert found["cuts"][1]["linkNames"] == [["Acton", KINGS_CROSS]] * 2
    assert as_csv("table", 1, 5, "--no-write", "--fail", "nodes")[0][-2:] == ["nodeName", "detourNames"]
    assert as_json("paths", 1, 2)[1]["edgeNames"] == ["Blue"]
    assert as_csv("prices", 1, 2)[1][-3:] == ["Acton", KINGS_CROSS, "Red"]
    (row,) = as_json("criticality", "--fail", "nodes", "--top", 1, "--hit", 1)["rows"]
    assert (row["failed"], row["failedNames"]) == ([4], ["Zürich Hbf"])
    assert row["hit"][0]["sourceName"] == "Acton"
    cell_of = dict(zip(*as_csv("criticality", "--fail", "nodes", "--top", 1, "--hit", 1), strict=True))
    assert list(json.loads(cell_of["hit"])[0]) == ["source", "target", "volume", "delta"]
    assert json.loads(cell_of["hitNames"]) == [["Acton", row["hit"][0]["targetName"]]]


def test_names_in_files(frp_command, railway_files, tmp_path):
    check_names_are_taken(frp_command, railway_files)
    check_names_are_shown(frp_command, railway_files, tmp_path)
    check_names_are_fields(frp_command, railway_files)


def test_names_in_an_oracle(frp_command, railway_oracle, tmp_path):
    check_names_are_taken(frp_command, railway_oracle)
    check_names_are_shown(frp_command, railway_oracle, tmp_path)
    check_names_are_fields(frp_command, railway_oracle)


def test_names_are_read_in_chunks(frp_command, railway_oracle, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK", 2)
    found = json.loads(frp_command("route", "railway", "Zürich Hbf", 9, "--json"))
    assert found["nodeNames"] == ["Zürich Hbf", "Eden", "Newport", "5"]


def test_an_exact_name_wins_over_another_case(frp_command, tmp_path):
    (tmp_path / "links.csv").write_text("source,target\n1,2\n")
    (tmp_path / "nodes.csv").write_text("id,name\n1,Bank\n2,BANK\n")
    network = [tmp_path / "links.csv", "--nodes", tmp_path / "nodes.csv"]
    assert frp_command("route", *network, "Bank", "BANK").startswith("From Bank (1) to BANK (2):")
    assert "name of 2 nodes" in frp_command("route", *network, "bank", 2, fails=True)


def test_names_stay_text(frp_command, tmp_path):
    (tmp_path / "links.csv").write_text("source,target,weight,name\n1,2,1,[bold]\x1b[2J\n")
    (tmp_path / "nodes.csv").write_text("id,name\n1,=1+1\n2,\x1b[2Jz\n")
    arguments = ["route", tmp_path / "links.csv", "--nodes", tmp_path / "nodes.csv", "=1+1", 2]
    shown = frp_command(*arguments)
    assert "[bold]\\x1b[2J" in shown
    assert "\x1b" not in shown
    assert ",'=1+1," in frp_command(*arguments, "--csv")


def test_without_names_no_field_is_added(frp_command, tmp_path):
    (tmp_path / "plain.csv").write_text("source,target\n1,2\n")
    found = json.loads(frp_command("route", tmp_path / "plain.csv", 1, 2, "--json"))
    assert list(found) == ["source", "target", "reachable", "distance", "nodes", "edges"]


def test_names_are_read_only_when_needed(frp_command, railway_oracle, db, count_calls, tmp_path):
    node_reads = count_calls("of_nodes", LiveCaptions)
    edge_reads = count_calls("of_edges", LiveCaptions)
    network = db.oracle("railway")._network
    ends = {"source": 1, "target": 5}
    route.run(network, LookupRequest(**ends)).body()
    table.run(network, table.TableRequest(**ends)).body()
    paths.run(network, paths.PathsRequest(**ends)).body()
    prices.run(network, LookupRequest(**ends)).body()
    criticality.run(network, criticality.CriticalityRequest()).body()
    assert (node_reads, edge_reads) == ([], [])

    frp_command("route", "railway", 1, 2, "--json")
    (tmp_path / "pairs.csv").write_text("source,target\n3,4\n")
    frp_command("tables", "railway", tmp_path / "pairs.csv", "--json")
    assert [sorted(keys) for _, keys in node_reads] == [[1, 2], [3, 4]]


def test_an_oracle_whose_keys_are_its_names(frp_command, db, cypher, connection_variables):
    cypher("CREATE (:City {name: 'Bonn'})-[:ROAD]->(:City {name: 'Köln'})")
    db.build("cities", frp.Projection(key="name"))
    assert frp_command("route", "cities", "bonn", "Köln").startswith("From Bonn to Köln:")


def test_an_oracle_without_keys(frp_command, railway_oracle, db, tmp_path):
    db.build("railway", frp.Projection(label="Station", key=None, weight="time"))
    shown = frp_command("route", "railway", "Acton", "Eden", "--fail-edge", f"{KINGS_CROSS},{TERMINALS}")
    assert shown.startswith("From Acton to Eden: distance 12 ")
    error = frp_command("route", "railway", "Acton", "Newport", fails=True)
    (key,) = re.findall(r"key '([^']*)', next to '5'", error)
    assert frp_command("route", "railway", "Eden", key).startswith(f"From Eden to Newport ({key}):")
    assert "Did you mean 'Acton'?" in frp_command("route", "railway", "Akton", "Eden", fails=True)
    frp_command("report", "railway", "--route", "Acton", "Eden", "-o", tmp_path / "report.html")
    assert '"Acton"' in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_imported_tube(frp_command, connection_variables):
    stations = published("london-tube/london.stations.csv")
    frp_command(
        "import", published("london-tube/london.connections.csv"), "--nodes", stations, "--undirected"
    )
    frp_command("build", "tube", "--undirected", "--weight", "weight")
    by_name = ["route", "tube", "Brixton", "Bank"]
    assert frp_command(*by_name).startswith("From Brixton to Bank: distance 14 ")
    assert frp_command(*by_name, "--fail-where", "line=11") == "Bank is cut off from Brixton.\n"
    rows = json.loads(frp_command("criticality", "tube", "--group-property", "line", "--json"))["rows"]
    assert [row["lostDemand"] for row in rows if row["group"] == "11"] == [4760]


def test_the_tube_by_name(frp_command):
    stations = published("london-tube/london.stations.csv")
    tube = [published("london-tube/london.connections.csv"), "--nodes", stations, "--undirected"]
    assert frp_command("route", *tube, "Brixton", "Bank").startswith("From Brixton to Bank: distance 14 ")
    shown = frp_command("route", *tube, "Heathrow Terminals 1, 2 & 3", KINGS_CROSS)
    assert "Hatton Cross" in shown
    error = frp_command("route", *tube, "Edgware Road", "Bank", fails=True)
    assert "'Edgware Road (B)' or 'Edgware Road (C)'" in error
