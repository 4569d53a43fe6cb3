"""Two failures that are both on the route: Lemmas 7, 12 and 13 of Vassilevska Williams et al. (2022).

A *jump* is a shortest path from one node of the route to another that takes none of the route's arcs. The
best detour round arcs i < j has one of two shapes:

- It jumps over both (Lemma 12).
- It jumps in between them, follows the route to some p_k, works its way back by further jumps to some p_q,
  follows the route again, and jumps out (Lemma 13). Lemma 7 gives the cost of working back.

All values are excesses over the route's length; see `routed_graph.py`. Running minima replace the paper's
range trees. The paper does not print its proof of Lemma 7, so `OnRoute._work_back` is a derivation.
"""

import math
from typing import TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.dijkstra import arcs_from_root, plant, settle
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.min_plus import lower_rows_from_last
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.workers import on_all_cores

Jump: TypeAlias = tuple[int, int]  # (x, y), from p_x to p_y

_COLUMNS_A_TASK = 128


class OnRoute:
    """The best detour round each arc of the route and each two, in O(h m log n + h^3) time and O(h n) space.

    Attributes:
        jump: x, y -> the jump from p_x to p_y.
        enter: i, k -> the best jump from before arc i to after it, and no further than p_k.
        backward: q, k -> the best way from p_k back to p_q that takes no arc of the route outside the two.
        leave: q, j -> the best jump from p_q or later, but before arc j, to after it.
        excess: i, j -> the best detour round arcs i <= j. Unless `with_pairs`, only i = j is final.
    """

    def __init__(self, routed: RoutedGraph, *, with_pairs: bool = True) -> None:
        self._routed = routed
        size = len(routed.nodes)
        self._via = np.empty((size, routed.node_count), np.uint32)  # x, node -> last arc on the way from p_x
        self.jump = np.empty((size, size))
        on_all_cores("Searching from each node of the route", size, self._find_jumps_from)

        up_to_diagonal = np.tri(size, dtype=np.bool_)  # row, column -> column <= row
        from_before = np.minimum.accumulate(self.jump, axis=0)  # i, y -> the best from before arc i to p_y
        to_after = _least_to_the_right(self.jump)  # x, j -> the best from p_x to after arc j
        self.enter = np.minimum.accumulate(np.where(up_to_diagonal, np.inf, from_before), axis=1)
        self.leave = _least_from_here_down(np.where(up_to_diagonal.T, to_after, np.inf))
        self.backward = self._work_back()

        self.excess = _least_to_the_right(from_before)  # one jump over both arcs
        if with_pairs:
            _lower("Joining detours", self.excess, source=self.leave, before=self.backward, after=self.enter)

    @staticmethod
    def bytes_needed(route_nodes: int, node_count: int) -> int:
        """For a tree from each node of the route, and up to ten square matrices of floats at once."""
        return 4 * route_nodes * node_count + 10 * 8 * route_nodes**2

    def path(self, i: int, j: int) -> Ids:
        """The arcs of a best route from s to t without arcs i <= j. There must be one."""
        return self.path_by(self.jumps(i, j), i, j)

    def path_by(self, jumps: list[Jump], i: int, j: int) -> Ids:
        """The arcs of the route from s to t that gets round arcs i <= j by these jumps."""
        routed = self._routed
        pieces = []
        position = 0
        for x, y in jumps:
            pieces.append(routed.arcs[position:x])
            pieces.append(arcs_from_root(routed.off_route, self._via[x], int(routed.nodes[y])))
            position = y
        return routed.whole_route(np.concatenate(pieces), i, j)

    def jumps(self, i: int, j: int) -> list[Jump]:
        """The jumps of a best detour round arcs i <= j. There must be one."""
        over_both = self._best_jump(starts=range(i + 1), ends=range(j + 1, len(self.jump)))
        if self.jump[over_both] <= self.excess[i, j]:
            return [over_both]
        return self.jumps_between(i, j, turns=range(i + 1, j + 1))

    def jumps_between(self, i: int, j: int, turns: range) -> list[Jump]:
        """The jumps of a best detour that lands between arcs i and j, and turns back at one of `turns`."""
        each_q = slice(i + 1, j + 1)
        each_k = slice(turns.start, turns.stop)
        costs = self.enter[i, each_k] + self.backward[each_q, each_k] + self.leave[each_q, j, np.newaxis]
        row, column = divmod(int(costs.argmin()), len(turns))
        q = i + 1 + row
        k = turns[column]
        jump_in = self._best_jump(starts=range(i + 1), ends=range(i + 1, k + 1))
        jump_out = self._best_jump(starts=range(q, j + 1), ends=range(j + 1, len(self.jump)))
        return [jump_in, *self._jumps_back(k, q), jump_out]

    def _find_jumps_from(self, x: int) -> None:
        csr = self._routed.off_route
        nodes = self._routed.nodes
        dist = np.empty(self._routed.node_count)
        tree = plant(csr, int(nodes[x]), dist, self._via[x], new_heap(len(csr.head) + 1))
        settle(tree, nodes)
        self.jump[x] = dist[nodes]

    def _work_back(self) -> Floats:
        """The matrix `backward` (Lemma 7).

        Take the lowest node above p_q that a way from p_k back to p_q visits. From there the way follows the
        route, and then jumps once, to p_q. So each row follows from the rows below it.
        """
        backward = np.full(self.jump.shape, np.inf)
        np.fill_diagonal(backward, 0)
        along_route = np.zeros(self.jump.shape)
        _lower("Walking backwards", backward, source=backward, before=along_route, after=self.jump.T.copy())
        return backward

    def _jumps_back(self, k: int, q: int) -> list[Jump]:
        """The jumps of the way that costs `backward[q, k]`. They are found from the last to the first."""
        jumps = []
        while q < k:
            above = q + 1
            back_to = self.backward[above : k + 1, k]  # from p_k to each node above p_q
            then_along_route = np.minimum.accumulate(back_to)
            last_start = int((then_along_route + self.jump[above : k + 1, q]).argmin())
            jumps.append((above + last_start, q))
            q = above + int(back_to[: last_start + 1].argmin())
        return jumps[::-1]

    def _best_jump(self, starts: range, ends: range) -> Jump:
        candidates = self.jump[starts.start : starts.stop, ends.start : ends.stop]
        row, column = divmod(int(candidates.argmin()), len(ends))
        return starts[row], ends[column]


def _least_to_the_right(matrix: Floats) -> Floats:
    """For each entry, the least of those to its right."""
    least = np.full(matrix.shape, np.inf)
    from_the_right = matrix[:, 1:][:, ::-1]
    least[:, :-1] = np.minimum.accumulate(from_the_right, axis=1)[:, ::-1]
    return least


def _least_from_here_down(matrix: Floats) -> Floats:
    """For each entry, the least of itself and those below it."""
    return np.ascontiguousarray(np.minimum.accumulate(matrix[::-1], axis=0)[::-1])


def _lower(step: str, out: Floats, *, source: Floats, before: Floats, after: Floats) -> None:
    """Lower each `out[i, c]` to the least `source[q, c] + before[q, k] + after[i, k]`, i < q <= k <= c."""

    def lower_columns(task: int) -> None:
        high = len(out) - task * _COLUMNS_A_TASK  # the last columns take longest, so they go first
        low = max(0, high - _COLUMNS_A_TASK)
        lower_rows_from_last(source, before, after, out, low, high)

    on_all_cores(step, math.ceil(len(out) / _COLUMNS_A_TASK), lower_columns)
