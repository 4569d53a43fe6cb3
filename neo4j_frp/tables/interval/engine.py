"""The `interval` engine: two failures by Theorem 3 of Vassilevska Williams, Woldeghebriel and Xu (2022).

It builds that theorem's data structure, which is in `structure.py`, and asks it for every row, as their
Corollary 4 does. It differs from the paper as follows:

- The paper's subcubic time needs fast matrix multiplication, which is not used, as it pays only on matrices
  far too large for any machine. So this engine is slower than `trees` and `cubic`.
- Only the general, randomised version is built, and not the variant for positive weights.
- Bernstein and Karger's oracle stands in for Chechik and Cohen's. Its build takes Õ(mn + n²d) time, where
  shortest paths have up to d arcs.
- The structure gives distances. A detour is traced when it is asked for, and mostly by search.
"""

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.tables.answers import Answers
from neo4j_frp.tables.interval.structure import Structure
from neo4j_frp.tables.on_route import OnRoute
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.pairs import PairTable
from neo4j_frp.tables.routed_graph import RoutedGraph
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.workers import on_all_cores

_ORACLE_BYTES_A_PAIR = 64  # of nodes


class IntervalEngine:
    """Solves the last two levels of one table, or with `with_pairs=False` a table for one failure."""

    def __init__(self, trees: Trees, options: TableOptions, *, with_pairs: bool) -> None:
        self._trees = trees
        self._options = options
        self._with_pairs = with_pairs

    @staticmethod
    def bytes_needed(route_nodes: int, node_count: int) -> int:
        """The memory for one call of `solve`."""
        return OnRoute.bytes_needed(route_nodes, node_count) + _ORACLE_BYTES_A_PAIR * node_count**2

    def solve(self, failed: Ids, skip: Ids) -> Answers:
        """Answer for two more failures that are not in `skip`. There must be a route without `failed`.

        Raises `Rejected` if the single-failure oracle does not fit, or cannot take the weights.
        """
        routed = RoutedGraph(self._trees, failed)
        structure = Structure(
            routed, interval_size=self._options.interval_size, memory_limit=self._options.memory_limit
        )
        table = PairTable(routed, excess=structure.excess, path=structure.path, skip=skip)
        if not self._with_pairs:
            return table.root

        places = table.root.places_with_detours

        def ask(task: int) -> None:
            place = places[task]
            table.add_detour(place, structure.answers(table.arc_at(place), table.not_asked))

        on_all_cores("Asking for each failure on each detour", len(places), ask)
        return table.root
