"""Small graphs in which forbidden turns matter."""

import itertools
from dataclasses import replace

import neo4j_frp as frp
from tests.reference import Case, random_case

KINDS = ["ties", "zeros", "floats", "negative", "negative floats", "closed"]

#       N
#       |         From W one may not turn left at J. So the way to N goes round the block J E S J,
#   W - J - E     or else by the long road.
#       |  /
#       S
BLOCK = Case(
    nodes=list("WJESN"),
    edges=[("W", "J", 1), ("J", "N", 1), ("J", "E", 1), ("E", "S", 1), ("S", "J", 1), ("W", "N", 20)],
    turns=((0, 1),),
)


def cases_with_turns(kind, count, most_nodes=10):
    """Each turn is forbidden on the longest route that the earlier ones leave. Some cases have a zone."""
    candidates = (random_case(kind, seed, most_nodes) for seed in itertools.count())
    large_enough = ((case, rng) for case, rng in candidates if len(case.nodes) > 4)
    for number, (case, rng) in enumerate(itertools.islice(large_enough, count)):
        zones = rng.sample(case.nodes, 1) if number % 4 == 3 else []
        case = replace(case, edges=case.edges[: 3 * len(case.nodes)], zones=tuple(zones))
        for _ in range(rng.randint(2, 6)):
            turns = list(itertools.pairwise(longest_route(case).edges))
            if turns:
                case = replace(case, turns=(*case.turns, rng.choice(turns)))
        yield case, rng


def longest_route(case):
    """The shortest route with the most edges."""
    oracle = frp.build_oracle(case.graph(), "search")
    routes = itertools.starmap(oracle.route, itertools.product(case.nodes, repeat=2))
    return max(filter(None, routes), key=lambda route: len(route.edges))


def farthest_pair(case):
    nodes = longest_route(case).nodes
    return nodes[0], nodes[-1]


def all_routes(case, source, target):
    """The edges of every legal route that has no needless loop."""

    def extend(nodes, edges):
        if nodes[-1] == target:
            yield edges
            return
        for edge, (tail, head, weight) in enumerate(case.edges):
            if tail != nodes[-1] or weight == float("inf") or head == source:
                continue
            if edges and (edges[-1], edge) not in case.legal_turns:
                continue
            earlier_arrivals = [each for each in edges[:-1] if case.edges[each][1] == tail]
            if all((arrival, edge) in case.turns for arrival in earlier_arrivals) and edge not in edges:
                yield from extend([*nodes, head], [*edges, edge])

    return list(extend([source], []))
