"""Disjoint routes, against trying all sets of paths, and against NetworkX's flow of least cost."""

import math
import pickle
import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

import neo4j_frp as frp
from tests.reference import KINDS, Case, random_case


def all_paths(case, s, t, failed_edges, failed_nodes):
    """The cost, the edges and the inner nodes of each loopless path."""
    arcs = [(u, v, w, edge) for edge, (u, v, w) in enumerate(case.edges)]
    if not case.directed:
        arcs += [(v, u, w, edge) for u, v, w, edge in arcs]
    arcs = [arc for arc in arcs if arc[2] < math.inf and arc[3] not in failed_edges]

    def extend(nodes, edges, cost):
        if nodes[-1] in failed_nodes:
            return
        if nodes[-1] == t:
            yield cost, set(edges), {("node", node) for node in nodes[1:-1]}
        elif len(nodes) == 1 or nodes[-1] not in case.zones:
            for u, v, weight, edge in arcs:
                if u == nodes[-1] and v not in nodes:
                    yield from extend([*nodes, v], [*edges, edge], cost + weight)

    return list(extend([s], [], 0))


def best_set(paths, k):
    """Minus the size, and the cost, of the best set of paths whose parts do not overlap."""
    best = (0, 0)
    for position, (cost, parts) in enumerate(paths if k else []):
        rest = [path for path in paths[position + 1 :] if parts.isdisjoint(path[1])]
        minus_size, rest_cost = best_set(rest, k - 1)
        best = min(best, (minus_size - 1, cost + rest_cost))
    return best


def check_routes(case, routes, s, t, disjoint):
    for route in routes:
        own_edges = replace(case, edges=[case.edges[edge] for edge in route.edges])
        own_edges.check_route(route._replace(edges=list(range(len(route.edges)))), s, t)
    assert [route.distance for route in routes] == sorted(route.distance for route in routes)
    parts = [edge for route in routes for edge in route.edges]
    if disjoint == "nodes":
        parts += [("node", node) for route in routes for node in route.nodes[1:-1]]
    assert len(set(parts)) == len(parts)
    steps = {step for route in routes for step in pairwise(route.nodes)}
    assert not any((v, u) in steps for u, v in steps)


@pytest.mark.parametrize("kind", KINDS)
def test_against_all_sets_of_paths(kind):
    counts = set()
    for seed in range(100):
        case, rng = random_case(kind, seed, most_nodes=6)
        if len(case.nodes) == 1:
            continue
        if case.directed and seed % 2:
            case = replace(case, zones=tuple(node for node in case.nodes if rng.random() < 0.2))
        failed_edges = [edge for edge in range(len(case.edges)) if rng.random() < 0.05]
        failed_nodes = [node for node in case.nodes if rng.random() < 0.05]
        scenario = frp.build_oracle(case.graph(), "search").scenario(failed_edges, failed_nodes)
        s, t = rng.sample(case.nodes, 2)
        paths = all_paths(case, s, t, failed_edges, failed_nodes)
        k = rng.randint(2, 3)
        for disjoint in ("edges", "nodes"):
            parts = [(cost, edges | nodes if disjoint == "nodes" else edges) for cost, edges, nodes in paths]
            minus_size, cost = best_set(parts, k)
            routes = frp.disjoint_paths(scenario, s, t, k, disjoint)
            check_routes(case, routes, s, t, disjoint)
            assert len(routes) == -minus_size
            assert sum(route.distance for route in routes) == case.expect(cost)
            counts.add(len(routes))
    assert counts >= {0, 1, 2}


def flow_of_least_cost(case, s, t, k, disjoint):
    """Its size and its cost. Each node becomes two, and each arc gets a node of its own."""
    network = nx.DiGraph([("start", (s, "out"), {"capacity": k})])
    for node in case.nodes:
        network.add_edge((node, "in"), (node, "out"), capacity=1 if disjoint == "nodes" else k)
    arcs = case.edges if case.directed else [*case.edges, *((v, u, w) for u, v, w in case.edges)]
    for arc, (u, v, weight) in enumerate(arcs):
        network.add_edge((u, "out"), arc, capacity=1, weight=weight)
        network.add_edge(arc, (v, "in"), capacity=1)
    flow = nx.max_flow_min_cost(network, "start", (t, "in"))
    return flow["start"][s, "out"], nx.cost_of_flow(network, flow)


@pytest.mark.parametrize("weights", [[0, 0, 0, 1, 9], [1, 2, 3, 30, 100]])
@pytest.mark.parametrize("links", ["one way", "both ways", "undirected"])
def test_many_routes_that_cross_against_networkx(links, weights):
    for seed in range(12):
        rng = random.Random(seed)
        inner = [rng.sample(range(2, 16), 2) for _ in range(45)]
        ends = [(0, rng.randrange(2, 8)) for _ in range(6)] + [(rng.randrange(9, 16), 1) for _ in range(6)]
        edges = [(u, v, rng.choice(weights)) for u, v in inner + ends]
        if links == "both ways":
            edges += [(v, u, weight) for u, v, weight in edges]
        case = Case(list(range(16)), edges, directed=links != "undirected")
        for disjoint in ("edges", "nodes"):
            routes = frp.disjoint_paths(case.graph(), 0, 1, 5, disjoint)
            check_routes(case, routes, 0, 1, disjoint)
            total = sum(route.distance for route in routes)
            assert (len(routes), total) == flow_of_least_cost(case, 0, 1, 5, disjoint)


def stops(routes):
    return ["".join(route.nodes) for route in routes]


def graph_of_text(text, **options):
    """Each word is an edge: two letters and a weight."""
    words = text.split()
    columns = zip(*((word[0], word[1], float(word[2:])) for word in words), strict=True)
    return frp.Graph.from_edges(*columns, **options)


@pytest.mark.parametrize("disjoint", ["edges", "nodes"])
def test_the_shortest_route_is_given_up_if_it_blocks_all_others(disjoint):
    graph = graph_of_text("sa1 ab1 bc1 ct1 sc5 at6")
    assert stops(frp.disjoint_paths(graph, "s", "t", 1, disjoint)) == ["sabct"]
    assert stops(frp.disjoint_paths(graph, "s", "t", 9, disjoint)) == ["sct", "sat"]


def test_where_routes_meet_the_first_takes_the_cheaper_way_on():
    graph = graph_of_text("sa1 am1 sb2 bm2 mc2 ct2 md1 dt1")
    assert stops(frp.disjoint_paths(graph, "s", "t")) == ["samdt", "sbmct"]
    assert stops(frp.disjoint_paths(graph, "s", "t", disjoint="nodes")) == ["samdt"]


def test_a_free_link_is_not_used_in_both_directions():
    for text in ("sa1 ab0 ba0 bt1 sb5 at6", "sa1 ab0 bc0 cb0 ba0 ct1 sc5 at6", "sa1 ab-2 ba2 bt1 sb5 at6"):
        routes = frp.disjoint_paths(graph_of_text(text), "s", "t")
        assert [len(route.edges) for route in routes] == [2, 2]


def test_tiny_weights_beside_huge_potentials():
    graph = graph_of_text("st9e-9 st8e-9 st2e-9 st1e-9 ps-1e15")
    assert [route.edges for route in frp.disjoint_paths(graph, "s", "t")] == [[3], [2]]


def test_a_node_has_one_route_to_itself_unless_it_has_failed():
    oracle = frp.build_oracle(graph_of_text("ab1 ba1"), "search")
    assert frp.disjoint_paths(oracle, "a", "a") == [(0, ["a"], [])]
    assert frp.disjoint_paths(oracle.scenario(failed_nodes=["a"]), "a", "a") == []
    assert frp.disjoint_paths(oracle, "a", "b", k=0) == []


def test_shared_risks():
    ducts = ["north", ["south", "river"], None, "river", "north", "north"]
    graph = graph_of_text("st1 sa1 at1 st3 st4 ta1", edge_properties={"duct": ducts})
    routes = frp.disjoint_paths(graph, "s", "t", 3, groups="duct")
    assert routes.shared_risks == {"river": [1, 2]}
    assert routes.to_pandas()["shared_risks"].tolist() == [[], ["river"], [], ["river"]]
    assert pickle.loads(pickle.dumps(routes)) == routes

    groups = {"direct": [("s", "t")], "one route": [1, 2]}
    assert frp.disjoint_paths(graph, "s", "t", 3, groups=groups).shared_risks == {"direct": [0, 2]}
    assert frp.disjoint_paths(graph, "s", "t", groups=groups).shared_risks == {}
    assert frp.disjoint_paths(graph, "s", "t").shared_risks is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": -1}, "k=-1"),
        ({"k": 1.5}, "k=1.5"),
        ({"disjoint": "links"}, "'edges' or 'nodes'"),
        ({"groups": [0]}, "groups must be"),
        ({"groups": {"duct": [7]}}, "The group 'duct': There is no edge 7"),
        ({"group": "duct"}, "Did you mean 'groups'"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.disjoint_paths(graph_of_text("st1"), "s", "t", **options)
