"""One call of `criticality` as blocks of origins, and the sums of a block.

Blocks depend on nothing but the problem, so threads or Dask's workers can solve them in any order. For
Dask, a `Problem` must pickle.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.criticality.kernels.impact import CARRIED
from neo4j_frp.analysis.criticality.origin_tree import OriginTree
from neo4j_frp.analysis.criticality.sums import PAIR_COLUMN_COUNT, Sums
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Floats

# A block should take a fraction of a second. Work is counted in edges and not timed, because the blocks
# must be the same on every machine: they fix the order of float sums, and checkpoints count them.
_EDGES_PER_BLOCK = 400_000
_OVERHEAD_PER_ORIGIN = 1000  # in edges


@dataclass
class Problem:
    """A graph, a demand, and the *candidates* that may fail: every edge, every node, or some groups."""

    graph: Graph
    demand: Demand
    nodes_fail: bool
    groups: Groups | None
    pairs_fail: bool  # whether two candidates may fail at once; never with groups
    has_small_blocks: bool = False  # one origin each, as older checkpoints of groups count them

    @property
    def candidate_count(self) -> int:
        if self.groups is not None:
            return len(self.groups)
        if self.nodes_fail:
            return self.graph.node_count
        return self.graph.edge_count

    @property
    def block_count(self) -> int:
        return math.ceil(len(self.demand.origins) / self._origins_per_block)

    def zero_sums(self) -> Sums:
        return Sums.zero(self.candidate_count, with_peak=self.needs_correction)

    def solve_block(self, block: int) -> Sums:
        """The sums of one block's origins."""
        first = block * self._origins_per_block
        end = min(first + self._origins_per_block, len(self.demand.origins))
        impact, unreachable, joint, peak = self.zero_sums()
        with self.borrowed_tree() as tree:
            for position in range(first, end):
                tree.start(self.demand.trips_from(position))
                unreachable[0] += tree.unreachable_volume
                if self.pairs_fail:
                    own_impact = np.zeros_like(impact)
                    tree.add_single_impacts(own_impact)
                    impact += own_impact
                    joint = joint + self._interactions(tree, own_impact)
                elif self.needs_correction:
                    own_impact = np.zeros_like(impact)
                    self.add_impacts(tree, own_impact)
                    impact += own_impact
                    np.maximum(peak, own_impact, out=peak)
                else:
                    self.add_impacts(tree, impact)
        return Sums(impact=impact, unreachable=unreachable, joint=joint, peak=peak)

    def corrected(self, sums: Sums) -> Sums:
        """The sums of all blocks, where in a sample the origin that a failure hurts most counts only once.

        Each sampled origin stands for many nodes. But its own dead end cuts off that origin alone, and
        scaled up it would outrank every bridge. So only the other origins stand for the other nodes.
        """
        if not self.needs_correction:
            return sums
        node_count = self.graph.node_count
        origin_count = len(self.demand.origins)
        of_other_origins = (sums.impact - sums.peak).clip(0)
        of_other_nodes = of_other_origins * ((node_count - 1) / (origin_count - 1))
        trip_volume = node_count / origin_count  # the scale that the demand has applied already
        return sums._replace(impact=(sums.peak + of_other_nodes) / trip_volume)

    @contextmanager
    def borrowed_tree(self) -> Iterator[OriginTree]:
        """Working memory from the graph's pool. After an error its state is unknown, so it is dropped."""
        tree = self.graph.scratch.borrow(OriginTree, self.graph)
        if tree.graph is not self.graph:  # graphs that differ only in weights share their pool
            tree = OriginTree(self.graph)
        tree.nodes_fail = self.nodes_fail
        yield tree
        self.graph.scratch.give_back(OriginTree, tree)

    def add_impacts(self, tree: OriginTree, impact: Floats) -> None:
        """Add what each candidate's failure does to this origin's trips."""
        if self.groups is None:
            tree.add_single_impacts(impact)
        else:
            tree.add_group_impacts(impact, self.groups.members)

    @property
    def needs_correction(self) -> bool:
        """Whether `corrected` changes the sums, and so needs their `peak`."""
        if self.pairs_fail or not self.demand.is_all_pairs:
            return False
        return 1 < len(self.demand.origins) < self.graph.node_count

    @property
    def _origins_per_block(self) -> int:
        if self.pairs_fail or self.has_small_blocks:  # for pairs, each origin takes many trees
            return 1
        return 1 + _EDGES_PER_BLOCK // (self.graph.edge_count + _OVERHEAD_PER_ORIGIN)

    def _interactions(self, tree: OriginTree, impact_alone: Floats) -> coo_array:
        """This origin's part of `Sums.joint`, given the impacts of its single failures.

        Two failures matter to an origin only if its trips use one of them. So we fail each candidate in
        use, grow the tree again, and find every second failure's impact in the new tree. Where that differs
        from its impact alone, the two interact.
        """
        in_use = impact_alone[:, CARRIED] > 0
        # If both are in use, the pair is met twice, once with each as the first. Each time counts half.
        share = np.where(in_use, 0.5, 1.0)[:, np.newaxis]
        impact_as_second = np.empty_like(impact_alone)
        rows = [np.empty(0, np.int64)]
        columns = [np.empty(0, np.int64)]
        values = [np.empty(0)]
        for first in np.flatnonzero(in_use).tolist():
            stop_if_abandoned()
            delays = tree.regrow_without(np.array([first], np.uint32))
            impact_as_second.fill(0)
            tree.add_single_impacts(impact_as_second, earlier_delays=delays)

            interaction = (impact_as_second - impact_alone)[:, :PAIR_COLUMN_COUNT] * share
            interaction[first] = 0  # a candidate makes no pair with itself
            joint_row = interaction.ravel()
            (nonzero,) = joint_row.nonzero()
            rows.append(np.full(len(nonzero), first))
            columns.append(nonzero)
            values.append(joint_row[nonzero])

        coordinates = (np.concatenate(rows), np.concatenate(columns))
        shape = (self.candidate_count, PAIR_COLUMN_COUNT * self.candidate_count)
        return coo_array((np.concatenate(values), coordinates), shape)
