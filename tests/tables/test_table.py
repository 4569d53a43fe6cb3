"""`Table` and the arguments of `replacement_paths`."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from tests.tables.strategies import cases_with_ends

GRAPH = frp.Graph.from_edges(list("AAAB"), list("BBBC"), [1, 2, 7, 1])


def test_rows_and_sets_of_failures():
    table = frp.replacement_paths(GRAPH, "A", "C")
    assert (table.engine, table.route) == ("trees", (2, list("ABC"), [0, 3]))
    assert table.rows() == [((0,), 3, 1, True), ((3,), math.inf, math.inf, False)]
    assert table.distance([]) == table.distance([1, 2]) == 2
    assert table.distance([0, 0]) == 3
    assert table.detour([("A", "B")]) is None


def test_auto_asks_a_hierarchy_only_where_that_is_faster():
    ring = frp.Graph.from_edges(range(9000), [*range(1, 9000), 0], directed=False)
    hierarchy = frp.build_oracle(ring, "hierarchy")
    short = frp.replacement_paths(hierarchy, 0, 10)
    long = frp.replacement_paths(hierarchy, 0, 4000)
    assert (short.engine, short.rows()[0].distance) == ("hierarchy", 8990)
    assert (long.engine, long.rows()[0].distance) == ("trees", 5000)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@settings(max_examples=60)
@given(data=st.data())
def test_more_failures_than_the_table_holds_are_still_exact(fail, data):
    case, s, t = data.draw(cases_with_ends("negative"))
    everything = range(len(case.edges)) if fail == "edges" else case.nodes
    failed = data.draw(st.lists(st.sampled_from(everything), min_size=3, max_size=3))
    failures = {f"failed_{fail}": failed}
    table = frp.replacement_paths(case.graph(), s, t, fail=fail)
    assert table.distance(failed) == case.distance(s, t, **failures)
    case.check_route(table.detour(failed), s, t, **failures)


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
