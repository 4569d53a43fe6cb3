"""`--geojson`. Every file is checked against RFC 7946, and read back by GDAL."""

import json
from collections import defaultdict
from itertools import pairwise

import pyogrio
import pyogrio.raw
import pytest

from neo4j_frp.errors import StorageError
from neo4j_frp.report.geojson import writer
from tests.cli.conftest import write_table
from tests.cli.harbour import BEND, PLACES


def line(*stops):
    return [list(PLACES.get(stop, stop)) for stop in stops]


def check_geometry(geometry):
    kind = geometry["type"]
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    assert parts
    for part in parts:
        positions = [part] if kind.endswith("Point") else part
        assert kind.endswith("Point") or len(positions) >= 2
        assert all(abs(longitude) <= 180 and abs(latitude) <= 90 for longitude, latitude in positions)
        assert all(abs(one[0] - other[0]) <= 180 for one, other in pairwise(positions))


def read_features(path):
    """Each feature's properties, with its `type` and `coordinates`."""
    collection = json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)
    assert collection["type"] == "FeatureCollection"
    assert "crs" not in collection
    types = defaultdict(set)
    for feature in collection["features"]:
        assert set(feature) == {"type", "properties", "geometry"}
        if feature["geometry"] is not None:
            check_geometry(feature["geometry"])
        for name, value in feature["properties"].items():
            if value is not None:
                types[name].add(type(value))
    assert all(each in ({str}, {int}, {float}, {bool}) for each in types.values()), types

    layer, _, geometries, columns = pyogrio.raw.read(path)
    assert layer["crs"] == "EPSG:4326"
    assert [each is None for each in geometries] == [f["geometry"] is None for f in collection["features"]]
    for name, column in zip(layer["fields"], columns, strict=True):
        for feature, value in zip(collection["features"], column, strict=True):
            assert feature["properties"].get(name) in (None, value), name
    return [feature["properties"] | (feature["geometry"] or {}) for feature in collection["features"]]


@pytest.fixture
def mapped(frp_with_notes, tmp_path):
    """Run a command with `--geojson`, and return the features."""

    def call(*arguments):
        frp_with_notes(*arguments, "--geojson", tmp_path / "map.geojson")
        return read_features(tmp_path / "map.geojson")

    return call


def of_kind(features, kind):
    return [feature for feature in features if feature["kind"] == kind]


def check_routes_and_tables(mapped, network, tmp_path):
    (there,) = mapped("route", *network, 1, 4)
    assert there["coordinates"] == line(1, 2, BEND, 3, 4)
    assert (there["name"], there["unit"], there["source"]) == ("Quay Road; Pier", "s", 1)
    assert there["distance"] == pytest.approx(91.873456, rel=1e-12)
    information = pyogrio.read_info(tmp_path / "map.geojson", force_total_bounds=True)
    assert information["total_bounds"] == (10.0, 59.9995, 10.006, 60.0)
    assert "OpenStreetMap contributors" in information["layer_metadata"]["DESCRIPTION"]

    back, closed = mapped("route", *network, 4, 1, "--fail-edge", "2,3")
    assert back["coordinates"] == line(4, 3, BEND, 2, 1)
    assert (closed["kind"], closed["coordinates"]) == ("closed", line(2, BEND, 3))

    features = mapped("table", *network, 1, 4, "--no-write")
    links = of_kind(features, "link")
    assert [(link["osmid"], link["reachable"]) for link in links] == [
        ("101", False),
        ("102", True),
        ("103", False),
    ]
    assert [link["delta"] for link in links] == [None, pytest.approx(150.376544), None]
    (detour,) = of_kind(features, "detour")
    assert (detour["index"], detour["coordinates"]) == (1, line(2, 5, 6, 3))
    assert detour["name"] == "Rue de l'Église; Back Lane"


def test_routes_and_tables_of_a_file(mapped, harbour_files, tmp_path):
    check_routes_and_tables(mapped, harbour_files, tmp_path)


def test_an_oracle(mapped, harbour_oracle, tmp_path, cypher, frp_error):
    check_routes_and_tables(mapped, harbour_oracle, tmp_path)
    worst, *_ = mapped("criticality", *harbour_oracle)
    assert isinstance(worst["edge"], str)

    routes = write_table(tmp_path / "routes.csv", [{"name": "bus", "source": 1, "target": 3}])
    stored = mapped("routes", *harbour_oracle, routes)
    assert stored == mapped("routes", *harbour_oracle)
    assert stored[0]["coordinates"] == line(1, 2, BEND, 3)

    cypher("MATCH (:Junction {id: 2})-[r]->(:Junction {id: 3}) SET r.failed = true")
    route, closed = mapped("route", *harbour_oracle, 2, 3)
    assert (route["coordinates"], closed["coordinates"]) == (line(2, 5, 6, 3), line(2, BEND, 3))

    cypher("MATCH (n:Junction) SET n.grid = point({x: n.id, y: 1}), n.east = n.id, n.north = 5")
    route, _ = mapped("route", *harbour_oracle, 1, 2, "--coordinates", "east,north")
    assert route["coordinates"] == [[1, 5], [2, 5]]
    message = frp_error(
        "route", *harbour_oracle, 1, 2, "--coordinates=grid", "--geojson", tmp_path / "a.json"
    )
    assert "Cartesian" in message


def test_no_route_and_no_way_to_go(mapped, harbour_files):
    for command in ("route", "table", "paths", "disjoint", "prices"):
        (ends,) = mapped(command, *harbour_files, 1, 9)
        assert (ends["kind"], ends["reachable"], ends["coordinates"]) == ("cut off", False, line(1, 9))
    (route,) = mapped("route", *harbour_files, 1, 1)
    assert (route["type"], route["distance"]) == ("Point", 0)


def test_failed_nodes_and_sets(mapped, harbour_files):
    (node,) = of_kind(mapped("table", *harbour_files, 2, 6, "--fail", "nodes"), "node")
    assert (node["node"], node["coordinates"]) == (3, list(PLACES[3]))
    cuts = of_kind(mapped("table", *harbour_files, 2, 3, "--faults", 2), "links")
    assert [(cut["faults"], cut["reachable"], cut["type"]) for cut in cuts] == [
        (2, False, "MultiLineString")
    ] * 3


def test_several_routes(mapped, harbour_files, tmp_path):
    for command in ("paths", "disjoint"):
        routes = mapped(command, *harbour_files, 2, 3)
        assert [route["coordinates"] for route in routes] == [line(2, BEND, 3), line(2, 5, 6, 3)]
    prices = mapped("prices", *harbour_files, 2, 4)
    assert [(link["price"], link["monopoly"]) for link in prices] == [(181.5, False), (None, True)]

    rows = [{"name": "bus", "source": 5, "target": 3}, {"name": "ferry", "source": 1, "target": 9}]
    file = write_table(tmp_path / "routes.csv", rows)
    bus, ferry = mapped("routes", *harbour_files, file)
    assert (bus["name"], bus["coordinates"]) == ("bus", line(5, 2, BEND, 3))
    assert (ferry["name"], ferry["kind"]) == ("ferry", "cut off")
    kinds = [feature["kind"] for feature in mapped("tables", *harbour_files, file)]
    assert kinds == ["route", "link", "detour", "link", "detour", "cut off"]


def test_rankings_have_the_rows_of_json(mapped, harbour_files, frp_with_notes):
    for command in (["criticality"], ["coverage", "--facility", 1]):
        out, _ = frp_with_notes(*command, *harbour_files, "--json")
        links = of_kind(mapped(*command, *harbour_files), "link")
        assert [(link["edge"], link["lostDemand"], link["extraCost"]) for link in links] == [
            (*row["failed"], row["lostDemand"], row["extraCost"]) for row in json.loads(out)["rows"]
        ]
    assert len(mapped("criticality", *harbour_files, "--top", 2)) == 2
    assert len(of_kind(mapped("criticality", *harbour_files, "--both-directions"), "links")) == 7
    assert mapped("criticality", *harbour_files, "--faults", 2)
    (facility,) = of_kind(mapped("coverage", *harbour_files, "--facility", 4, "--fail=nodes"), "facility")
    assert facility["coordinates"] == list(PLACES[4])


def test_the_map_has_rows_that_the_text_leaves_out(frp_with_notes, tmp_path):
    links = write_table(tmp_path / "links.csv", [{"source": key, "target": key + 1} for key in range(30)])
    nodes = write_table(tmp_path / "nodes.csv", [{"id": key, "lon": key, "lat": 0} for key in range(31)])
    arguments = ["criticality", links, "--nodes", nodes]
    out, _ = frp_with_notes(*arguments, "--geojson", tmp_path / "map.geojson")
    assert out == frp_with_notes(*arguments)[0]
    assert len(read_features(tmp_path / "map.geojson")) == 30


def test_nearest(mapped, harbour_files):
    features = mapped("nearest", *harbour_files, "--facility", 1, "--max-cost", 60)
    kinds = {feature["node"]: feature["kind"] for feature in features}
    assert kinds == {1: "facility", 2: "node", 3: "node"} | dict.fromkeys(range(4, 10), "cut off")
    unreached = mapped("nearest", *harbour_files, "--facility", 1, "--unreached")
    assert [feature["node"] for feature in unreached] == [7, 8, 9]


def chain_files(folder, points, shape=None):
    """The arguments for a route along nodes at these points."""
    links = [{"source": key, "target": key + 1, "geometry": shape} for key in range(len(points) - 1)]
    nodes = [{"id": key, "x": x, "y": y} for key, (x, y) in enumerate(points)]
    files = [write_table(folder / "links.csv", links), "--nodes", write_table(folder / "nodes.csv", nodes)]
    return [*files, "--unweighted", 0, len(points) - 1]


@pytest.mark.parametrize(
    ("points", "coordinates"),
    [
        ([(179, -16), (-177, -20)], [[[179, -16], [180, -17]], [[-180, -17], [-177, -20]]]),
        ([(-179, 0), (179, 2)], [[[-179, 0], [-180, 1]], [[180, 1], [179, 2]]]),
        ([(180, 5), (-170, 6)], [[-180, 5], [-170, 6]]),
        ([(3, 4), (3, 4)], [[3, 4], [3, 4]]),
    ],
)
def test_the_antimeridian_and_a_link_without_length(mapped, tmp_path, points, coordinates):
    (route,) = mapped("route", *chain_files(tmp_path, points))
    assert route["coordinates"] == coordinates


def test_what_has_no_place_is_counted(frp_with_notes, tmp_path):
    path = tmp_path / "map.geojson"
    _, notes = frp_with_notes("table", *chain_files(tmp_path, [(1, 1), (2, 2), ("", "")]), "--geojson", path)
    assert any("taken for longitude and latitude" in note for note in notes)
    assert any("leaves 1 without a place, and 1 with a gap" in note for note in notes)
    assert ["type" in feature for feature in read_features(path)] == [True, True, False]

    arguments = chain_files(tmp_path, [(1, 1), (2, 2)], shape="LINESTRING (5000 5000, 6000 6000)")
    _, notes = frp_with_notes("route", *arguments, "--geojson", path)
    assert any("drawn straight" in note for note in notes)
    assert read_features(path)[0]["coordinates"] == [[1, 1], [2, 2]]


def test_dimacs_has_millionths_of_a_degree(mapped, tmp_path):
    (tmp_path / "a.gr").write_text("p sp 2 1\na 1 2 7\n")
    (tmp_path / "a.co").write_text("p aux sp co 2\nv 1 -73530767 41085396\nv 2 -73530538 41086098\n")
    (route,) = mapped("route", tmp_path / "a.gr", 1, 2)
    assert route["coordinates"] == [[-73.530767, 41.085396], [-73.530538, 41.086098]]


def test_refusals_come_before_the_work(frp_error, railway_files, tmp_path, monkeypatch):
    monkeypatch.setattr("neo4j_frp.operations.route.run", None)
    path = tmp_path / "map.geojson"
    assert "no node has any" in frp_error("route", *railway_files, 1, 5, "--geojson", path)
    projected = chain_files(tmp_path, [(690309, 1976022), (683649, 1973025)])
    assert "x=690309, y=1976022. Those are projected" in frp_error("route", *projected, "--geojson", path)
    for unusable in (tmp_path / "missing" / "map.geojson", tmp_path / "links.csv"):
        assert "Name a .geojson file" in frp_error("route", *projected, "--geojson", unusable)
    path.symlink_to(tmp_path / "nodes.csv")
    assert "would overwrite" in frp_error("route", *projected, "--geojson", path)


def test_a_failure_leaves_the_old_file(frp_error, harbour_files, tmp_path, monkeypatch):
    def fail(lines):
        raise StorageError("The disk is full.")

    monkeypatch.setattr(writer, "line_geometry", fail)
    path = tmp_path / "maps" / "map.geojson"
    path.parent.mkdir()
    path.write_text("old")
    assert "full" in frp_error("route", *harbour_files, 1, 4, "--geojson", path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
