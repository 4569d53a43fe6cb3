"""All single failures of many routes, in arrays that are small enough to keep thousands of."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.analysis.routes.detours import NO_DETOUR, Detours, DetourTracer
from neo4j_frp.graph import Key
from neo4j_frp.graph.route import nodes_along
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.options import TableSpec
from neo4j_frp.tables.planner import plan_table

if TYPE_CHECKING:
    from distributed import Client

_ROUTES_PER_BLOCK = 8


@dataclass
class RouteTable:
    """Nodes and edges are numbers of the oracle's graph. There are none if the target is cut off."""

    distance: float
    nodes: Ids
    edges: Ids
    deltas: Floats  # for each edge, what its failure adds; infinite if that cuts the target off
    node_deltas: Floats  # likewise for each node, and so infinite for both ends
    detours: Detours

    @property
    def reachable(self) -> bool:
        return self.distance < math.inf

    @property
    def cut_count(self) -> int:
        """How many of its edges have no detour."""
        return int(np.isinf(self.deltas).sum())

    @property
    def node_cut_count(self) -> int:
        """How many of the nodes between its ends have no detour."""
        is_cut = np.isinf(self.node_deltas[1:-1])
        return len(set(self.nodes[1:-1][is_cut].tolist()))  # a route may meet one twice

    @property
    def worst_delta(self) -> float:
        """The most that a failed edge adds, among those that have a detour."""
        return float(self.deltas.max(where=self.deltas < np.inf, initial=0))


def no_route() -> RouteTable:
    detours = Detours(of_edge=[], of_node=[], leaves=[], rejoins=[], starts=[0], nodes=NOTHING)
    return RouteTable(math.inf, NOTHING, NOTHING, np.empty(0), np.empty(0), detours)


def solve_routes(
    oracle: Oracle, pairs: Sequence[tuple[Key, Key]], client: "Client | None" = None
) -> list[RouteTable]:
    """A table for each pair, on all cores or on a Dask cluster, to which the oracle is sent."""
    tables: list[RouteTable] = []
    run_blocks(
        "Solving routes",
        blocks=range(math.ceil(len(pairs) / _ROUTES_PER_BLOCK)),
        work=_Request(oracle, pairs).solve_block,
        take_result=tables.extend,
        client=client,
    )
    return tables


@dataclass
class _Request:
    """It pickles, for Dask's workers."""

    oracle: Oracle
    pairs: Sequence[tuple[Key, Key]]

    def solve_block(self, block: int) -> list[RouteTable]:
        first = block * _ROUTES_PER_BLOCK
        return [_solve(self.oracle, *pair) for pair in self.pairs[first : first + _ROUTES_PER_BLOCK]]


def _solve(oracle: Oracle, source: Key, target: Key) -> RouteTable:
    by_edge = plan_table(oracle, TableSpec(source, target))
    by_node = plan_table(oracle, TableSpec(source, target, fail="nodes"))
    if by_edge._answers is None or by_node._answers is None:
        return no_route()
    graph = oracle.graph
    edges = by_edge._answers.edges
    nodes = nodes_along(graph, graph.keys.node(source), edges)
    tracer = DetourTracer(graph, nodes, edges)

    of_edge = []
    for place, length in enumerate(by_edge._answers.lengths.tolist()):
        of_edge.append(tracer.round_edge(place, length, partial(by_edge._answers.path, place)))

    node_deltas = np.full(len(nodes), np.inf)
    of_node = [NO_DETOUR] * len(nodes)
    for position, node in enumerate(nodes[1:-1].tolist(), start=1):
        length, path = _without_node(by_node._answers, node, unfailed=by_node._unfailed)
        node_deltas[position] = length - by_node._unfailed
        of_node[position] = tracer.round_node(position, length, path)

    return RouteTable(
        distance=by_edge._unfailed,
        nodes=nodes,
        edges=edges,
        deltas=by_edge._answers.lengths - by_edge._unfailed,
        node_deltas=node_deltas,
        detours=tracer.detours(of_edge, of_node),
    )


def _without_node(answers: Answers, node: int, *, unfailed: float) -> tuple[float, Callable[[], Ids]]:
    """Of equally short routes, these answers may have another than the edges'. That may avoid the node."""
    place = answers.place_of.get(node)
    if place is None:
        return unfailed, lambda: answers.edges
    return float(answers.lengths[place]), partial(answers.path, place)
