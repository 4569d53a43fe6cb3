"""Disjoint routes on a graph with forbidden turns. `graph/junctions.py` defines the words.

A flow in the expanded graph obeys the turns, but its routes may still *clash*. Two may cross a split junction
by different ports, or use one link in opposite directions, where they can no longer trade their remainders.
Such problems are NP-hard (Szeider, 2003), so this is a branch and bound. Each clash gives two branches, which
close different edges, and the best flow of all branches is looked at next.

A junction at which routes clash is then passed once only, and such a link is used in one direction only. That
rules out a route that would go round the block just there.
"""

import heapq
import itertools
import math
from collections.abc import Iterator

import numpy as np

from neo4j_frp.analysis.disjoint.flow import disjoint_edge_lists
from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import length_of
from neo4j_frp.graph.route import loopless
from neo4j_frp.kernels.csr import Ids

MOST_FLOWS = 2_000

_NO_EDGES = np.empty(0, np.uint32)


def legal_disjoint_edge_lists(graph: Graph, source: int, target: int, k: int, *, by_nodes: bool) -> list[Ids]:
    """Act as `disjoint_edge_lists`."""
    expanded = graph.expanded_between(source, target)
    queue: list[tuple[int, float, int, Ids, list[Ids]]] = []
    serial_numbers = itertools.count()

    def enqueue(closed: Ids) -> None:
        serial_number = next(serial_numbers)
        if serial_number == MOST_FLOWS:
            raise InputError(
                "The routes keep meeting at junctions with forbidden turns, and the search has given up. Ask "
                "for fewer routes, or for routes that share no edge."
            )
        weight = expanded.weight.copy()
        weight[closed] = np.inf
        paths = disjoint_edge_lists(expanded.raised(weight), source, target, k, by_nodes=by_nodes)
        cost = math.fsum(length_of(weight, path) for path in paths)
        heapq.heappush(queue, (-len(paths), cost, serial_number, closed, paths))

    enqueue(_NO_EDGES)
    while True:
        _, _, _, closed, paths = heapq.heappop(queue)
        branches = next(_clashes(graph, paths, by_nodes=by_nodes), None)
        if branches is None:
            return [loopless(graph, source, graph.junctions.own_edges(path)) for path in paths]
        for also_closed in branches:
            enqueue(np.concatenate((closed, also_closed)))


def _clashes(graph: Graph, paths: list[Ids], *, by_nodes: bool) -> Iterator[tuple[Ids, Ids]]:
    """For each clash between paths of the expanded graph, what its two branches close."""
    junctions = graph.junctions
    crossed: set[int] = set()  # the split junctions of the earlier paths
    taken: dict[tuple[int, int], int] = {}  # their edges, by the two ends
    for path in paths:
        edges = junctions.own_edges(path)
        ends = list(zip(graph.tail[edges].tolist(), graph.head[edges].tolist(), strict=True))
        for edge, (tail, head) in zip(edges.tolist(), ends, strict=True):
            if tail != head and (head, tail) in taken:
                yield np.array([edge], np.uint32), np.array([taken[head, tail]], np.uint32)
        taken.update(zip(ends, edges.tolist(), strict=True))

        if by_nodes:
            passed = graph.head[edges[:-1]]
            passed = passed[junctions.are_split(passed)]
            for junction in sorted(crossed.intersection(passed.tolist())):
                turns = junctions.turns_at(np.array([junction], np.uint32))
                own_turn = np.intersect1d(turns, path)[:1]
                yield own_turn, np.setdiff1d(turns, own_turn)
            crossed.update(passed.tolist())
