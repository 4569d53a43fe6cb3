"""Both failures on the route (Lemmas 7, 12 and 13). All values are excesses over the route's length.

A *jump* goes from one node of the route to another without its arcs. A detour round arcs i < j either jumps
over both, or lands between them, works its way back by further jumps, and jumps out.

Running minima replace the paper's range trees. Lemma 7's proof is not printed there; see `backward`.
"""

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.dijkstra import arcs_from_root, plant, settle
from neo4j_frp.kernels.heap import new_heap
from neo4j_frp.kernels.min_plus import sweep_down
from neo4j_frp.tables.cubic.spine import Spine
from neo4j_frp.workers import on_all_cores

_COLUMNS = 128  # a task


class OnRoute:
    """O(h m log n + h^3) time and O(h n) space."""

    def __init__(self, spine: Spine, *, joined: bool = True) -> None:
        self._spine, size = spine, len(spine.nodes)
        self._trees = np.empty((size, len(spine.position)), np.uint32)  # x, node -> arc into it from p_x
        self.jump = np.empty((size, size))  # x, y
        on_all_cores("Searching from each node of the route", size, self._jumps_from)

        beyond = np.tri(size, dtype=np.bool_)  # row, column -> column <= row
        from_prefix = np.minimum.accumulate(self.jump, axis=0)
        self.excess = _least_after(
            from_prefix
        )  # i, j -> without arcs i <= j. So far, by one jump (Lemma 12).
        # i, k -> from before arc i to p_k; and q, j -> from p_q to past arc j
        self.enter = np.minimum.accumulate(np.where(beyond, np.inf, from_prefix), axis=1)
        to_suffix = np.where(beyond.T, _least_after(self.jump), np.inf)
        self.leave = np.ascontiguousarray(np.minimum.accumulate(to_suffix[::-1], axis=0)[::-1])

        # q, k -> from p_k back to p_q on no arc of the route outside that stretch. From the lowest node
        # above q that it visits, such a path follows the route and then jumps once.
        self.backward = np.full((size, size), np.inf)
        np.fill_diagonal(self.backward, 0)
        _sweep("Walking backwards", self.backward, np.zeros((size, size)), self.jump.T.copy(), self.backward)
        if joined:  # Lemma 13
            _sweep("Joining detours", self.leave, self.backward, self.enter, self.excess)

    @staticmethod
    def bytes_needed(size: int, node_count: int) -> int:
        return 4 * size * node_count + 80 * size**2

    def jumps(self, i: int, j: int) -> list[tuple[int, int]]:
        """Those of a best detour round arcs i <= j, which must have one."""
        over = self._best_jump(range(i + 1), range(j + 1, len(self.jump)))
        return (
            [over] if self.jump[over] <= self.excess[i, j] else self.jumps_between(i, j, range(i + 1, j + 1))
        )

    def jumps_between(self, i: int, j: int, turns: range) -> list[tuple[int, int]]:
        """Those of a best detour that lands between the two arcs, and turns back at one of these nodes."""
        qs, ks = slice(i + 1, j + 1), slice(turns.start, turns.stop)
        ways = self.enter[i, ks] + self.backward[qs, ks] + self.leave[qs, j, None]
        row, column = divmod(int(ways.argmin()), len(turns))
        q, k = i + 1 + row, turns[column]
        jumps = [self._best_jump(range(q, j + 1), range(j + 1, len(self.jump)))]
        while q < k:
            reached = self.backward[q + 1 : k + 1, k]
            x = int((np.minimum.accumulate(reached) + self.jump[q + 1 : k + 1, q]).argmin())
            jumps.append((q + 1 + x, q))
            q += 1 + int(reached[: x + 1].argmin())
        return [self._best_jump(range(i + 1), range(i + 1, k + 1)), *reversed(jumps)]

    def path(self, i: int, j: int, jumps: list[tuple[int, int]] | None = None) -> Ids:
        spine, pieces, at = self._spine, [], 0
        for x, y in jumps or self.jumps(i, j):
            pieces += [spine.arcs[at:x], arcs_from_root(spine.off_route, self._trees[x], int(spine.nodes[y]))]
            at = y
        return spine.completed(np.concatenate(pieces), i, j)

    def _jumps_from(self, x: int) -> None:
        csr, nodes = self._spine.off_route, self._spine.nodes
        dist = np.empty(len(self._spine.position))
        settle(plant(csr, int(nodes[x]), dist, self._trees[x], new_heap(len(csr.head) + 1)), nodes)
        self.jump[x] = dist[nodes]

    def _best_jump(self, starts: range, ends: range) -> tuple[int, int]:
        x, y = divmod(self.jump[starts.start : starts.stop, ends.start : ends.stop].argmin(), len(ends))
        return starts[x], ends[y]


def _least_after(matrix: Floats) -> Floats:
    """For each entry, the least one to its right."""
    least = np.full(matrix.shape, np.inf)
    least[:, :-1] = np.minimum.accumulate(matrix[:, :0:-1], axis=1)[:, ::-1]
    return least


def _sweep(step: str, source: Floats, before: Floats, after: Floats, out: Floats) -> None:
    def columns(task: int) -> None:  # the longest first
        high = len(out) - task * _COLUMNS
        sweep_down(source, before, after, out, max(0, high - _COLUMNS), high)

    on_all_cores(step, -(-len(out) // _COLUMNS), columns)
