"""The nearest facility, against one Bellman-Ford for each facility and node."""

import math
import pickle
from dataclasses import replace

import pytest

import neo4j_frp as frp
from tests.reference import KINDS, random_case


def nearest(graph, *arguments, **options):
    return frp.build_oracle(graph, "search").nearest(*arguments, **options)


def check(case, rows, facilities, *, max_cost, inbound, failed_edges=(), failed_nodes=()):
    """Ties must go to the first facility in the order of the keys, if the weights are exact."""
    in_order = case.graph().nodes
    found = {row.node: row for row in rows}
    assert [row.node for row in rows] == [node for node in in_order if node in found]
    serving = [node for node in in_order if node in facilities and node not in failed_nodes]
    for node in case.nodes:
        costs = {}
        for facility in [node] if node in serving else serving:
            ends = (node, facility) if inbound else (facility, node)
            costs[facility] = case.distance(*ends, failed_edges, failed_nodes)
        best = min(costs.values(), default=math.inf)
        if best == math.inf or (max_cost is not None and best > max_cost + 1e-9):
            assert node not in found
            continue
        row = found[node]
        assert row.distance == case.expect(best)
        assert max_cost is None or row.distance <= max_cost
        assert costs[row.facility] == case.expect(best)
        if isinstance(case.expect(best), int):
            assert row.facility == min(costs, key=costs.get)


@pytest.mark.parametrize("kind", KINDS)
def test_against_the_reference(kind):
    for seed in range(40):
        case, rng = random_case(kind, seed, most_nodes=12)
        if case.directed and seed % 2:
            case = replace(case, zones=tuple(node for node in case.nodes if rng.random() < 0.25))
        failures = {
            "failed_edges": [edge for edge in range(len(case.edges)) if rng.random() < 0.1],
            "failed_nodes": [node for node in case.nodes if rng.random() < 0.1],
        }
        scenario = frp.build_oracle(case.graph(), "search").scenario(**failures)
        facilities = rng.choices(case.nodes, k=rng.randint(1, 4))
        for inbound in (False, True):
            rows = scenario.nearest(facilities, inbound=inbound)
            check(case, rows, facilities, max_cost=None, inbound=inbound, **failures)
            limit = rng.choice(rows).distance if rows else 1
            within = scenario.nearest(facilities, limit, inbound)
            check(case, within, facilities, max_cost=limit, inbound=inbound, **failures)


@pytest.mark.parametrize("inbound", [False, True])
def test_tiny_weights_beside_huge_potentials(inbound):
    for seed in range(15):
        case, rng = random_case("wide", seed, most_nodes=10)
        zones = [node for node in case.nodes if rng.random() < 0.2]
        facilities = rng.choices(case.nodes, k=3)
        expected = nearest(replace(case, zones=zones).graph(), facilities, 300, inbound)

        # Halving is exact. The pit lowers every potential so far that all other weights vanish beside it.
        scale = 2.0**-30
        edges = [(u, v, weight * scale) for u, v, weight in case.edges]
        edges += [("pit", node, -1e15) for node in case.nodes]
        graph = replace(case, nodes=[*case.nodes, "pit"], edges=edges, zones=zones).graph()
        rows = [row for row in nearest(graph, facilities, 300 * scale, inbound) if row.node != "pit"]
        assert graph.arcs.rounding.rough_below
        assert [(row.node, row.distance / scale) for row in rows] == [(n, cost) for n, _, cost in expected]
        for node, facility, distance in rows:
            ends = (node, facility) if inbound else (facility, node)
            assert replace(case, zones=zones).distance(*ends) == distance / scale


def test_a_route_may_pass_a_facility_and_the_limit():
    graph = frp.Graph.from_edges(list("ABCD"), list("BCDE"), [-3, 9, -5, 2])
    assert nearest(graph, ["B", "A"], max_cost=1) == [("A", "A", 0), ("B", "B", 0), ("D", "A", 1)]


def test_rounding_puts_nothing_beyond_the_limit():
    graph = frp.Graph.from_edges([1, 2, 3], [2, 3, 4], [0.1, 0.2, 1e-9])
    assert nearest(graph, [1], max_cost=0.3) == [(1, 1, 0), (2, 1, 0.1), (3, 1, 0.3)]


def test_the_rows_act_as_a_list():
    names = {"name": {1: "Depot", 3: "Mill"}}
    rows = nearest(frp.Graph.from_edges([1, 2], [2, 3], node_properties=names), iter([1]))
    assert (len(rows), rows[-1].distance, rows[1:][0]) == (3, 2, frp.Nearest(node=2, facility=1, distance=1))
    assert pickle.loads(pickle.dumps(rows)) == list(rows) == rows
    assert repr(rows) == repr(list(rows))
    assert rows[2:].to_pandas().to_dict("records") == [
        {"node": 3, "facility": 1, "name": "Mill", "facility_name": "Depot", "distance": 2}
    ]
    assert list(rows[:0].to_pandas()) == list(rows.to_pandas())

    long = nearest(frp.Graph.from_edges(range(9999), range(1, 10_000)), [0])
    assert [row.distance for row in long] == list(range(10_000))
    assert repr(long).endswith("... and 9,990 more]")


def test_mistakes():
    graph = frp.Graph.from_edges(["A"], ["B"])
    assert nearest(graph, []) == []
    for arguments, message in [
        (["A"], "facilities"),
        ([["Z"]], "No node has the key 'Z'"),
        ([["A"], math.nan], "max_cost=nan"),
        ([["A"], 1, "no"], "inbound='no'"),
    ]:
        with pytest.raises(frp.InputError, match=message):
            nearest(graph, *arguments)
