"""The shortest-path tree of one origin at a time, and what failures do to the trips in it."""

import sys

import numpy as np

from neo4j_frp.analysis.criticality.demand import OriginTrips
from neo4j_frp.analysis.criticality.groups import group_edges
from neo4j_frp.analysis.criticality.kernels.groups import GroupEdges, add_group_impacts, new_region
from neo4j_frp.analysis.criticality.kernels.impact import COLUMN_COUNT, add_impacts, load_trips, new_loads
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import edges_at
from neo4j_frp.graph.own_weights import OwnWeightTree
from neo4j_frp.kernels.closures import Closures, reclose
from neo4j_frp.kernels.csr import NONE, Csr, Floats, Ids, reweighted
from neo4j_frp.kernels.jit import checked_once
from neo4j_frp.kernels.subtrees import Links, grow_rooted, new_preorder_tree

_add_group_impacts = checked_once(add_group_impacts)
_load_trips = checked_once(load_trips)
_add_impacts = checked_once(add_impacts)
_grow_rooted = checked_once(grow_rooted)
_reclose = checked_once(reclose)

_NO_EDGES = np.empty(0, np.uint32)
_DISTANCES_A_DELAY = 2  # a delay is the difference of two distances, and has the rounding of both


class OriginTree:
    """One thread's working memory: a tree, and a private copy of the weights in which to close edges.

    Call `start` for each origin, and then the other methods. They all speak of the user's edges and nodes,
    though the tree grows in the expanded graph if turns are forbidden.

    Attributes:
        graph: The graph that it was made for.
        nodes_fail: Whether a failure is a node, or else an edge. Whoever borrows the tree sets it.
        origin: The node at the root.
        targets: The targets of the origin's trips that have a route when nothing fails.
        volumes: The volumes of those trips.
        noise: For each of those trips, how far rounding may move a delay. One within that is no delay.
        allowances: For each of those trips, the longest delay with which it is not lost.
        unreachable_volume: The total volume of the origin's other trips.
    """

    origin: int
    targets: Ids
    volumes: Floats
    noise: Floats
    allowances: Floats
    unreachable_volume: float

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.nodes_fail = False
        self._junction_edges = _edges_by_junction(graph) if graph.has_turns else None
        graph = graph.expanded
        self._searched = graph
        forward = graph.arcs.forward
        backward = graph.arcs.backward
        self._out = _with_own_weights(forward)
        self._into = _with_own_weights(backward)
        self._closures = Closures(
            forward=forward,
            backward=backward,
            tail=graph.tail,
            head=graph.head,
            forward_weight=self._out.weight,
            backward_weight=self._into.weight,
        )
        self._closed_edges = _NO_EDGES
        self._always_closed = _NO_EDGES  # for this origin: the edges out of other zones, and past a limit
        self._own_tree: OwnWeightTree | None = None
        self._tree = new_preorder_tree(graph.node_count, len(forward.head), floats=True)
        self._reached_count = 0  # the nodes in the tree
        self._loads = new_loads(graph.node_count)
        self._region = new_region(graph.node_count, graph.edge_count)

    def start(self, trips: OriginTrips) -> None:
        """Grow an origin's tree, with nothing failed, and keep the trips that it reaches."""
        self.origin = trips.origin
        rounding = self._searched.arcs.rounding
        own_tree = None
        if rounding.potential_size > 0:
            own_tree = OwnWeightTree(self._searched, self.origin)
            self._use_weights(own_tree.slacks())
        self._own_tree = own_tree
        self._always_closed = self._searched.barred_edges(self.origin)
        self._grow(_NO_EDGES)
        has_route = self._tree.dist[trips.targets] < np.inf
        if trips.origin_has_failed:
            has_route[:] = False  # not even to itself
        self.targets = trips.targets[has_route]
        self.volumes = trips.volumes[has_route]
        self.unreachable_volume = trips.volumes[~has_route].sum()
        self._intact_distances = self._tree.dist[self.targets]
        self.allowances = np.full(len(self.targets), sys.float_info.max)
        if own_tree is None:
            self.noise = rounding.noise_share * self._intact_distances
        else:
            self.noise = _DISTANCES_A_DELAY * own_tree.rounding[self.targets]

    def keep_within(self, max_cost: float) -> None:
        """After `start`: drop the trips that are longer, and lose those that a failure makes longer."""
        rounding = self._searched.arcs.rounding
        distances = self._distances_by_own_weights()
        if rounding.is_exact:
            limit = float(np.floor(max_cost))  # so that what is left of it is exact too
        elif rounding.rough_below:  # tiny weights count, however large the potentials are
            limit = max_cost + rounding.noise_share * abs(max_cost)
        else:
            limit = max_cost + rounding.noise_share * (abs(max_cost) + rounding.potential_size)
        left = limit - distances[self.targets]
        if rounding.rough_below:
            left += self.noise

        is_within = left >= 0
        self.unreachable_volume += self.volumes[~is_within].sum()
        self.targets = self.targets[is_within]
        self.volumes = self.volumes[is_within]
        self.noise = self.noise[is_within]
        self.allowances = np.maximum(left[is_within], self.noise)
        self._intact_distances = self._intact_distances[is_within]

        # Without negative weights no route comes back from beyond, so no search need go there.
        if self._searched.arcs.potential is None:
            is_near = distances <= limit
            border = np.flatnonzero(is_near[self._searched.tail] != is_near[self._searched.head])
            self._always_closed = np.concatenate((self._always_closed, border.astype(np.uint32)))
            self._grow(_NO_EDGES)

    def first_steps(self) -> Ids:
        """For each node that the tree reaches, but for the origin, the node after the origin on its route."""
        nodes = self._tree.order[1 : self._reached_count]
        is_first_step = self._tree.depth[nodes] == 1
        first_steps = nodes[is_first_step]
        if self.graph.has_turns:
            first_steps = self.graph.junctions.own_nodes(first_steps)
        first_step = np.full(self._searched.node_count, NONE, np.uint32)
        latest_first_step = is_first_step.cumsum() - 1  # in preorder, each is followed by its subtree
        first_step[nodes] = first_steps[latest_first_step]
        return first_step

    def regrow_without(self, failed: Ids) -> Floats:
        """Grow the tree again without these edges (or nodes).

        Returns:
            For each of `targets`, what the failures add to its distance; infinity if they cut it off.
        """
        if self.nodes_fail and len(failed) > 0:
            self._grow(edges_at(self.graph, failed))
        else:
            self._grow(failed)
        if self.nodes_fail and self.origin in failed:
            self._reached_count = 0
            return np.full(len(self.targets), np.inf)  # even a trip from the origin to itself is lost
        delays: Floats = self._tree.dist[self.targets] - self._intact_distances
        delays[delays > self.allowances] = np.inf
        delays[delays <= self.noise] = 0
        return delays

    def add_single_impacts(self, impact: Floats, earlier_delays: Floats | None = None) -> None:
        """Add to each edge's (or node's) row what its failure does to the trips, in the tree as last grown.

        After `regrow_without`, pass its result as `earlier_delays`.
        """
        if self._reached_count == 0:
            return
        self._load(earlier_delays)
        if self._junction_edges is None:
            self._add_singles(impact)
            return

        searched = self._searched
        row_count = searched.node_count if self.nodes_fail else searched.edge_count
        own_impact = np.zeros((row_count, COLUMN_COUNT))
        self._add_singles(own_impact)
        if self.nodes_fail:
            # A split junction fails with all its edges. The origin has its row, in which all is lost.
            junctions = self.graph.junctions.nodes
            of_junctions = np.zeros((len(junctions), COLUMN_COUNT))
            self._add_groups(of_junctions, self._junction_edges)
            is_other = junctions != self.origin
            own_impact[junctions[is_other]] = of_junctions[is_other]
        impact += own_impact[: len(impact)]

    def add_group_impacts(self, impact: Floats, groups: GroupEdges) -> None:
        """Add to each group's row what its failure does to the trips."""
        self._load(earlier_delays=None)
        if self.graph.has_turns:
            groups = group_edges(self._searched, groups.first_member, groups.edge)
        self._add_groups(impact, groups)

    def _add_singles(self, impact: Floats) -> None:
        position = 0 if self.nodes_fail else 1  # no edge leads to the root
        while position < self._reached_count:
            stop_if_abandoned()
            position = _add_impacts(
                self._out,
                self._into,
                self._tree,
                self._loads,
                self._reached_count,
                self.nodes_fail,
                impact,
                position,
            )

    def _add_groups(self, impact: Floats, groups: GroupEdges) -> None:
        group = 0
        while group < len(impact):
            stop_if_abandoned()
            group = _add_group_impacts(
                self._out, self._into, self._tree, self._loads, groups, self._region, impact, group
            )

    def _distances_by_own_weights(self) -> Floats:
        """For each node, its distance without the potentials that the search has added."""
        if self._own_tree is not None:
            return self._own_tree.dist
        potential = self._searched.arcs.potential
        if potential is None:
            return self._tree.dist
        distances: Floats = self._tree.dist + (potential - potential[self.origin])
        return distances

    def _load(self, earlier_delays: Floats | None) -> None:
        if earlier_delays is None:
            earlier_delays = np.zeros(len(self.targets))
        _load_trips(
            self._tree,
            self._reached_count,
            self.targets,
            self.volumes,
            earlier_delays,
            self.noise,
            self.allowances,
            self._loads,
        )

    def _use_weights(self, weight: Floats) -> None:
        """Search by these reduced weights from now on, with no edge closed.

        The graph's own potentials may be far larger than this origin's distances, and would blur its delays.
        """
        forward = reweighted(self._closures.forward, weight)
        backward = reweighted(self._closures.backward, weight)
        self._closures = self._closures._replace(forward=forward, backward=backward)
        self._out.weight[:] = forward.weight
        self._into.weight[:] = backward.weight
        self._closed_edges = _NO_EDGES

    def _grow(self, closed_edges: Ids) -> None:
        """Grow the origin's tree without these edges, and without those that are always closed."""
        if len(self._always_closed) > 0:
            closed_edges = np.concatenate((closed_edges, self._always_closed))
        _reclose(self._closures, self._closed_edges, closed_edges)
        self._closed_edges = closed_edges
        self._reached_count, _ = _grow_rooted(self._out, self._tree, self.origin)


def _with_own_weights(csr: Csr) -> Links:
    """The same arcs with a copy of their weights. Any shortest-path tree will do, so no ties are broken."""
    return Links(
        first_out=csr.first_out,
        tail=csr.tail,
        head=csr.head,
        edge=csr.edge,
        weight=csr.weight.copy(),
        tie_break=np.empty(0, np.int64),
    )


def _edges_by_junction(graph: Graph) -> GroupEdges:
    """A group for each split junction, of the edges into it and out of it."""
    members = [np.unique(edges_at(graph, junction)) for junction in graph.junctions.nodes.reshape(-1, 1)]
    first_member = np.cumsum([0, *map(len, members)], dtype=np.int64)
    return group_edges(graph.expanded, first_member, np.concatenate(members))
