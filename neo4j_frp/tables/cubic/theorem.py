"""Theorem 1: all answers for two failures, from those with both on the route and those with one."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.budget import Rejected
from neo4j_frp.tables.answers import Answers
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.spine import Spine
from neo4j_frp.tables.trees import Trees
from neo4j_frp.workers import on_all_cores

ARC_WORK = 3  # about nanoseconds to scan one


def solve_cubic(trees: Trees, failed: Ids, skip: Ids, *, pairs: bool, memory_limit: int | None) -> Answers:
    """One or two more failures, on a graph that still has a route without the failed.

    For failures off the route, searching is nearly always faster than building the oracle, but may be
    quartic. So it goes first, and gives way once its counted work foretells more than the oracle's.
    """
    spine = Spine(trees.graph, trees.arcs_without(failed), trees.s, trees.t, nodes_fail=trees.nodes_fail)
    on_route, total = OnRoute(spine, pairs=pairs), spine.along[-1]
    failing, which = spine.failing(spine.arcs)
    arc = np.arange(len(spine.arcs))[which]  # place -> its arc's index on the route

    def path(first: int, second: int) -> Ids:
        return spine.edges(on_route.path(int(arc[first]), int(arc[second])))

    lengths = np.where(np.isin(failing, skip), np.nan, total + on_route.excess[arc, arc])
    root = Answers(spine.edges(spine.arcs), failing, lengths, lambda place: path(place, place))
    if not pairs:
        return root

    places, elsewhere = root.survivable, np.concatenate((skip, failing))
    place_of = np.full(max(trees.graph.node_count, trees.graph.edge_count), -1, np.int32)
    place_of[failing], place_of[skip] = np.arange(len(failing)), -1

    def join(first: int, off_route: Answers | None) -> None:
        assert off_route is not None
        second = place_of[off_route.failing]
        later = second > first
        off_route.lengths[later] = total + on_route.excess[arc[first], arc[second[later]]]
        root.below[first] = replace(
            off_route,
            path=lambda place: path(first, second[place]) if later[place] else off_route.path(place),
        )

    scanned, budget = [0], [OffRoute.work(spine) / ARC_WORK]

    def search(task: int) -> None:
        first = places[task]
        if first not in root.below and scanned[0] * len(places) < budget[0] * (len(root.below) + 1):
            join(first, trees.solve(np.append(failed, failing[first]), elsewhere))
            scanned[0] += root.below[first].scanned

    on_all_cores("Searching round each detour", len(places), search)
    if len(root.below) < len(places):
        with suppress(Rejected):
            oracle = OffRoute(spine, memory_limit)
            for first in set(places) - set(root.below):
                join(first, oracle.without(int(arc[first]), elsewhere))
        budget[0] = np.inf
        on_all_cores("Searching round each detour", len(places), search)
    return root
