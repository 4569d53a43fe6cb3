"""What a road engineer types and reads: places, streets, and rounded figures."""

import json
import math
import random

import networkx as nx
import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.graph.geography import Positions
from neo4j_frp.graph.main_network import main_network
from neo4j_frp.graph.snapping import Snapper
from neo4j_frp.operations import table
from neo4j_frp.operations.network import GraphNetwork
from neo4j_frp.operations.printable import bypass
from neo4j_frp.operations.roads import in_unit
from tests.cli.conftest import write_table
from tests.turns.cases import BLOCK


def cells(out):
    """The rows under a table's header."""
    lines = out.splitlines()
    (rule,) = [number for number, line in enumerate(lines) if line.startswith("─")]
    return [[cell.strip() for cell in line.split("   ") if cell.strip()] for line in lines[rule + 1 :]]


def check_places(frp_with_notes, frp_error, network, tmp_path):
    # The first is nearest to the island, and the second to the start of the one-way slip road.
    out, notes = frp_with_notes("route", *network, "60.0003,10.0063", "59.9975, 10.002", "--json")
    assert json.loads(out)["nodes"] == [4, 3, 2, 5]
    assert notes[-2:] == [
        "Note: Latitude 60.0003, longitude 10.0063 snaps to Pier (node 4), 37 m away.",
        "Note: Latitude 59.9975, longitude 10.002 snaps to Back Lane / Rue de l'Église (node 5), 56 m away.",
    ]
    _, notes = frp_with_notes("nearest", *network, "--facility", "@61,10")
    assert notes[-1].startswith("Warning: Latitude 61, longitude 10 is far from the main network.")
    assert "111.2 km" in notes[-1]
    assert "did you mean 60.0,10.002?" in frp_error("route", *network, "10.002,60.0", 4)
    assert "not on the Earth" in frp_error("route", *network, "95.0,10.0", 4)
    assert "LATITUDE,LONGITUDE" in frp_error("route", *network, "Quay Road", 4)

    trips = write_table(tmp_path / "trips.csv", [{"source": "60.0,10.0", "target": 2, "volume": 7}])
    out, _ = frp_with_notes("criticality", *network, "--demand", trips, "--top", 1, "--json")
    (row,) = json.loads(out)["rows"]
    assert (row["links"], row["lostDemand"]) == ([[1, 2]], 7)


def check_closures(frp_with_notes, frp_error, network):
    for ends in ((2, 3), (3, 2)):
        out, notes = frp_with_notes("route", *network, *ends, "--fail-street", "quay  ROAD", "--json")
        assert json.loads(out)["distance"] == 181.5
        assert "closes 4 links." in notes[-1]
    out, notes = frp_with_notes("table", *network, 1, 3, "--fail-way", "way/102", "--no-write")
    assert out.startswith(
        "Already failed: the way way/102.\nFrom Quay Road (node 1) to Pier / Quay Road: 3 min 22 s"
    )
    assert "closes 2 links." in notes[-1]
    _, notes = frp_with_notes("route", *network, 1, "60.0,10.006", "--fail-street", "Pier")
    assert notes[-1] == "Note: All links at the target, 4, have failed, so there is no route."

    for flag, text, message in [
        ("--fail-street", "Rue de l'Eglise", """Did you mean "Rue de l'Église"?"""),
        ("--fail-street", "102", "use --fail-way"),
        ("--fail-way", "Pier", "use --fail-street"),
        ("--fail-way", "999", "No link is part of the way 999"),
        ("--fail-edge", "Pier", "use --fail-street"),
    ]:
        assert message in frp_error("route", *network, 1, 4, flag, text)


def check_tables(frp_with_notes, network):
    out, _ = frp_with_notes("route", *network, 1, 4)
    assert cells(out) == [
        ["0-1", "Quay Road", "node 1", "Pier", "51 s"],
        ["2", "Pier", "Quay Road", "node 4", "1 min 32 s"],
    ]
    out, _ = frp_with_notes("table", *network, 1, 3, "--no-write")
    assert cells(out) == [
        ["0", "Quay Road", "node 1", "Rue de l'Église", "cut off"],
        [
            "1",
            "Quay Road",
            "Rue de l'Église",
            "Pier",
            "3 min 22 s",
            "2 min 30 s",
            "Rue de l'Église > Back Lane",
        ],
    ]
    out, _ = frp_with_notes("route", *network, 6, 3)
    assert cells(out) == [["0", "residential way 106", "Back Lane", "Pier", "1 min 10 s"]]


def test_a_file(frp_with_notes, frp_error, harbour_files, tmp_path):
    check_places(frp_with_notes, frp_error, harbour_files, tmp_path)
    check_closures(frp_with_notes, frp_error, harbour_files)
    check_tables(frp_with_notes, harbour_files)


def test_an_oracle(frp_with_notes, frp_error, harbour_oracle, tmp_path, cypher, db):
    check_places(frp_with_notes, frp_error, harbour_oracle, tmp_path)
    check_closures(frp_with_notes, frp_error, harbour_oracle)
    check_tables(frp_with_notes, harbour_oracle)

    assert db.oracle("harbour").node_at(latitude=60.0003, longitude=10.0063) == 4

    # A closure must show as a place that is cut off, and not move the place.
    cypher("MATCH ()-[r:ROAD {name: 'Pier'}]->() SET r.failed = true")
    out, _ = frp_with_notes("route", *harbour_oracle, 1, "60.0,10.006")
    assert out == "Pier (node 4) is cut off from Quay Road (node 1).\n"


def test_every_table_has_units(frp_with_notes, harbour_files, tmp_path):
    def first_row(command, *arguments):
        out, _ = frp_with_notes(command, *harbour_files, *arguments)
        return cells(out)[0]

    assert first_row("coverage", "--facility", 2, "--max-cost", 80, "--top", 1, "--hit", 1) == [
        "Quay Road, from Rue de l'Église to Pier",
        *("2", "0 s", "0", "Pier / Quay Road"),
    ]
    assert ", between " in first_row("criticality", "--both-directions", "--top", 1)[0]
    assert first_row("paths", 2, 4) == ["0", "1 min 12 s", "2", "the best route: Quay Road > Pier"]
    assert first_row("disjoint", 2, 3) == ["0", "31 s", "1", "Quay Road"]
    assert first_row("prices", 2, 3)[-2:] == ["31 s", "3 min 02 s"]
    assert first_row("matrix", "--from", 1, "--to", 2, "--to", 9)[1:] == ["20 s", "cut off"]
    assert first_row("nearest", "--facility", 1, "--only", 4)[-1] == "1 min 32 s"
    routes = write_table(tmp_path / "routes.csv", [{"name": "bus", "source": 2, "target": 3}])
    assert first_row("tables", routes)[-2:] == ["3 min 02 s", "2 min 30 s"]
    assert "2 min 30 s" in frp_with_notes("routes", *harbour_files, routes)[0]


def test_a_ranking_has_each_street_once(frp_with_notes, harbour_files):
    out, _ = frp_with_notes("criticality", *harbour_files)
    _, by_loss, by_cost, _ = out.split("\n\n")
    streets = [row[0].partition(",")[0] for row in cells(by_loss)]
    assert sorted(streets) == ["Island Way", "Pier", "Quay Road", "Slip Road"]

    rows = json.loads(frp_with_notes("criticality", *harbour_files, "--json")[0])["rows"]
    most_added = {}
    for row in sorted(rows, key=lambda row: -row["extraCost"]):
        if row["extraCost"]:
            most_added.setdefault(row["failedNames"][0] or "residential way 106", row["extraCost"])
    shown = [(row[0].partition(",")[0], row[2]) for row in cells(by_cost)]
    assert shown == [(street, in_unit(cost, "s")) for street, cost in most_added.items()]


def test_a_street_in_two_places_and_a_node_of_its_name(frp_with_notes, tmp_path):
    names = ["High Street", "Bridge", "HIGH STREET"]
    links = [{"source": key, "target": key + 1, "name": name} for key, name in enumerate(names)]
    nodes = write_table(tmp_path / "nodes.csv", [{"id": 1, "name": "High Street"}])
    network = [write_table(tmp_path / "links.csv", links), "--nodes", nodes]
    out, notes = frp_with_notes("route", *network, 1, 2, "--fail-street", "High Street", "--json")
    assert json.loads(out)["reachable"]
    assert "closes 2 links, in 2 stretches that do not meet." in notes[-1]


def test_a_key_or_name_that_looks_like_a_place(frp_with_notes, frp_error, tmp_path):
    nodes = [
        {"id": "1.5,2.5", "name": "", "lat": 40, "lon": 40},
        {"id": "b", "name": "@1.5,2.5", "lat": 50, "lon": 50},
        {"id": "c", "name": "", "lat": 1.5, "lon": 2.5},
    ]
    links = [{"source": "1.5,2.5", "target": "b"}, {"source": "b", "target": "c"}]
    network = [write_table(tmp_path / "links.csv", links), "--undirected"]
    placed = [*network, "--nodes", write_table(tmp_path / "nodes.csv", nodes)]
    out, _ = frp_with_notes(
        "matrix", *placed, "--from=1.5,2.5", "--from=@1.5,2.5", "--from=1.50,2.5", "--json"
    )
    assert json.loads(out)["sources"] == ["1.5,2.5", "b", "c"]
    assert "No node has the key or name" in frp_error("route", *placed, "40,40", "b")
    assert "no node has any" in frp_error("route", *network, "40.0,40.0", "b")
    out, _ = frp_with_notes(
        "route", *network, "--coordinates", tmp_path / "nodes.csv", "@50,50", "c", "--json"
    )
    assert json.loads(out)["source"] == "b"


def test_a_file_of_places(frp_with_notes, frp_error, harbour_files, tmp_path):
    lines = tmp_path / "places.txt"
    lines.write_text("".join(f"60.0000{digit},10.00{east}\n" for digit in range(8) for east in (0, 6)))
    places = write_table(tmp_path / "places.csv", [{"id": 77, "lon": 10.004, "lat": 59.998}])
    flags = ["--from-file", lines, "--to-file", places, "--to-column", "lat,lon"]
    out, notes = frp_with_notes("matrix", *harbour_files, *flags, "--json")
    assert (json.loads(out)["sources"], json.loads(out)["targets"]) == ([1, 4], [6])
    assert sum("snaps to" in note for note in notes) == 10
    assert sum("Only the first 10" in note for note in notes) == 1

    assert "add --from-column lat,lon" in frp_error("matrix", *harbour_files, "--from-file", places)
    write_table(places, [{"lon": 10.004, "lat": "north"}])
    assert "line 2 has ('north', '10.004')" in frp_error("matrix", *harbour_files, *flags)


def test_a_place_in_python(harbour_files):
    streets, _, junctions, *_ = harbour_files
    graph = frp.read_graph(streets, nodes=junctions, weight="travel_time")
    assert graph.node_at(latitude=60.0003, longitude=np.float32(10.0063)) == 4
    for latitude, message in [("60", "number of degrees"), (math.nan, "number of degrees"), (91, "Earth")]:
        with pytest.raises(frp.InputError, match=message):
            graph.node_at(latitude=latitude, longitude=10)
    with pytest.raises(frp.InputError, match="no node has any"):
        frp.Graph.from_edges([1], [2]).node_at(latitude=0, longitude=0)


def ring_snapper(points):
    keys = list(range(len(points)))
    graph = frp.Graph.from_edges(keys, [*keys[1:], 0])
    return Snapper(graph, Positions(graph.keys, np.array(points, float), "degrees"))


def test_the_nearest_is_that_on_the_earth():
    def haversine(one, other):
        (x1, y1), (x2, y2) = np.radians([one, other])
        return math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2

    draw = random.Random(1)
    places = [(draw.uniform(-180, 180), draw.uniform(-90, 90)) for _ in range(60)]
    points = [(-179.9, -89), (179.9, 89), *places[:30]]
    snapper = ring_snapper(points)
    for longitude, latitude in places[30:]:
        nearest = min(points, key=lambda point: haversine(point, (longitude, latitude)))
        assert points[snapper.node_at(latitude=latitude, longitude=longitude)] == nearest


def test_both_orders_are_in_the_area(caplog):
    snapper = ring_snapper([(10, 20), (20, 15), (15, 10)])
    assert snapper.node_at(latitude=10, longitude=20) == 2
    assert "did you mean 20.0,10.0?" in caplog.text


def test_the_main_network_is_the_largest_strong_part():
    draw = random.Random(2)
    for _ in range(30):
        edges = [(draw.randrange(9), draw.randrange(9), draw.choice([1, 1, 1, math.inf])) for _ in range(18)]
        graph = frp.Graph.from_edges(*zip(*edges, strict=True), nodes=range(9))
        reference = nx.DiGraph([(tail, head) for tail, head, weight in edges if weight == 1])
        reference.add_nodes_from(range(9))
        parts = list(nx.strongly_connected_components(reference))
        main = set(np.flatnonzero(main_network(graph)).tolist())
        assert main in parts
        assert len(main) == max(map(len, parts))


@pytest.mark.parametrize(("zones", "main"), [([], [0, 1, 2, 3, 4]), ([3], [0, 1, 2, 3])])
def test_the_main_network_does_not_lead_through_a_zone(zones, main):
    graph = frp.Graph.from_edges([0, 1, 2, 3, 1, 2, 3, 4], [1, 2, 3, 4, 0, 1, 2, 3], zones=zones)
    assert np.flatnonzero(main_network(graph)).tolist() == main


def test_the_main_network_obeys_turns():
    """The only way from the ring 0 1 2 to the dead end 3 is a forbidden turn."""
    tails = [0, 1, 2, 1, 3]
    heads = [1, 2, 0, 3, 1]
    assert main_network(frp.Graph.from_edges(tails, heads)).all()
    restricted = frp.Graph.from_edges(tails, heads, forbidden_turns=[(0, 3)])
    assert main_network(restricted).tolist() == [True, True, True, False]


def test_a_route_that_meets_a_junction_twice():
    edges = [*BLOCK.edges, ("N", "Z", 1)]
    tails, heads, weights = zip(*edges, strict=True)
    graph = frp.Graph.from_edges(tails, heads, weights, forbidden_turns=BLOCK.turns)
    network = GraphNetwork(graph)
    network.edge_names = lambda edges: list(map(str, edges))  # as over HTTP
    result = table.run(network, table.TableRequest(source="W", target="Z", fail="nodes"))
    places = [(1, "J"), (2, "E"), (3, "S"), (5, "N")]
    assert [(row["index"], row["node"]) for row in result.as_rows().records] == places
    assert [(row.index, *row.failed) for row in result.body().rows] == places
    nodes = [feature for feature in result.as_features() if feature.kind == "node"]
    assert [(feature.properties["index"], *feature.nodes) for feature in nodes] == places
    assert bypass("WJN", "WJESJN") == "J > E > S > J"
