"""Whole tables against one scipy Dijkstra a row."""

import itertools
import math

import pytest

import neo4j_frp as frp
from benchmarks.common import FILES, Scipy, connected_pairs, grid, network
from neo4j_frp.database.write.importer import import_graph
from tests.data import published


def real(name):
    return network(str(published(FILES[name])))


@pytest.mark.parametrize("fail", ["edges", "nodes"])
def test_bremen(fail):
    graph = real("bremen")
    scipy = Scipy(graph)
    for s, t in connected_pairs(graph, 4):
        rows = frp.replacement_paths(graph, s, t, fail=fail).rows()
        assert [row.distance for row in rows] == [scipy.distance(s, t, **{fail: row.failed}) for row in rows]


@pytest.mark.last
@pytest.mark.timeout(1200)
@pytest.mark.parametrize("name", ["grid", "new-york"])
def test_a_table_in_neo4j_matches_scipy_row_for_row(db, cypher, name):
    graph = grid(80) if name == "grid" else real(name)
    s, t = (0, graph.node_count - 1) if name == "grid" else connected_pairs(graph, 1)[0]
    scipy = Scipy(graph)
    import_graph(db._server, graph, label="Junction", key="id", type="ROAD", weight="length")
    db.build("roads", frp.Projection(label="Junction", type="ROAD", weight="length")).write_replacement_paths(
        s, t
    )

    rows = cypher(
        """MATCH (a)-[r:ROAD]->(b) WHERE r.frpIndex IS NOT NULL
        RETURN a.id, b.id, r.length, r.frpDistance, r.frpDelta, r.frpDetour ORDER BY r.frpIndex"""
    )
    best = scipy.distance(s, t)
    assert (len(rows) > 20, sum(row[2] for row in rows)) == (True, best)
    assert [s, *(row[1] for row in rows)] == [*(row[0] for row in rows), t]
    ends = zip(graph.keys.of(graph.tail), graph.keys.of(graph.head), strict=True)
    edge = {pair: i for i, pair in enumerate(ends)}
    for a, b, _, distance, delta, detour in rows:
        expected = scipy.distance(s, t, [edge[a, b]])
        if expected == math.inf:
            assert distance is delta is detour is None
            continue
        assert (distance, delta, detour[0], detour[-1]) == (expected, expected - best, s, t)
        hops = [edge[pair] for pair in itertools.pairwise(detour)]
        assert graph.weight[hops].sum() == expected
        assert edge[a, b] not in hops
