import numpy as np
import pytest

from neo4j_frp.graph.shapes import line_between, points_of, shape_text
from tests.formats.samples import CLEAN, OSM

BENT = [[0, 0], [1, 1.5], [2, 0]]
UNKNOWN = np.array([np.nan, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        shape_text(np.array(BENT)),
        "linestring(0 0,1 1.5,2 0)",
        "SRID=4326;LINESTRING Z (0 0 9, 1 15e-1 9, 2 0 9)",
        "MULTILINESTRING ((0 0, 1 1.5, 2 0))",
    ],
)
def test_a_line_in_each_spelling(text):
    assert points_of(text).tolist() == BENT


@pytest.mark.parametrize(
    "value",
    [
        None,
        7,
        "POINT (0 0)",
        "LINESTRING EMPTY",
        "LINESTRING (0 0)",
        "LINESTRING (0, 1)",
        "LINESTRING (0 0, 1)",
        "LINESTRING (0 0, nan 1)",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3))",
    ],
)
def test_what_is_no_line(value):
    assert points_of(value) is None


def test_a_line_leads_from_its_start():
    first, _, last = np.array(BENT)
    shape = shape_text(np.array(BENT))
    assert line_between(first, last, shape).tolist() == BENT
    assert line_between(last, UNKNOWN, shape).tolist() == BENT[::-1]
    assert line_between(last, first).tolist() == [[2, 0], [0, 0]]
    assert line_between(first, UNKNOWN) is None


def test_the_unit_and_the_credit(read_whole):
    details = read_whole(OSM, "x.osm").details
    assert (details.unit, details.credit) == ("m", "© OpenStreetMap contributors")
    assert read_whole(OSM, "x.osm", weight=False).details.unit is None
    details = read_whole(CLEAN).details
    assert (details.unit, details.credit) == (None, None)
