"""One failure on the route and one off it, through a single-failure oracle (Lemma 11).

The auxiliary graph lacks the route's arcs. Node a_i leads to each p_x with x <= i at its distance from s,
and each p_y with y > i leads to b_i at its distance to t; chains keep that to O(h) arcs. (The paper prints
the wrong index in the second weight.) The route from a_i to b_i is then a detour round arc i.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.batch import single_failure_batch
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.bernstein_karger import plan
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.cubic.spine import Spine


class OffRoute:
    """Raises `Rejected` if the oracle does not fit, or cannot take the weights."""

    def __init__(self, spine: Spine, memory_limit: int | None) -> None:
        csr, n, h = spine.off_route, len(spine.position), len(spine.arcs)
        self._spine, self._a, self._b = spine, n + np.arange(h), n + h + np.arange(h)
        a, b, p, free = self._a, self._b, spine.nodes, np.zeros(h - 1)
        weight = np.where(
            csr.weight < np.inf, spine.weights(np.arange(len(csr.head), dtype=np.uint32)), np.inf
        )
        graph = Graph(
            Keys(np.arange(n + 2 * h), []),
            np.concatenate((csr.tail, a, a[1:], p[1:], b[1:])).astype(np.uint32),
            np.concatenate((csr.head, p[:-1], a[:-1], b, b[:-1])).astype(np.uint32),
            np.concatenate((weight, spine.along[:-1], free, spine.along[-1] - spine.along[1:], free)),
            directed=True,
            integral=spine.graph.integral,
        )
        self._oracle = plan.build(graph, OracleOptions(memory_limit=memory_limit), None)

    @staticmethod
    def work(spine: Spine) -> float:
        """About how many nanoseconds the oracle takes to build."""
        n = len(spine.position) + 2 * len(spine.arcs)
        return n * (600.0 * n + 40 * len(spine.off_route.head))

    def without(self, i: int, skipped: Ids) -> Answers:
        """The detour round arc i, and what each further failure on it costs unless skipped."""
        spine, a, b = self._spine, int(self._a[i]), int(self._b[i])
        edge = spine.off_route.edge

        def detour(avoiding: Ids) -> Ids:
            walk = self._oracle._path(a, b, avoiding, NOTHING)[1]
            return spine.completed(walk[walk < len(edge)], i, i)

        arcs = detour(NOTHING)
        failing, which = spine.failing(arcs)
        lengths, asked = np.full(len(failing), np.nan), ~np.isin(failing, skipped)
        lengths[asked] = self._oracle._answer(
            single_failure_batch(a, b, arcs[which][asked], nodes_fail=False)
        )

        def path(place: int) -> Ids:
            found = detour(arcs[which][place : place + 1].copy())
            if failing[place] in spine.failing(found)[0]:  # a tie: an undirected edge's other arc
                found = detour(np.flatnonzero(edge == failing[place]).astype(np.uint32))
            return spine.edges(found)

        return Answers(spine.edges(arcs), failing, lengths, path)
