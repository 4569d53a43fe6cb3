"""Link loads against brute force, against published numbers, and on bad input."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from neo4j_frp import Graph, link_loads
from tests.analysis.loads_reference import links_of, route, volume_of

WEIGHTS = {
    "hops": [1],
    "ties": [1, 1, 2, 3],
    "wide": [1, 8, 27, 64],
    "floats": [0.1, 0.2, 0.3, 0.1 + 0.2, 1 / 3, 2 / 3, 0.7],
    "closed": [1, 1, 2, math.inf],
}


def random_graph(rng, kind):
    """With loops, parallel edges, parts that are cut off, and sometimes zones."""
    node_count = rng.randint(2, 9)
    nodes = [rng.choice([node, f"n{node}"]) for node in range(node_count)]
    directed = rng.random() < 0.6
    tails = rng.choices(range(node_count), k=rng.randint(node_count, (4 if directed else 2) * node_count))
    heads = [(tail + rng.randint(-2, 2)) % node_count for tail in tails]
    return Graph.from_edges(
        [nodes[tail] for tail in tails],
        [nodes[head] for head in heads],
        rng.choices(WEIGHTS[kind], k=len(tails)),
        directed,
        nodes=nodes,
        zones=rng.sample(nodes, 2) if directed and rng.random() < 0.4 else [],
    )


def random_demand(rng, graph):
    volumes = [0, 1, 3, 0.1, 0.7, 250]
    count = rng.randint(1, 20)
    return [(rng.choice(graph.nodes), rng.choice(graph.nodes), rng.choice(volumes)) for _ in range(count)]


def close_to(exact):
    """A zero must be exact."""
    return pytest.approx(exact, rel=1e-9, abs=0)


def is_above(amount, other):
    """Volumes such as 0.1 are not quite what they stand for, even as fractions."""
    return amount > other * (1 + Fraction(1, 10**13))


def first_greatest(amounts):
    greatest = max(amounts)
    return next(place for place, amount in enumerate(amounts) if not is_above(greatest, amount))


def assert_conserved(graph, rows, demand, unrouted):
    balance = Counter()
    for row in rows:
        balance[row.source] -= row.load
        balance[row.target] += row.load
    for source, target, volume in (Counter(demand) - Counter(unrouted)).elements():
        balance[source] += volume
        balance[target] -= volume
    assert [balance[node] for node in graph.nodes] == pytest.approx([0] * graph.node_count, abs=1e-9)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("what_fails", ["edges", "nodes", "groups"])
def test_every_failure_matches_brute_force(kind, what_fails):
    rng = random.Random(f"{kind} {what_fails}")
    for _ in range(25):
        graph = random_graph(rng, kind)
        demand = random_demand(rng, graph)
        capacities = rng.choices([1, 2, 10], k=graph.edge_count)
        edges = range(graph.edge_count)
        if what_fails == "groups":
            sets = [tuple(sorted(set(rng.choices(edges, k=rng.randint(1, 5))))) for _ in range(8)]
            loads = link_loads(graph, demand, capacities, groups={str(each): each for each in sets})
            sets = list(dict.fromkeys(sets))
        else:
            sets = [(each,) for each in (edges if what_fails == "edges" else graph.nodes)]
            loads = link_loads(graph, demand, capacities, fail=what_fails)
        check_loads(graph, demand, capacities, loads, sets)


def check_loads(graph, demand, capacities, loads, sets):
    links = links_of(graph)
    normal, unreachable = route(graph, demand)
    assert loads.unreachable_demand == close_to(volume_of(unreachable))
    failures = {row.failed: row for row in loads.failures()}
    assert len(failures) == len(sets)

    by_failure = {(): normal}
    for failed in sets:
        expected, unrouted = route(graph, demand, **{f"failed_{loads.fail}": failed})
        by_failure[failed] = expected
        rows = loads.under(failed)
        assert [row.load for row in rows] == close_to(expected)
        assert_conserved(graph, rows, demand, unrouted)

        row = failures[failed]
        utilizations = [load / capacities[link.edge] for link, load in zip(links, expected, strict=True)]
        busiest = links[first_greatest(utilizations)][:3] if any(expected) else (None, None, None)
        assert row.lost_demand == close_to(volume_of(unrouted) - volume_of(unreachable))
        assert row.max_utilization == close_to(max(utilizations))
        assert (row.edge, row.source, row.target) == busiest

    for place, (link, row) in enumerate(zip(links, loads.rows(), strict=True)):
        amounts = [each[place] for each in by_failure.values()]
        assert (row.edge, row.source, row.target) == link[:3]
        assert [row.load, row.worst_load] == close_to([normal[place], max(amounts)])
        assert row.utilization == row.load / capacities[link.edge]
        assert row.worst_utilization == row.worst_load / capacities[link.edge]
        assert row.worst_failure == list(by_failure)[first_greatest(amounts)]

    ranks = [(row.lost_demand, row.max_utilization) for row in loads.failures()]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_moved_demands_match_routing_each_alone(kind):
    rng = random.Random(kind)
    move_count = 0
    for _ in range(30):
        graph = random_graph(rng, kind)
        demand = random_demand(rng, graph) + random_demand(rng, graph)
        fail = rng.choice(["edges", "nodes"])
        failed = rng.choices(range(graph.edge_count), k=3) if fail == "edges" else [rng.choice(graph.nodes)]
        loads = link_loads(graph, demand, fail=fail)
        alone = {}
        for pair in {row[:2] for row in demand}:
            rows = [row for row in demand if row[:2] == pair]
            alone[pair] = (route(graph, rows)[0], route(graph, rows, **{f"failed_{fail}": failed})[0])

        for place, link in enumerate(links_of(graph)):
            moved = loads.moved(failed, link.edge, link.source)
            expected = {
                pair: close_to((before[place], after[place], after[place] - before[place]))
                for pair, (before, after) in alone.items()
                if after[place] > before[place]
            }
            assert {row[:2]: (row.before, row.after, row.moved) for row in moved} == expected
            assert [row.moved for row in moved] == close_to(
                sorted((row.moved for row in moved), reverse=True)
            )
            move_count += len(moved)
    assert move_count > 10
