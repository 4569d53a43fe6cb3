"""One failure on the route and one off it, by asking a single-failure oracle (Lemma 11).

In the `AuxiliaryGraph`, the failure on the route has become a choice of source and target. So only the other
failure is left for the oracle, which answers each row in constant time.

The oracle is `bernstein-karger`. Its build takes Õ(mn + n²d) time, where shortest paths have up to d arcs.
That is within the Õ(n³) of Theorem 1, but not always better than the build in Bernstein and Karger's paper.
"""

from neo4j_frp.kernels.batch import single_failure_batch
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.oracles.bernstein_karger import plan as bernstein_karger
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.cubic.auxiliary import AuxiliaryGraph
from neo4j_frp.tables.pairs import off_route_answers
from neo4j_frp.tables.routed_graph import RoutedGraph


class OffRoute:
    """The oracle on the auxiliary graph. Making one raises `Rejected` if it does not fit."""

    def __init__(self, routed: RoutedGraph, auxiliary: AuxiliaryGraph, memory_limit: int | None) -> None:
        self._routed = routed
        self._auxiliary = auxiliary
        options = OracleOptions(memory_limit=memory_limit)
        self._oracle = bernstein_karger.build(auxiliary.graph, options, search_work=None)

    def answers(self, i: int, not_asked: Ids) -> Answers:
        """The detour round the route's arc i, and what each further failure on it costs, if asked."""
        routed = self._routed
        a = int(self._auxiliary.a[i])
        b = int(self._auxiliary.b[i])

        def route_without(arcs: Ids) -> Ids:
            _, walk = self._oracle._path(a, b, edges=arcs, nodes=NOTHING)
            is_real_arc = walk < len(routed.off_route.head)  # the others lead from an a, or to a b
            return routed.whole_route(walk[is_real_arc], i, i)

        def lengths_without(arcs: Ids) -> Floats:
            lengths = self._oracle._answer(single_failure_batch(a, b, arcs, nodes_fail=False))
            return routed.length + self._auxiliary.excesses(lengths)

        return off_route_answers(
            routed, route_without=route_without, lengths_without=lengths_without, not_asked=not_asked
        )
