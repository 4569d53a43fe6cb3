"""`--profile` and `--speed`, on a file and through an import into Neo4j."""

import json
import shlex

import pytest

from tests.formats.osm.maps import STEP, node, osm, restriction, way


@pytest.fixture
def town(tmp_path):
    path = tmp_path / "town.osm"
    road = way(10, [1, 2, 3], "highway=primary, name=Rue A, maxspeed=36, oneway=yes")
    path.write_text(osm(road, way(11, [1, 3], "highway=steps"), node(9, "place=village, name=Au")))
    return path


def test_the_flags(frp_command, town):
    def distance(*flags):
        return json.loads(frp_command("route", town, 1, 3, "--profile", "car", "--json", *flags))["distance"]

    assert distance() == pytest.approx(2 * STEP / 10, rel=1e-5)
    assert distance("--speed", "primary=18") == pytest.approx(2 * STEP / 5, rel=1e-5)
    assert distance("--weight", "length") == pytest.approx(2 * STEP, rel=1e-5)
    assert "CLASS=KMH" in frp_command("route", town, 1, 3, "--profile", "car", "--speed", "30", fails=True)
    assert "is for files" in frp_command("route", "roads", 1, 3, "--profile", "car", fails=True)


def test_an_import_keeps_all_that_a_report_needs(frp_command, connection_variables, cypher, town):
    *_, suggestion = frp_command("import", town, "--profile", "car").splitlines()
    assert "--weight=travel_time" in shlex.split(suggestion)
    ((name, place, road),) = cypher("MATCH (a)-[r]->() RETURN a.name, a.place, properties(r)")
    assert (name, place) == ("end of Rue A", "Au")
    assert road == {
        "osmid": 10,
        "name": "Rue A",
        "highway": "primary",
        "maxspeed": "36",
        "length": pytest.approx(2 * STEP, rel=1e-5),
        "travel_time": pytest.approx(2 * STEP / 10, rel=1e-5),
        "geometry": "LINESTRING (0.001 0.0, 0.002 0.0, 0.003 0.0)",
    }


def test_a_newer_extract_lifts_a_restriction(frp_command, connection_variables, cypher, tmp_path):
    def forbidden_after_import(*members):
        parts = [restriction(each, "restriction=no_left_turn") for each in members]
        (tmp_path / "x.osm").write_text(osm(way(1, [1, 2]), way(2, [2, 3]), *parts))
        frp_command("import", tmp_path / "x.osm", "--profile", "car")
        return cypher("MATCH (a)-[r]->() WHERE r.frpNoTurns IS NOT NULL RETURN a.id ORDER BY a.id")

    assert forbidden_after_import("from=w1 via=n2 to=w2", "from=w2 via=n2 to=w1") == [[1], [3]]
    assert forbidden_after_import("from=w2 via=n2 to=w1") == [[3]]
