"""One tree an origin, and a search inside each failed edge's subtree. A sweep pickles, for Dask's workers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from neo4j_frp.analysis.criticality.demand import Demand
from neo4j_frp.analysis.criticality.kernels.impact import CARRIED, COLUMNS, DELAYED, EXTRA, LOST, add_impacts
from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import edges_at
from neo4j_frp.kernels.closures import Closures, reclose
from neo4j_frp.kernels.csr import Floats, Ids
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.subtrees import Links, grow_rooted, new_rooted
from neo4j_frp.tables.answers import NOTHING
from neo4j_frp.workers import raise_if_cancelled

_grow, _add_impacts, _reclose = checked_once(grow_rooted), checked_once(add_impacts), checked_once(reclose)


class Sums(NamedTuple):
    """Over some origins."""

    impact: Floats  # edge, node or group -> the columns of `kernels.impact`
    unreachable: Floats  # one entry: the volume that has no route even now
    joint: (
        Any  # sparse; a, 2 * b + column -> with its mirror image, what failing both adds to their two impacts
    )

    peak: Floats  # the greatest that one origin gave to each impact; empty unless the origins are a sample

    def plus(self, other: "Sums") -> "Sums":
        impact, unreachable, joint = (a + b for a, b in zip(self[:3], other[:3], strict=True))
        return Sums(impact, unreachable, joint, np.maximum(self.peak, other.peak))


@dataclass
class Sweep:
    graph: Graph
    demand: Demand
    nodes_fail: bool
    groups: list[Ids] | None
    pairs: bool

    @property
    def size(self) -> int:
        if self.groups is not None:
            return len(self.groups)
        return self.graph.node_count if self.nodes_fail else self.graph.edge_count

    @property
    def blocks(self) -> range:
        return range(-(-len(self.demand.origins) // self._origins_a_block))

    def nothing(self) -> Sums:
        impact, peak = (np.zeros((size, COLUMNS)) for size in (self.size, self.size * self._trims))
        return Sums(impact, np.zeros(1), csr_array((self.size, 2 * self.size)), peak)

    def finished(self, sums: Sums) -> Sums:
        """In a sample, the origin that a failure hurts most counts only for itself.

        Scaled up, the dead end at each sampled origin would outrank every bridge.
        """
        if not self._trims:
            return sums
        n, count = self.graph.node_count, len(self.demand.origins)
        others = (sums.impact - sums.peak).clip(0) * ((n - 1) / (count - 1))
        return sums._replace(impact=(sums.peak + others) / (n / count))

    def __call__(self, block: int) -> Sums:
        sums, start = self.nothing(), block * self._origins_a_block
        with self.prober() as prober:
            for origin in range(start, min(start + self._origins_a_block, len(self.demand.origins))):
                prober.start(int(self.demand.origins[origin]), *self.demand.of(origin))
                sums.unreachable[0] += prober.unreachable
                own = np.zeros_like(sums.impact) if self._trims else sums.impact
                if self.pairs:
                    sums = sums._replace(joint=sums.joint + self._add_pairs(prober, own))
                elif self.groups is None:
                    prober.add_singles(own)
                else:
                    self._add_groups(prober, self.groups, own)
                if self._trims:
                    sums = sums.plus(self.nothing()._replace(impact=own, peak=own))
        return sums

    @contextmanager
    def prober(self) -> Iterator["Prober"]:
        prober = self.graph.scratch.borrow(Prober, self.graph)
        if prober.graph is not self.graph:  # graphs that differ only in weights share their pool
            prober = Prober(self.graph)
        prober.nodes_fail = self.nodes_fail
        yield prober
        self.graph.scratch.give_back(Prober, prober)

    def groups_in_use(self, prober: "Prober") -> list[int]:
        groups: list[int] = np.flatnonzero(self._members @ prober.edges_in_use()).tolist()
        return groups

    @property
    def _trims(self) -> bool:
        sampled = not len(self.demand.first) and 1 < len(self.demand.origins) < self.graph.node_count
        return sampled and not self.pairs

    @property
    def _origins_a_block(self) -> int:
        """A fraction of a second's worth, whatever the machine."""
        return 1 if self.pairs or self.groups else 1 + 400_000 // (self.graph.edge_count + 1000)

    @cached_property
    def _members(self) -> Any:
        groups = self.groups or []
        starts, edges = np.cumsum([0, *map(len, groups)]), np.concatenate([NOTHING, *groups])
        return csr_array((np.ones(len(edges)), edges, starts), (len(groups), self.graph.edge_count))

    def _add_groups(self, prober: "Prober", groups: list[Ids], impact: Floats) -> None:
        """Only a group with an edge in use is searched."""
        for group in self.groups_in_use(prober):
            raise_if_cancelled()
            delay, volumes = prober.delays(groups[group]), prober.volumes
            late = (delay > 0) & (delay < np.inf)
            impact[group, [LOST, EXTRA, DELAYED]] += (
                volumes[delay == np.inf].sum(),
                volumes[late] @ delay[late],
                volumes[late].sum(),
            )

    def _add_pairs(self, prober: "Prober", impact: Floats) -> Any:
        """Two failures matter to an origin only if one is in use. So fail each such one, and sweep again."""
        own = np.zeros_like(impact)
        prober.add_singles(own)
        impact += own
        used, entries = own[:, CARRIED] > 0, [np.empty((3, 0))]
        share, after = np.where(used, 0.5, 1.0)[:, None], np.empty_like(own)  # two in use meet twice
        for first in np.flatnonzero(used).tolist():
            raise_if_cancelled()
            failed = np.array([first], np.uint32)
            delay = prober.delays(failed)
            after.fill(0)
            prober.add_singles(after, delay)
            joint = ((after - own)[:, : EXTRA + 1] * share).ravel()
            joint[2 * first : 2 * first + 2] = 0
            (at,) = joint.nonzero()
            entries.append(np.array([np.full(len(at), first), at, joint[at]]))
        rows, columns, values = np.hstack(entries)
        return coo_array(
            (values, (rows.astype(np.int64), columns.astype(np.int64))), (self.size, 2 * self.size)
        )


class Prober:
    """One thread's tree, and its own weights to close edges in."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.nodes_fail, self._closed = graph, False, NOTHING
        forward, backward, _ = graph.arcs
        self._out, self._into = (
            Links(*csr[:4], csr.weight.copy(), np.empty(0, np.int64)) for csr in graph.arcs[:2]
        )
        self._closures = Closures(
            forward, backward, graph.tail, graph.head, self._out.weight, self._into.weight
        )
        self._tree = new_rooted(graph.node_count, len(forward.head), floats=True)
        self._scratch = np.empty((3, graph.node_count + 1))

    def start(self, origin: int, targets: Ids, volumes: Floats) -> None:
        """Grow an origin's tree, and keep the demand that it reaches."""
        self._origin = origin
        self._grow(NOTHING)
        reached = self._tree.dist[targets] < np.inf
        self.targets, self.volumes, self.unreachable = (
            targets[reached],
            volumes[reached],
            volumes[~reached].sum(),
        )
        self._distances = self._tree.dist[self.targets]

    def delays(self, failed: Ids) -> Floats:
        """Grow the tree again without these edges (or nodes). Return what that adds to each distance."""
        self._grow(edges_at(self.graph, failed) if self.nodes_fail and len(failed) else failed)
        delay: Floats = (self._tree.dist[self.targets] - self._distances).clip(0)
        if self.nodes_fail and self._origin in failed:
            delay[:], self._count = np.inf, 0
        return delay

    def add_singles(self, impact: Floats, delay: Floats | None = None) -> None:
        """For the tree as it was last grown."""
        if self._count:
            demand = self.targets, self.volumes, np.zeros(len(self.targets)) if delay is None else delay
            _add_impacts(
                self._out,
                self._into,
                self._tree,
                self._count,
                *demand,
                self.nodes_fail,
                self._scratch,
                impact,
            )

    def edges_in_use(self) -> Floats:
        tree, flags = self._tree, np.zeros(self.graph.edge_count)
        before, nodes = np.sort(tree.pre[self.targets]).searchsorted, tree.order[1 : self._count]
        flags[self._out.edge[tree.via[nodes[before(tree.pre[nodes]) < before(tree.end[nodes])]]]] = 1
        return flags

    def _grow(self, closed: Ids) -> None:
        if len(self.graph.zone_nodes):
            closed = np.concatenate((closed, self.graph.barred_edges(self._origin)))
        _reclose(self._closures, self._closed, closed)
        self._closed, self._count = closed, _grow(self._out, self._tree, self._origin)[0]
