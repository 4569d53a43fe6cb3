"""Turn restrictions, at a crossing of the ways 1 to 4. Way i leads between node i and the middle, node 5."""

import pytest

from tests.formats.osm.maps import restriction, way

CROSSING = [way(1, [1, 5]), way(2, [5, 2]), way(3, [3, 5]), way(4, [5, 4])]
TURN = "from=w1 via=n5 to=w2"


def turns(graph):
    """Each as the digits of its first node and its last."""
    pairs = [f"{graph.edge(edge)[0]}{graph.edge(next_edge)[1]}" for edge, next_edge in graph.forbidden_turns]
    return " ".join(sorted(pairs))


@pytest.mark.parametrize(
    ("members", "tags", "forbidden", "said"),
    [
        (TURN, "restriction=no_left_turn", "12", "obeyed"),
        (TURN, "restriction=only_right_turn", "11 13 14", "obeyed"),
        (TURN, "restriction=no_u_turn", "12", "obeyed"),
        ("from=w2 via=n5 to=w2", "restriction=no_u_turn", "22", "obeyed"),
        ("from=w2 via=n5 to=w2", "restriction=only_u_turn", "21 23 24", "obeyed"),
        (f"{TURN} from=w3", "restriction=no_entry", "12 32", "obeyed"),
        (f"{TURN} to=w3", "restriction=no_exit", "12 13", "obeyed"),
        (TURN, "restriction=no_left_turn, except=psv;bicycle", "12", "obeyed"),
        (TURN, "restriction=no_left_turn, except=psv; motorcar", "", "for other traffic"),
        (TURN, "restriction:motorcar=no_left_turn, restriction=only_left_turn", "12", "obeyed"),
        (TURN, "restriction=no_left_turn, type=restriction:motorcar", "12", "obeyed"),
        (TURN, "restriction=no_left_turn, type=restriction:hgv", "", "for other traffic"),
        (TURN, "restriction:bicycle=no_left_turn", "", "for other traffic"),
        (TURN, "restriction:conditional=no_left_turn @ (07:00-09:00)", "", "ignored for holding only at"),
        (TURN, "restriction=no_left_turn, hour_on=7", "", "ignored for holding only at"),
        (TURN, "restriction=no_right_turn_on_red", "", "ignored for holding only at"),
        ("from=w1 via=w2 to=w3", "restriction=no_u_turn", "", "ignored for leading through a way"),
        ("from=w1 via=n5 to=w77", "restriction=only_left_turn", "", "ignored for members that the file"),
        ("from=w1 to=w2", "restriction=no_left_turn", "", "ignored as malformed"),
        ("from=w1 via=n1 to=w2", "restriction=only_left_turn", "", "ignored as malformed"),
        (TURN, "restriction=left", "", "ignored as malformed"),
        (TURN, "", "", "ignored as malformed"),
    ],
)
def test_each_kind(read_map, members, tags, forbidden, said, caplog):
    assert turns(read_map(restriction(members, tags), *CROSSING)) == forbidden
    assert f"Turn restrictions: 1 {said}" in caplog.text


@pytest.mark.parametrize(
    ("tags", "bound"),
    [
        ("restriction=no_left_turn", "car bike"),
        ("restriction=no_left_turn, except=bicycle", "car"),
        ("restriction:bicycle=no_left_turn", "bike"),
        ("restriction:foot=no_left_turn", "foot"),
    ],
)
def test_who_is_bound(read_map, tags, bound):
    for profile in ("car", "bike", "foot"):
        graph = read_map(*CROSSING, restriction(TURN, tags), profile=profile)
        assert turns(graph) == ("12" if profile in bound else ""), profile


@pytest.mark.parametrize(
    ("second_way", "kind", "forbidden"),
    [
        (way(2, [5, 2], "highway=service, access=private"), "only_left_turn", "11 13"),
        (way(2, [5, 2], "highway=construction"), "only_left_turn", ""),
        (way(2, [2, 5], "highway=service, oneway=yes"), "only_left_turn", ""),
        (way(2, [4, 5, 2]), "only_left_turn", "11 13"),
        (way(2, [4, 5, 2]), "no_left_turn", ""),
        (way(2, [4, 5, 2], "highway=service, oneway=yes"), "no_left_turn", "12"),
    ],
)
def test_an_unusual_way_to_turn_into(read_map, second_way, kind, forbidden):
    graph = read_map(CROSSING[0], second_way, CROSSING[2], restriction(TURN, f"restriction={kind}"))
    assert turns(graph) == forbidden


def test_a_way_that_runs_through_the_node(read_map):
    ways = [way(1, [1, 5, 3]), way(2, [5, 2])]
    assert turns(read_map(*ways, restriction("from=w1 via=n5 to=w1", "restriction=no_u_turn"))) == "11 33"
    assert turns(read_map(*ways, restriction(TURN, "restriction=no_left_turn"))) == ""
