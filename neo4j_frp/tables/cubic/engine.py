"""The `cubic` engine: two failures by Theorem 1 of Vassilevska Williams, Woldeghebriel and Xu (2022).

When both failures are on the route, `OnRoute` has the answer. When the second is off the route, there are two
methods:

- Run `trees` once for each first failure. That is nearly always faster, but may take O(n^4) time.
- Build a single-failure oracle and ask it, as the paper's Lemma 11 does; see `off_route.py`.

So the engine starts with `trees` and counts the arcs that it searches. It switches to the oracle if the
searches still to come would take clearly longer than building that.

Only the theorem's randomised version is built. The random choices affect the time, and never a distance.
"""

import logging
import random
import threading

import numpy as np

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.budget import Rejected
from neo4j_frp.tables.answers import Answers
from neo4j_frp.tables.cubic.auxiliary import AuxiliaryGraph
from neo4j_frp.tables.cubic.build_work import estimate_build_work, least_build_work
from neo4j_frp.tables.cubic.off_route import OffRoute
from neo4j_frp.tables.on_route import OnRoute
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.pairs import PairTable
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.workers import on_all_cores

log = logging.getLogger(__name__)

_ARC_WORK = 3  # about the nanoseconds that a search takes to scan one arc
_LEAST_SAMPLE = 8  # first failures that are searched before the oracle is considered
_BUILD_MARGIN = 2  # the build may take this many times its estimate, whereas the searches were counted


class CubicEngine:
    """Solves the last two levels of one table, or with `with_pairs=False` a table for one failure."""

    def __init__(self, trees: Trees, options: TableOptions, *, with_pairs: bool) -> None:
        self._trees = trees
        self._memory_limit = options.memory_limit
        self._with_pairs = with_pairs
        self._warned = threading.Lock()  # taken by the first warning, and never released

    @staticmethod
    def bytes_needed(route_nodes: int, node_count: int) -> int:
        """The memory for one call of `solve`. The oracle is not counted, as it is built only if it fits."""
        return OnRoute.bytes_needed(route_nodes, node_count)

    def solve(self, failed: Ids, skip: Ids) -> Answers:
        """Answer for two more failures that are not in `skip`. There must be a route without `failed`."""
        routed = RoutedGraph(self._trees, failed)
        on_route = OnRoute(routed, with_pairs=self._with_pairs)
        table = PairTable(routed, excess=on_route.excess, path=on_route.path, skip=skip)
        if not self._with_pairs:
            return table.root

        second_failures = SecondFailures(self._trees, failed, routed, table)
        places = second_failures.search_until_oracle_pays(table.root.places_with_detours)
        if places:
            try:
                second_failures.ask_oracle(places, self._memory_limit)
            except Rejected as why:
                self._warn_once(why)
                second_failures.search([place for place in places if place not in table.root.below])
        return table.root

    def _warn_once(self, why: Rejected) -> None:
        if self._warned.acquire(blocking=False):
            log.warning(
                "The cubic engine goes on searching, which is as exact but slower here than switching to a "
                "single-failure oracle. %s %s to let it switch.",
                why,
                why.remedy,
            )


class SecondFailures:
    """Adds to a `PairTable`, for some places of its route, the second failures on the detour round each."""

    def __init__(self, trees: Trees, failed: Ids, routed: RoutedGraph, table: PairTable) -> None:
        self._trees = trees
        self._failed = failed
        self._routed = routed
        self._table = table
        self._build_work: float | None = None

    def search_until_oracle_pays(self, places: list[int]) -> list[int]:
        """Search these places on all cores, and return any that are better left to the oracle.

        The order is random, so that those searched are a fair sample of the rest: neighbours on the route
        tend to cost alike.
        """
        shuffled = random.Random(0).sample(places, len(places))
        scanned: list[int] = []  # arcs, for each place that has been searched
        left: list[int] = []

        def search_or_leave(task: int) -> None:
            place = shuffled[task]
            if left or self._oracle_pays(scanned, remaining=len(places) - task):
                left.append(place)
            else:
                scanned.append(self._search_one(place))

        on_all_cores("Searching round each detour", len(places), search_or_leave)
        return left

    def search(self, places: list[int]) -> None:
        """Search all these places, on all cores."""
        on_all_cores("Searching round each detour", len(places), lambda task: self._search_one(places[task]))

    def ask_oracle(self, places: list[int], memory_limit: int | None) -> None:
        """Solve these places by Lemma 11.

        Raises `Rejected` if some are left: the oracle does not fit, or is not precise enough for them.
        """
        table = self._table
        auxiliary = AuxiliaryGraph(self._routed)
        precise = [place for place in places if auxiliary.is_precise_for(table.root.lengths[place])]
        # The switch was decided on for all these places, and may not pay for only a few of them.
        if 2 * len(precise) >= len(places):
            off_route = OffRoute(self._routed, auxiliary, memory_limit)
            for place in precise:
                table.add_detour(place, off_route.answers(table.arc_at(place), table.not_asked))
        if len(precise) < len(places):
            raise Rejected(
                "The oracle adds weights as 64-bit integers, and the largest weights leave too few digits "
                "for the shortest detours.",
                "Round the smallest weights or lower the largest",
            )

    def _search_one(self, place: int) -> int:
        """Solve one place with `trees`, and return how many arcs its searches scanned."""
        table = self._table
        failed = np.concatenate((self._failed, table.root.failing[place : place + 1]))
        answers = self._trees.solve(failed, table.not_asked)
        assert answers is not None  # the place has a detour
        table.add_detour(place, answers)
        return answers.scanned

    def _oracle_pays(self, scanned: list[int], remaining: int) -> bool:
        """Whether building the oracle is quicker than searching so many more places like those `scanned`."""
        if len(scanned) < _LEAST_SAMPLE:
            return False
        search_work = _ARC_WORK * remaining * sum(scanned) / len(scanned)
        # The estimate grows a few trees, so it is made only if the answer may be yes, and then kept.
        if search_work <= least_build_work(self._routed):
            return False
        if self._build_work is None:
            self._build_work = estimate_build_work(AuxiliaryGraph(self._routed).graph)
        return _BUILD_MARGIN * self._build_work < search_work
