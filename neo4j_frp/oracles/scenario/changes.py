"""What a scenario fixes: read from the user's names, and laid over a graph."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.failures import EdgeName, edge_numbers, edges_at, node_numbers
from neo4j_frp.graph.weights import EXACT, check_sums, read_weights
from neo4j_frp.kernels.csr import Floats, Ids


def _no_ids() -> Ids:
    return np.empty(0, np.uint32)


@dataclass(frozen=True, eq=False)
class Changes:
    """Each array of edges or nodes ascends, without repeats. No failed edge is among the `reweighted`."""

    failed_edges: Ids = field(default_factory=_no_ids)
    failed_nodes: Ids = field(default_factory=_no_ids)
    closed: Ids = field(default_factory=_no_ids)  # the failed edges, and the edges of the failed nodes
    reweighted: Ids = field(default_factory=_no_ids)
    weights: Floats = field(default_factory=lambda: np.empty(0))  # those of `reweighted`
    integral: bool = True  # whether each of those was given as an integer

    @property
    def edges(self) -> Ids:
        """All edges whose weights may differ from the base's."""
        return np.concatenate((self.closed, self.reweighted))

    def plus(
        self,
        graph: Graph,
        failed_edges: Iterable[EdgeName] | None,
        failed_nodes: Iterable[Key] | None,
        weights: Mapping[Any, float] | None,
    ) -> "Changes":
        """These changes and a user's further ones. A new weight outranks an old one, and a failure both."""
        edges = np.union1d(self.failed_edges, np.array(edge_numbers(graph, failed_edges), np.uint32))
        nodes = np.union1d(self.failed_nodes, np.array(node_numbers(graph, failed_nodes), np.uint32))
        closed = edges if len(nodes) == 0 else np.union1d(edges, edges_at(graph, nodes))

        given, integral = _read_weights(graph, weights)
        weight_of = dict(zip(self.reweighted.tolist(), self.weights.tolist(), strict=True)) | given
        reweighted = np.setdiff1d(np.array(list(weight_of), np.uint32), closed)
        changes = Changes(
            failed_edges=edges,
            failed_nodes=nodes,
            closed=closed,
            reweighted=reweighted,
            weights=np.array([weight_of[edge] for edge in reweighted.tolist()], np.float64),
            integral=self.integral and integral,
        )
        changes._check_sums(graph)
        return changes

    def weights_of(self, graph: Graph, edges: Ids) -> Floats:
        """What any edges of the base's graph weigh with these changes."""
        weights = graph.weight[edges]
        weights[np.isin(edges, self.closed)] = np.inf
        is_reweighted = np.isin(edges, self.reweighted)
        weights[is_reweighted] = self.weights[self.reweighted.searchsorted(edges[is_reweighted])]
        return weights

    def needs_potentials(self, graph: Graph) -> bool:
        """Whether the base's graph has negative weights, or gets some."""
        return graph.arcs.potential is not None or bool((self.weights < 0).any())

    def applied_to(self, graph: Graph) -> Graph:
        """The base's graph with these changes, and with its names and properties. It takes O(n + m) time."""
        weight = self._all_weights(graph)
        any_lower = (self.weights < graph.weight[self.reweighted]).any()
        keeps_potentials = not (any_lower and self.needs_potentials(graph))
        changed = graph.reweighted(weight)
        changed.integral = graph.integral and self.integral
        changed.details = graph.details
        if keeps_potentials:
            changed.scratch = graph.scratch
            changed.arcs = graph.arcs.raised(graph.tail, graph.head, weight)
        return changed

    def _all_weights(self, graph: Graph) -> Floats:
        weight = graph.weight.copy()
        weight[self.closed] = np.inf
        weight[self.reweighted] = self.weights
        return weight

    def _check_sums(self, graph: Graph) -> None:
        """Only weights that are huge need a look at the whole graph."""
        largest = float(abs(self.weights).max(where=self.weights < np.inf, initial=0))
        if 2 * graph.node_count * largest >= EXACT:
            integral = graph.integral and self.integral
            check_sums(self._all_weights(graph), graph.node_count, integral=integral)


def _read_weights(graph: Graph, weights: Mapping[Any, float] | None) -> tuple[dict[int, float], bool]:
    """The weights by the edges' positions, and whether they are integral."""
    if weights is None:
        return {}, True
    if not isinstance(weights, Mapping):
        raise InputError(
            f"weights must be a dictionary from edges to their new weights, such as {{5: 90}}, "
            f"not {short_repr(weights)}."
        )
    names = list(weights)
    values, integral = read_weights(
        list(weights.values()),
        describe=lambda position: f"In the scenario, edge {short_repr(names[position])}",
        fix="Give a number, or list the edge among failed_edges.",
    )
    weight_of: dict[int, float] = {}
    for name, value in zip(names, values.tolist(), strict=True):
        for edge in edge_numbers(graph, [name]):
            if weight_of.setdefault(edge, value) != value:
                raise InputError(
                    f"Edge {short_repr(name)} is named twice in weights, with different values. Keep one."
                )
    return weight_of, integral
