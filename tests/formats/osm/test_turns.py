"""Turn restrictions, at a crossing of the ways 1 to 4. Way i leads between node i and the middle, node 5."""

import random
from itertools import combinations, pairwise, product

import pytest

import neo4j_frp as frp
from tests.formats.osm.maps import node, osm, restriction, way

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


def test_a_car_goes_to_the_dead_end_to_turn_but_a_bike_need_not(read_map, caplog):
    parts = [*CROSSING[:3], way(6, [3, 6]), restriction(TURN, "restriction=no_left_turn")]
    assert frp.build_oracle(read_map(*parts), "search").route(1, 2).nodes == [1, 5, 3, 6, 3, 5, 2]
    assert "would dodge a turn restriction: 1." in caplog.text
    assert frp.build_oracle(read_map(*parts, profile="bike"), "search").route(1, 2).nodes == [1, 5, 3, 5, 2]


@pytest.mark.parametrize(
    "far_end", [way(6, [3, 6], "highway=primary, oneway=yes"), way(6, [3, 6], "route=ferry, duration=30")]
)
def test_a_car_may_turn_back_if_no_way_round_is_near(read_map, far_end):
    assert turns(read_map(*CROSSING[:3], far_end, restriction(TURN, "restriction=no_left_turn"))) == "12"


@pytest.mark.parametrize("seed", range(5))
def test_no_route_through_a_grid_dodges_a_restriction(read_whole, seed):
    """Each street is cut in two near one of its ends, where turning back would be quick."""
    rng = random.Random(seed)
    corners = {
        10 * x + y: (x / 500 + rng.random() / 5000, y / 500) for x, y in product(range(1, 5), repeat=2)
    }
    parts = [node(corner, at=point) for corner, point in corners.items()]
    ways_at = {corner: [] for corner in corners}
    for a, b in combinations(corners, 2):
        if b - a in (1, 10):
            middle = 100 * a + b
            parts.append(
                node(middle, at=[0.9 * p + 0.1 * q for p, q in zip(corners[a], corners[b], strict=True)])
            )
            for corner in (a, b):
                ways_at[corner].append(len(parts))
                parts.append(way(len(parts), [corner, middle]))
    for corner in rng.sample([22, 23, 32, 33], 3):
        first, second = rng.sample(ways_at[corner], 2)
        kind = rng.choice(["no_left_turn", "only_left_turn"])
        parts.append(restriction(f"from=w{first} via=n{corner} to=w{second}", f"restriction={kind}"))

    def turns_back(profile):
        graph = read_whole(osm(*parts, nodes=[]), "x.osm", profile=profile)
        oracle = frp.build_oracle(graph, "search")
        routes = [oracle.route(*pair) for pair in product(graph.nodes, repeat=2)]
        return any(a == c for route in routes for (a, _), (_, c) in pairwise(pairwise(route.nodes)))

    assert turns_back("bike")
    assert not turns_back("car")
