"""A demand as it is routed while nothing fails, from which the loads under any failure follow."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.demand_rows import DemandColumns
from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.analysis.loads.kernels.moved import Crossing, Moves, find_moves
from neo4j_frp.analysis.loads.kernels.order import near_ones_together
from neo4j_frp.analysis.loads.kernels.repair import Repair
from neo4j_frp.analysis.loads.kernels.reroute import NOISE, Normal, Shift, loads_without
from neo4j_frp.analysis.loads.kernels.routing import Routes, route_targets
from neo4j_frp.analysis.loads.network import Network
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.errors import InputError
from neo4j_frp.graph.rounding import merge_ties
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.oracles.budget import too_large, within_free_memory

_BYTES_PER_NODE_AND_TARGET = 32  # of `Routes`
_LINKS_PER_BLOCK = 500_000  # counted and not timed, because the blocks fix the order of float sums


class Scratch(NamedTuple):
    repair: Repair
    shift: Shift


class MovedVolumes(NamedTuple):
    """A list of demands, with how much of each crosses a link before a failure and after it."""

    source: Ids
    target: Ids
    volume: Floats
    before: Floats
    after: Floats


class Routing:
    """Each node's distance, hops and flow for each target, and each link's load. Threads may share it.

    Attributes:
        targets: column -> node.
        unreachable_volume: Of the demands that have no route.
    """

    def __init__(self, network: Network, demand: DemandColumns, capacity: Floats) -> None:
        """`capacity` is by link. No demand may lead from a node to itself."""
        self.network = network
        self.targets = _in_good_order(network, demand.targets)
        self._pool = ScratchPool()
        self._columns_per_block = 1 + _LINKS_PER_BLOCK // (len(network.links.tail) + network.node_count + 1)

        sources = network.starts[demand.sources]
        column_of_node = np.empty(network.node_count, np.uint32)
        column_of_node[self.targets] = np.arange(len(self.targets))
        columns = column_of_node[demand.targets]
        self.routes = _empty_routes(network.node_count, len(self.targets))
        np.add.at(self.routes.volume, (sources, columns), demand.volumes)
        load = self._route_all()
        has_no_route = self.routes.distance[sources, columns] == np.inf
        self.unreachable_volume = float(demand.volumes[has_no_route].sum())

        (loaded,) = load[: network.link_count].nonzero()
        utilization = load[loaded] / capacity[loaded]
        order = np.argsort(-without_noise(utilization), kind="stable")
        self.normal = Normal(frozen(load), frozen(capacity), frozen(loaded[order].astype(np.uint32)))

    def loads_without(self, failed: Ids) -> Floats:
        """Each link's load while these links have failed. None may be listed twice."""
        load = self.normal.load.copy()
        with self.borrowed_scratch() as scratch:
            loads_without(self.network.links, self.routes, self.normal, frozen(failed), load, *scratch)
        return load

    def moves(self, failed: Ids, link: int) -> MovedVolumes:
        """The demands that send more over the link while those others have failed."""
        network = self.network
        failed = frozen(failed)
        before = _new_crossing(network.node_count)
        after = _new_crossing(network.node_count)
        room = network.node_count * min(self._columns_per_block, len(self.targets))
        found = Moves(np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room), np.empty(room))
        parts = [[values[:0] for values in found]]
        with self.borrowed_scratch() as (repair, _):
            for block in range(self._block_count):
                stop_if_abandoned()
                first, end = self._columns_of(block)
                count = find_moves(
                    network.links, self.routes, failed, link, first, end, repair, before, after, found
                )
                parts.append([values[:count].copy() for values in found])

        moves = Moves._make(map(np.concatenate, zip(*parts, strict=True)))
        volume = self.routes.volume[moves.source, moves.column]
        return MovedVolumes(
            source=network.nodes_of(moves.source),
            target=self.targets[moves.column],
            volume=volume,
            before=volume * moves.before,
            after=volume * moves.after,
        )

    @contextmanager
    def borrowed_scratch(self) -> Iterator[Scratch]:
        """Working memory from the pool. After an error its state is unknown, so it is dropped."""
        scratch = self._pool.borrow(_new_scratch, self.network.node_count, len(self.network.links.tail))
        yield scratch
        self._pool.give_back(_new_scratch, scratch)

    @property
    def _block_count(self) -> int:
        return -(-len(self.targets) // self._columns_per_block)

    def _columns_of(self, block: int) -> tuple[int, int]:
        first = block * self._columns_per_block
        return first, min(first + self._columns_per_block, len(self.targets))

    def _route_all(self) -> Floats:
        links = self.network.links
        total = np.zeros(len(links.tail))

        def route_block(block: int) -> Floats:
            first, end = self._columns_of(block)
            load = np.zeros_like(total)
            route_targets(links, self.targets, first, end, self.routes, load, self.network.new_search())
            return load

        def add(load: Floats) -> None:
            np.add(total, load, out=total)

        run_blocks(
            "Routing the demand",
            blocks=range(self._block_count),
            work=route_block,
            take_result=add,
            client=None,
        )
        return total


def without_noise(amounts: Floats) -> Floats:
    """Make amounts of traffic equal if they differ only by rounding."""
    return merge_ties(amounts, amounts * (NOISE / 2))


def _in_good_order(network: Network, targets: Ids) -> Ids:
    """Each target once. A failure does much the same to targets that are near each other.

    So if they follow each other, the processor finds the nodes in its cache and predicts the branches.
    """
    is_target = np.zeros(network.node_count, np.bool_)
    is_target[targets] = True
    nodes = near_ones_together(network.links, network.links.weight.argsort(kind="stable"))
    return frozen(nodes[is_target[nodes]])


def _empty_routes(node_count: int, target_count: int) -> Routes:
    with within_free_memory():
        shortage = too_large(_BYTES_PER_NODE_AND_TARGET * node_count * target_count, None)
    if shortage:
        raise InputError(
            f"The routes to {target_count:,} targets need about {shortage}. Use a demand with fewer targets."
        )
    shape = (node_count, target_count)
    return Routes(
        distance=np.empty(shape),
        volume=np.zeros(shape),
        flow=np.zeros(shape),
        first_hop=np.zeros(shape, np.uint32),
        hop_count=np.zeros(shape, np.uint32),
    )


def _new_scratch(node_count: int, link_count: int) -> Scratch:
    repair = Repair(
        has_failed=np.zeros(link_count, np.bool_),
        hops_lost=np.zeros(node_count, np.uint32),
        changed=np.empty(node_count, np.uint32),
        is_displaced=np.zeros(node_count, np.bool_),
        displaced=np.empty(node_count, np.uint32),
        distance=np.empty(node_count),
        settled=np.empty(node_count, np.uint32),
        heap=new_heap(node_count + link_count),
    )
    shift = Shift(
        arriving=np.zeros(node_count),
        is_queued=np.zeros(node_count, np.bool_),
        hops=np.empty(link_count, np.uint32),
        change=np.zeros(link_count),
        is_touched=np.zeros(link_count, np.bool_),
        touched=np.empty(link_count, np.uint32),
        touched_count=np.zeros(1, np.int64),
    )
    return Scratch(repair, shift)


def _new_crossing(node_count: int) -> Crossing:
    return Crossing(
        share=np.zeros(node_count),
        is_listed=np.zeros(node_count, np.bool_),
        nodes=np.empty(node_count, np.uint32),
    )
