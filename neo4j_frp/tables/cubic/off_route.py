"""One failure on the route and one off it, through a single-failure oracle (Lemma 11).

The auxiliary graph lacks the route's arcs. Node a_i leads to each p_x with x <= i at its distance from s,
and each p_y with y > i leads to b_i at its distance to t; chains keep that to O(h) arcs. (The paper prints
the wrong index in the second weight.) The route from a_i to b_i is then a detour round arc i.
"""

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.batch import single_failure_batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.bernstein_karger import plan
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.cubic.pairs import off_route_answers
from neo4j_frp.tables.cubic.spine import Spine


class OffRoute:
    """Raises `Rejected` if the oracle does not fit, or cannot take the weights."""

    def __init__(self, spine: Spine, memory_limit: int | None) -> None:
        rest, n, h = spine.as_graph(with_route=False), len(spine.position), len(spine.arcs)
        self._spine, self._a, self._b = spine, n + np.arange(h), n + h + np.arange(h)
        a, b, p, along, free = self._a, self._b, spine.nodes, spine.along, np.zeros(h - 1)
        graph = Graph(
            Keys(np.arange(n + 2 * h), []),
            np.concatenate((rest.tail, a, a[1:], p[1:], b[1:])).astype(np.uint32),
            np.concatenate((rest.head, p[:-1], a[:-1], b, b[:-1])).astype(np.uint32),
            np.concatenate((rest.weight, along[:-1], free, along[-1] - along[1:], free)),
            directed=True,
            integral=rest.integral,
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

        def detour(avoiding: Ids) -> Ids:
            walk = self._oracle._path(a, b, avoiding, NOTHING)[1]
            return spine.completed(walk[walk < len(spine.off_route.head)], i, i)

        def lengths(arcs: Ids) -> Floats:
            return self._oracle._answer(single_failure_batch(a, b, arcs, nodes_fail=False))

        return off_route_answers(spine, detour, lengths, skipped)
