import math

import pytest

import neo4j_frp as frp
from tests.reference import random_case

GRAPH = frp.Graph.from_edges(list("AAAB"), list("BBBC"), [1, 2, 7, 1])


def test_rows_and_sets_of_failures():
    table = frp.replacement_paths(GRAPH, "A", "C")
    assert (table.engine, table.route) == ("trees", (2, list("ABC"), [0, 3]))
    assert table.rows() == [((0,), 3, 1, True), ((3,), math.inf, math.inf, False)]
    assert table.distance([]) == table.distance([1, 2]) == 2
    assert table.distance([0, 0]) == 3
    assert table.detour([("A", "B")]) is None


def test_auto_asks_a_hierarchy_only_where_that_is_faster():
    ring = frp.build_oracle(
        frp.Graph.from_edges(range(9000), [*range(1, 9000), 0], directed=False), "hierarchy"
    )
    short, long = (frp.replacement_paths(ring, 0, target) for target in (10, 4000))
    assert (short.engine, short.rows()[0].distance) == ("hierarchy", 8990)
    assert (long.engine, long.rows()[0].distance) == ("trees", 5000)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_more_failures_than_the_table_holds_are_still_exact(fail):
    for seed in range(60):
        case, rng = random_case("negative", seed)
        s, t = case.nodes[0], case.nodes[-1]
        failed = rng.choices(range(len(case.edges)) if fail == "edges" else case.nodes, k=3)
        table = frp.replacement_paths(case.graph(), s, t, fail=fail)
        assert table.distance(failed) == case.distance(s, t, **{f"failed_{fail}": failed})
        case.check_route(table.detour(failed), s, t, **{f"failed_{fail}": failed})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"engine": "tree"}, "Did you mean 'trees'"),
        ({"fail": "edge"}, "'edges' or 'nodes'"),
        ({"engine": "hierarchy"}, "needs a hierarchy oracle"),
        ({"faults": 0}, "faults=0"),
        ({"faults": 2, "engine": "weimann-yuster"}, "for one failure"),
        ({"engine": "weimann-yuster", "memory_limit": 99}, "subgraphs need about .* engine='auto'"),
        ({"interval_size": 1}, "interval_size=1"),
        ({"interval": 3}, "Did you mean 'interval_size'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.replacement_paths(GRAPH, "A", "C", **options)
