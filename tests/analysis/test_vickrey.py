"""Vickrey prices, against their definition."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from tests import strategies
from tests.reference import KINDS


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=40)
@given(data=st.data())
def test_a_price_is_the_distance_without_the_edge_less_that_with_it_free(kind, data):
    case = data.draw(strategies.cases(kind))
    source = case.nodes[0]
    target = case.nodes[-1]
    for edge, price in frp.vickrey_prices(case.graph(), source, target).items():
        _, _, weight = case.edges[edge]
        without_the_edge = case.distance(source, target, failed_edges=[edge])
        with_the_edge_free = case.distance(source, target) - weight
        assert price == case.expect(without_the_edge - with_the_edge_free)


def test_an_oracle_gives_the_prices_of_its_graph():
    graph = frp.Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 2, 5])
    assert frp.vickrey_prices(frp.build_oracle(graph, "search"), "A", "C") == {0: 3, 1: 4}
