"""Whole tables against one scipy Dijkstra a row."""

import itertools
import math
from typing import NamedTuple

import pytest
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import FILES, Scipy, connected_pairs, grid, network
from neo4j_frp.database.write.importer import import_graph
from tests.data import published

STORED_ROWS = """MATCH (a)-[r:ROAD]->(b) WHERE r.frpIndex IS NOT NULL
RETURN a.id, b.id, r.length, r.frpDistance, r.frpDelta, r.frpDetour ORDER BY r.frpIndex"""


class StoredRow(NamedTuple):
    """A relationship of the route, and what happens if it fails."""

    start: int
    end: int
    length: int
    distance: float | None
    delta: float | None
    detour: list[int] | None


def real(name):
    return network(str(published(FILES[name])))


def guided_towards(graph, target):
    """Each edge weighs what it adds to the way to the target, so a short detour takes a short search."""
    to_target = dijkstra(Scipy(graph).matrix.T, indices=graph.keys.node(target))
    return graph.reweighted(graph.weight + to_target[graph.head] - to_target[graph.tail])


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_bremen(fail):
    graph = real("bremen")
    scipy = Scipy(graph)
    for source, target in connected_pairs(graph, 4):
        rows = frp.replacement_paths(graph, source, target, fail=fail).rows()
        expected = [scipy.distance(source, target, **{fail: row.failed}) for row in rows]
        assert [row.distance for row in rows] == expected


@pytest.mark.last
@pytest.mark.timeout(1200)
@pytest.mark.parametrize("name", ["grid", "new-york"])
def test_a_table_in_neo4j_matches_scipy_row_for_row(db, cypher, name):
    if name == "grid":
        graph = grid(80)
        source, target = 0, graph.node_count - 1
    else:
        graph = real(name)
        source, target = connected_pairs(graph, 1)[0]
    import_graph(db._store.server, graph, label="Junction", key="id", type="ROAD", weight="length")
    roads = db.build("roads", frp.Projection(label="Junction", type="ROAD", weight="length"))
    roads.write_replacement_paths(source, target)
    rows = [StoredRow(*values) for values in cypher(STORED_ROWS)]

    scipy = Scipy(graph)
    best = scipy.distance(source, target)
    guided = Scipy(guided_towards(graph, target))
    assert len(rows) > 20
    assert sum(row.length for row in rows) == best
    assert [source, *(row.end for row in rows)] == [*(row.start for row in rows), target]

    ends = zip(graph.keys.of(graph.tail), graph.keys.of(graph.head), strict=True)
    edge_between = {pair: edge for edge, pair in enumerate(ends)}
    for row in rows:
        failed = edge_between[row.start, row.end]
        limit = math.inf if row.delta is None else row.delta + 1  # a true delta beyond it reads as infinite
        expected = best + guided.distance(source, target, [failed], limit=limit)
        if expected == math.inf:
            assert (row.distance, row.delta, row.detour) == (None, None, None)
            continue
        assert (row.distance, row.delta) == (expected, expected - best)
        assert (row.detour[0], row.detour[-1]) == (source, target)
        detour_edges = [edge_between[pair] for pair in itertools.pairwise(row.detour)]
        assert graph.weight[detour_edges].sum() == expected
        assert failed not in detour_edges
