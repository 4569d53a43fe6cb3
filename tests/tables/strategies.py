"""What Hypothesis draws for the tests of tables."""

import itertools

from hypothesis import strategies as st

import neo4j_frp as frp
from tests.strategies import cases


@st.composite
def cases_with_ends(draw, kind, most_nodes=16):
    """A graph, and a source and target in it whose route has as many edges as any.

    Hypothesis likes to draw graphs in which two given nodes have no route, and such a table has no rows.
    """
    case = draw(cases(kind, most_nodes))
    oracle = frp.build_oracle(case.graph(), "search")

    def route_edges(ends):
        route = oracle.route(*ends)
        return len(route.edges) if route else -1

    s, t = max(itertools.product(case.nodes, repeat=2), key=route_edges)
    return case, s, t
