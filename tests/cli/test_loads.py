"""`frp loads` and `frp alternates`."""

import csv
import json

import pytest

import neo4j_frp as frp
from neo4j_frp.operations import loads, operation
from neo4j_frp.operations.network import GraphNetwork
from neo4j_frp.operations.traffic import TrafficRequest
from tests.cli.test_coverage import refusal
from tests.cli.test_geojson import read_features
from tests.database.backbone import BUSY, DEMAND, DEMAND_FILE, LINKS_FILE, PROJECTION, STORED, add_backbone

FILE = [LINKS_FILE, "--undirected", "--weight", "metric"]
ASKED = ["--demand", DEMAND_FILE, "--capacity", "gbps"]

# Two routers are joined directly, and as cheaply by way of a third. Each direction has a line.
REPETITA = """NODES 3
label x y
north 4 52
east 13 52
south 11 48

EDGES 6
label src dest weight bw delay
ne 0 1 2 100 1
en 1 0 2 100 1
ns 0 2 1 10 1
sn 2 0 1 10 1
se 2 1 1 20 1
es 1 2 1 20 1
"""
REPETITA_DEMANDS = "DEMANDS 2\nlabel src dest bw\nd0 0 1 16\nd1 1 0 4\n"


@pytest.fixture
def repetita(tmp_path):
    (tmp_path / "three.graph").write_text(REPETITA)
    (tmp_path / "three.demands").write_text(REPETITA_DEMANDS)
    return [tmp_path / "three.graph", "--demand", tmp_path / "three.demands", "--capacity", "bw"]


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_on_files(frp_with_notes, tmp_path):
    def lines(*flags):
        return lines_of(frp_with_notes("loads", *FILE, *ASKED, *flags)[0])

    def rows(*flags):
        return json.loads(frp_with_notes("loads", *FILE, *ASKED, *flags, "--json")[0])["rows"]

    shown = lines("--top", 1)
    assert "over capacity now: 0. In the worst case: 2." in shown[1]
    assert shown[4:] == [
        "Ams > Ber 30 75 75 187.5 Fra - Muc",
        "And 13 more. --top shows them, and so do --csv and --json.",
    ]
    assert lines("--failures")[4:6] == ["Lon - Ams 20 Ams > Ber 30 75", "Fra - Muc 0 Ams > Ber 75 187.5"]
    shown = lines("--moved-onto", "Ams,Ber")
    assert shown[1] == "When Fra - Muc fails, Ams > Ber goes from 30 (75%) to 75 (187.5%)."
    assert shown[4:] == ["Ams > Muc 60 30 60 30", "Par > Muc 15 0 15 15"]
    assert lines("--moved-onto", "Ams,Lon")[1:] == [
        "No failure raises the load on Ams > Lon, which is 0 (0%)."
    ]
    shown = lines("--fail-edge", "Par,Fra", "--set-weight", "Ams,Ber=25")
    assert shown[0] == "Already failed: the edge Par,Fra. Supposed weights: Ams,Ber=25."
    assert "Ams > Ber 0 0 95 237.5 Ams - Fra" in shown

    links = rows()
    assert (len(links), links[0]["worstFailureLinks"], links[-1]["worstFailure"]) == (
        14,
        [["Fra", "Muc"]],
        [],
    )
    assert rows("--fail", "nodes")[0]["worstFailure"] == ["Fra"]
    assert rows("--fail-node", "Ber", "--capacity", 10)[0]["utilization"] == 8
    (moved,) = rows("--moved-onto", "Ber,Ams", "--fail", "nodes", "--moved-by", "Fra")
    assert (moved["source"], moved["from"], moved["cause"], moved["moved"]) == ("Muc", "Ber", ["Fra"], 10)

    assert {row["group"] for row in rows("--group-property", "gbps", "--failures")} == {"40", "100"}
    ducts = tmp_path / "ducts.csv"
    ducts.write_text("group,source,target\nrhine,Ams,Fra\nrhine,Par,Fra\nsea,Lon,Ams\n")
    assert lines("--groups", ducts)[4] == "Ams > Ber 30 75 95 237.5 rhine"
    assert (
        rows("--groups", ducts, "--fail-group", "sea", "--fail", "nodes", "--failures")[0]["lostDemand"] == 85
    )

    shown = lines_of(frp_with_notes("alternates", *FILE, "--top", 1)[0])
    assert "Of 30 pairs" in shown[0]
    assert shown[0].endswith("link failure: 17. Against node failure too: 7. Without an alternate: 13.")
    assert shown[3] == "Ams Ber Ber none"
    out, _ = frp_with_notes("alternates", *FILE, "--fail-node", "Ber", "--set-weight", "Ams,Fra=30", "--json")
    found = json.loads(out)
    assert found["pairCount"] == len(found["rows"]) == 20
    assert [found["rows"][0][field] for field in ("target", "nextHop", "alternate")] == ["Fra", "Par", "Fra"]


def test_on_an_oracle_and_stored(frp_with_notes, db, cypher, connection_variables, capsys):
    add_backbone(cypher)
    db.build("backbone", PROJECTION)
    scenario = ["--fail-node", "Lon", "--set-weight", "Ams,Ber=15"]
    for command, *flags in (
        ["loads", *ASKED, "--moved-onto", "Ams,Ber", "--moved-by", "Fra,Muc"],
        ["alternates"],
    ):
        on_the_oracle, _ = frp_with_notes(command, "backbone", *flags, *scenario)
        assert on_the_oracle == frp_with_notes(command, *FILE, *flags, *scenario)[0]

    write = ["loads", "backbone", *ASKED, "--write"]
    for scenario in (["--fail-node", "Lon"], ["--set-weight", "Ams,Ber=5"]):
        assert "cannot be stored" in refusal(capsys, *write, *scenario)
    assert cypher("MATCH (n:FrpLoads) RETURN n") == []
    assert "Stored in the database" in frp_with_notes(*write, "--failures", "--top", 1)[0]
    assert cypher(STORED) == BUSY
    query = "RETURN 'Lon' AS source, 'Ams' AS target, 2.5 AS volume"
    assert "Lon > Ams 2.5 2.5" in lines_of(frp_with_notes("loads", "backbone", "--demand-query", query)[0])


def test_a_directed_file_with_names_fails_one_direction_or_both(frp_with_notes, repetita):
    def rows(*flags):
        out, notes = frp_with_notes("loads", *repetita, *flags, "--csv")
        return list(csv.DictReader(out.splitlines())), notes

    (first, *_), _ = rows()
    assert (first["edgeName"], first["sourceName"], first["worstUtilization"]) == ("ns", "north", "1.6")
    assert (first["worstFailureNames"], first["worstFailureLinkNames"]) == ('["ne"]', '[["north", "east"]]')
    assert (len(rows("--failures")[0]), len(rows("--failures", "--both-directions")[0])) == (6, 3)

    back = ["--moved-onto", "south,north", "--moved-by", "north,east"]
    assert rows(*back)[0] == []
    assert [row["moved"] for row in rows(*back, "--both-directions")[0]] == ["2.0"]
    assert any("closes one direction" in note for note in rows("--both-directions", "--fail-edge", 0)[1])
    _, notes = rows("--both-directions", "--fail-edge", 0, "--fail-edge", 1)
    assert not any("closes one direction" in note for note in notes)

    out, _ = frp_with_notes("alternates", repetita[0], "--protection", "none", "--csv")
    unprotected = [(row["sourceName"], row["alternateName"]) for row in csv.DictReader(out.splitlines())]
    assert unprotected == [("south", ""), ("south", "")]


def test_each_view_goes_on_a_map(frp_with_notes, repetita, tmp_path):
    def features(*flags):
        frp_with_notes("loads", *repetita, "--geojson", tmp_path / "loads.geojson", *flags)
        return read_features(tmp_path / "loads.geojson")

    links = features()
    assert len(links) == 6
    assert (links[0]["coordinates"], links[0]["worstUtilization"]) == ([[4, 52], [11, 48]], 1.6)
    assert links[0]["worstFailure"] == "north > east [ne]"
    worst = features("--failures", "--both-directions")[0]
    assert (worst["maxUtilization"], worst["busiestLink"]) == (1.6, "north > south [ns]")
    link, cause, demand = features("--moved-onto", "north,south")
    assert (link["after"], cause["name"], demand["moved"], demand["targetName"]) == (16, "ne", 8, "east")


def test_the_parts_of_an_answer_hold_each_row_once_and_its_nodes(monkeypatch):
    monkeypatch.setattr(operation, "ROWS_A_PART", 5)
    graph = frp.read_graph(LINKS_FILE, weight="metric", directed=False)
    result = loads.run(GraphNetwork(graph), TrafficRequest(demand=DEMAND, fail="nodes"))
    parts = list(result.parts())
    assert [len(part.rows) for part in parts] == [5, 5, 4]
    assert [row for part in parts for row in part.rows] == result.body().rows
    for part in parts:
        assert set(part.keys) == {
            key for row in part.rows for key in (row.source, row.target, *row.worst_failure)
        }


def test_parallel_circuits_are_told_apart(frp_with_notes, tmp_path):
    links = tmp_path / "links.csv"
    links.write_text(LINKS_FILE.read_text() + "Ber,Ams,10,10\n")

    def lines(*flags):
        return lines_of(frp_with_notes("loads", links, *FILE[1:], *ASKED, *flags)[0])

    assert "Ams > Ber (edge 7) 20 200 37.5 375 Fra - Muc" in lines()
    assert "Ams - Ber (edge 4) 0 Ams > Ber (edge 7) 30 300" in lines("--failures")
    moved = "When Ams - Ber (edge 4) fails, Ams > Ber (edge 7) goes from 20 (200%) to 30 (300%)."
    assert moved in lines("--moved-onto", 7, "--moved-by", 4)


@pytest.mark.parametrize("cell", ["10G", "1,000", "10 000"])
def test_the_cell_that_makes_the_capacities_text_is_named(capsys, tmp_path, cell):
    links = tmp_path / "links.csv"
    links.write_text(LINKS_FILE.read_text().replace("Par,Fra,10,40", f'Par,Fra,10,"{cell}"'))
    message = refusal(capsys, "loads", links, *FILE[1:], *ASKED)
    assert f"Edge 2, from 'Par' to 'Fra', has the capacity '{cell}', which is text" in message
    assert "such edges" not in message


def test_a_name_as_the_capacity_of_a_request_is_sent_to_its_own_key():
    with pytest.raises(ValueError, match="as capacityProperty"):
        TrafficRequest(oracle="backbone", demand=[], capacity="gbps")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Loads need a demand"),
        ([*ASKED, "--write"], "are for an oracle"),
        ([*ASKED, "--capacity", "gpbs"], "Did you mean 'gbps'"),
        ([*ASKED, "--capacity", 0], "--capacity 0"),
        ([*ASKED, "--failures", "--moved-onto", 0], "Choose either"),
        ([*ASKED, "--moved-by", 0], "needs --moved-onto"),
        ([*ASKED, "--moved-onto", "Lon,Muc"], "No edge leads from 'Lon' to 'Muc'"),
        ([*ASKED, "--fail", "nodes", "--both-directions"], "Choose one"),
        ([*ASKED, "--set-weight", "Ams,Ber"], "takes EDGE=WEIGHT"),
        ([*ASKED, "--set-weight", "Ams,Ber=0"], "from 'Ams' to 'Ber', has the weight 0"),
        ([*ASKED, "--set-weight", "4=1", "--set-weight", "4=2"], "twice"),
    ],
)
def test_refusals(capsys, flags, message):
    assert message in refusal(capsys, "loads", *FILE, *flags)
