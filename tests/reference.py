"""The slow, obvious answers that every engine is held to, and the graphs to ask about."""

import functools
import itertools
import math
import random
from dataclasses import dataclass

import pytest

import neo4j_frp as frp

KINDS = [
    "ties",
    "zeros",
    "wide",
    "floats",
    "negative",
    "negative floats",
    "closed",
    "undirected",
    "undirected zeros",
]


@dataclass
class Case:
    nodes: list
    edges: list  # (source, target, weight)
    directed: bool = True
    zones: tuple = ()
    turns: tuple = ()  # the forbidden ones, as pairs of positions

    def graph(self):
        sources, targets, weights = ([edge[i] for edge in self.edges] for i in range(3))
        return frp.Graph.from_edges(
            sources,
            targets,
            weights,
            self.directed,
            nodes=self.nodes,
            zones=self.zones,
            forbidden_turns=self.turns,
        )

    def distance(self, s, t, failed_edges=(), failed_nodes=()):
        """Bellman-Ford on what is left."""
        if self.turns:
            return self._distance_by_edges(s, t, failed_edges, failed_nodes)
        arcs = [edge for i, edge in enumerate(self.edges) if i not in failed_edges]
        if not self.directed:
            arcs += [(v, u, w) for u, v, w in arcs]
        arcs = [(u, v, w) for u, v, w in arcs if u not in failed_nodes and v not in failed_nodes]
        arcs = [(u, v, w) for u, v, w in arcs if u == s or u not in self.zones]
        dist = dict.fromkeys(self.nodes, math.inf)
        if s not in failed_nodes:
            dist[s] = 0
        for _ in self.nodes:
            before = dict(dist)
            for u, v, w in arcs:
                dist[v] = min(dist[v], dist[u] + w)
            if dist == before:
                break
        return dist[t]

    def _distance_by_edges(self, s, t, failed_edges, failed_nodes):
        """The same with a distance for the end of each edge, which knows how a node was entered."""
        if s == t and s not in failed_nodes:
            return 0
        left = {
            i: (u, v, w)
            for i, (u, v, w) in enumerate(self.edges)
            if i not in failed_edges and u not in failed_nodes and v not in failed_nodes
        }
        dist = {i: w if u == s else math.inf for i, (u, _, w) in left.items()}
        legal = [(i, j) for i, j in self.legal_turns if i in left and j in left]
        for _ in left:
            before = dict(dist)
            for i, j in legal:
                dist[j] = min(dist[j], dist[i] + left[j][2])
            if dist == before:
                break
        return min((dist[i] for i, (_, v, _) in left.items() if v == t), default=math.inf)

    @functools.cached_property
    def legal_turns(self):
        return {
            (i, j)
            for (i, (_, via, _)), (j, (start, _, _)) in itertools.product(enumerate(self.edges), repeat=2)
            if via == start and via not in self.zones and (i, j) not in self.turns
        }

    def check_loops(self, route):
        """A route takes no forbidden turn, and comes back to a node only because of one."""
        assert len(route.nodes) == len(route.edges) + 1
        assert set(itertools.pairwise(route.edges)).isdisjoint(self.turns)
        for first, second in itertools.combinations(range(len(route.nodes)), 2):
            if route.nodes[first] == route.nodes[second]:
                assert 0 < first < second < len(route.edges)
                assert (route.edges[first - 1], route.edges[second]) in self.turns

    def expect(self, value):
        exact = all(isinstance(w, int) or w == math.inf for _, _, w in self.edges)
        return value if exact else pytest.approx(value, abs=1e-9)

    def check_route(self, route, s, t, failed_edges=(), failed_nodes=()):
        """Any loopless best path passes."""
        best = self.distance(s, t, failed_edges, failed_nodes)
        if best == math.inf:
            assert route is None
            return
        assert route.distance == self.expect(best)
        assert (route.nodes[0], route.nodes[-1]) == (s, t)
        self.check_loops(route)
        assert set(route.edges).isdisjoint(failed_edges)
        assert set(route.nodes).isdisjoint(failed_nodes)
        assert set(route.nodes[1:-1]).isdisjoint(self.zones)
        for u, v, edge in zip(route.nodes, route.nodes[1:], route.edges, strict=False):
            assert self.edges[edge][:2] in ([(u, v)] if self.directed else [(u, v), (v, u)])
        assert sum(self.edges[edge][2] for edge in route.edges) == self.expect(best)


def random_case(kind, seed, most_nodes=16):
    """A multigraph with loops and parts cut off. Edges are mostly local, so that routes are long."""
    rng = random.Random(f"{kind} {seed}")
    n = rng.randint(1, most_nodes)
    nodes = [rng.choice([i, f"n{i}"]) for i in range(n)] if seed % 3 == 0 else list(range(n))
    draw = {
        "ties": lambda: rng.randint(1, 2),
        "wide": lambda: rng.randint(1, 10) ** 3,
        "floats": lambda: rng.random() * 10,
        "negative floats": lambda: rng.choice([0.0, 0.1, rng.random()]),
        "closed": lambda: rng.choice([1, 2, 5, math.inf]),
        "undirected": lambda: rng.randint(1, 6),
    }.get(kind, lambda: rng.choice([0, 0, 1, 4]))
    # Shifting by node heights makes weights negative and leaves every cycle's weight as it was.
    shift = {"negative": 1, "negative floats": 0.7}.get(kind, 0)
    height = [shift * rng.randint(0, 9) for _ in nodes]
    reach = rng.choice([2, 3, n])
    edges = []
    for _ in range(rng.randint(n, 5 * n) // (2 if "undirected" in kind else 1)):
        u = rng.randrange(n)
        v = min(n - 1, max(0, u + rng.randint(-reach, reach)))
        edges.append((nodes[u], nodes[v], draw() + (height[u] - height[v])))
    return Case(nodes, edges, directed="undirected" not in kind), rng


def trap(seed):
    """A path on which some pairs of failures force the detour to land late, work back, and leave early."""
    rng = random.Random(seed)
    n = rng.randint(9, 20)
    a, b = rng.randint(1, n // 3), rng.randint(2 * n // 3, n - 2)
    edges = [(i, i + 1, rng.randint(1, 3)) for i in range(n - 1)]
    for u, v in (rng.randrange(a), b - rng.randint(0, 1)), (a + rng.randint(0, 1), rng.randint(b + 1, n - 1)):
        edges.append((u, v, sum(w for _, _, w in edges[u:v]) + rng.randint(1, 4)))
    while b > a:
        start, b = min(n - 1, b + rng.randint(0, 2)), max(0, b - rng.randint(1, 3))
        edges.append((start, b, rng.randint(0, 2)))
    return Case(list(range(n)), edges), rng


def check_sets(case, table, rng):
    """Hold a table's rows, its cuts and worst row, and look-ups of other sets, to the reference."""
    s, t, name = table.source, table.target, f"failed_{table.fail}"
    everything = range(len(case.edges)) if table.fail == "edges" else case.nodes
    rows = table.rows()
    assert len({frozenset(row.failed) for row in rows}) == len(rows)
    for row in rows:
        assert (
            row.distance
            == table.distance(row.failed)
            == case.expect(case.distance(s, t, **{name: row.failed}))
        )
        assert (row.delta, row.reachable) == (row.distance - table.route.distance, row.distance < math.inf)
        assert row.delta >= 0
        assert len(row.failed) <= table.faults

    sets = [rng.sample(row.failed, len(row.failed)) for row in rng.sample(rows, min(len(rows), 25))]
    sets += [[*failed[:-1], rng.choice(everything)] for failed in sets]
    sets += [rng.choices(everything, k=rng.randint(0, table.faults + 1)) for _ in everything[:10]]
    for failed in sets:
        case.check_route(table.detour(failed), s, t, **{name: failed})

    if table.route and table.faults == 2:
        inner = [each for each in everything if table.fail == "edges" or each not in (s, t)]
        sets = [frozenset(each) for size in (1, 2) for each in itertools.combinations(inner, size)]
        search = frp.build_oracle(case.graph(), "search")
        cost = dict(
            zip(sets, search.distances([s] * len(sets), [t] * len(sets), **{name: sets}), strict=True)
        )
        assert all(table.distance(each) == case.expect(cost[each]) for each in sets)
        cuts = {each for each in sets if cost[each] == math.inf}
        assert {frozenset(row.failed) for row in table.cuts()} == {
            a for a in cuts if not any(b < a for b in cuts)
        }
        worst = max([table.route.distance, *(cost[each] for each in set(sets) - cuts)])
        worst_rows = table.worst(1)
        found = worst_rows[0].distance if worst_rows else table.route.distance
        assert found == case.expect(worst)
