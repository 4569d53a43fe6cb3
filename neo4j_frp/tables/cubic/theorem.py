"""Theorem 1: all answers for two failures, from those with both on the route and those with one."""

from contextlib import suppress

import numpy as np

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.budget import Rejected
from neo4j_frp.tables.answers import Answers
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.pairs import PairTable
from neo4j_frp.tables.cubic.spine import Spine
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.workers import on_all_cores

_ARC_WORK = 3  # about nanoseconds to scan one


def solve_cubic(trees: Trees, failed: Ids, skip: Ids, *, pairs: bool, options: TableOptions) -> Answers:
    """One or two more failures, on a graph that still has a route without the failed.

    For failures off the route, searching is nearly always faster than building the oracle, but may be
    quartic. So it goes first, and gives way once its counted work foretells more than the oracle's.
    """
    spine = Spine(trees.graph, trees.arcs_without(failed), trees.s, trees.t, nodes_fail=trees.nodes_fail)
    on_route = OnRoute(spine, joined=pairs)
    table = PairTable(spine, on_route.excess, on_route.path, skip)
    root, places = table.root, table.root.survivable if pairs else []
    scanned, budget = 0, OffRoute.work(spine) / _ARC_WORK

    def search(task: int) -> None:
        nonlocal scanned
        first = places[task]
        if first not in root.below and scanned * len(places) < budget * (len(root.below) + 1):
            found = trees.solve(np.append(failed, root.failing[first]), table.elsewhere)
            assert found is not None
            table.join(first, found)
            scanned += found.scanned

    on_all_cores("Searching round each detour", len(places), search)
    if len(root.below) < len(places):
        with suppress(Rejected):
            oracle = OffRoute(spine, options.memory_limit)
            for first in set(places) - set(root.below):
                table.join(first, oracle.without(table.arc(first), table.elsewhere))
        budget = np.inf
        on_all_cores("Searching round each detour", len(places), search)
    return root
