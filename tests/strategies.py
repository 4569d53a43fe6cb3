"""Graphs and queries for Hypothesis to draw, and to shrink when a test fails."""

import math

from hypothesis import strategies as st

from tests.reference import Case

_MOSTLY_ZERO = st.sampled_from([0, 0, 1, 4])
_FRACTIONS = st.integers(0, 1_000_003).map(lambda number: number / 1_000_003)
_WEIGHTS = {
    "ties": st.integers(1, 2),
    "zeros": _MOSTLY_ZERO,
    "wide": st.integers(1, 10).map(lambda number: number**3),
    "floats": _FRACTIONS.map(lambda fraction: 10 * fraction),
    "negative": _MOSTLY_ZERO,
    "negative floats": st.sampled_from([0.0, 0.1]) | _FRACTIONS,
    "closed": st.sampled_from([1, 2, 5, math.inf]),
    "undirected": st.integers(1, 6),
    "undirected zeros": _MOSTLY_ZERO,
}
_HEIGHT_STEP = {"negative": 1, "negative floats": 0.7}


@st.composite
def cases(draw, kind, most_nodes=16):
    """A multigraph of one of the `KINDS`, with loops and parts cut off.

    Edges mostly join nodes that are near in number, so that routes are long.
    """
    node_count = draw(st.sampled_from(range(1, most_nodes + 1)))
    nodes = list(range(node_count))
    if draw(st.booleans()):
        nodes = [draw(st.sampled_from([node, f"n{node}"])) for node in nodes]

    # Shifting by node heights makes weights negative and leaves every cycle's weight as it was.
    heights = [0] * node_count
    if kind in _HEIGHT_STEP:
        heights = [_HEIGHT_STEP[kind] * draw(st.integers(0, 9)) for _ in nodes]

    directed = "undirected" not in kind
    edge_count = draw(st.sampled_from(range(node_count, 5 * node_count + 1)))
    if not directed:
        edge_count //= 2
    reach = draw(st.sampled_from([2, 3, node_count]))
    tails = st.sampled_from(range(node_count))
    steps = st.sampled_from(range(-reach, reach + 1))
    edges = []
    for _ in range(edge_count):
        tail = draw(tails)
        head = min(node_count - 1, max(0, tail + draw(steps)))
        weight = draw(_WEIGHTS[kind]) + (heights[tail] - heights[head])
        edges.append((nodes[tail], nodes[head], weight))
    return Case(nodes, edges, directed=directed)


def nodes_of(case):
    return st.sampled_from(case.nodes)


def edge_sets(case, most):
    """Lists of up to `most` different edge positions."""
    if not case.edges:
        return st.just([])
    return st.lists(st.sampled_from(range(len(case.edges))), max_size=most, unique=True)


def queries(case, most_edges=4, most_nodes=2):
    """The arguments of `Oracle.distance`: source, target, failed edges and failed nodes."""
    failed_nodes = st.just([]) | st.lists(nodes_of(case), max_size=most_nodes, unique=True)
    return st.tuples(nodes_of(case), nodes_of(case), edge_sets(case, most_edges), failed_nodes)
