"""A graph as searches see it: arcs grouped by node, with no negative weight.

Dijkstra's search cannot take negative weights. Where a graph has some, each node gets a *potential*
(Johnson, 1977), and an edge from u to v gets the *reduced weight* `weight + potential[u] - potential[v]`.
The potentials are chosen so that no reduced weight is negative. All paths between two nodes change by the
same amount, so the shortest stay the shortest. Such potentials exist unless a cycle has a negative weight.
"""

from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import NegativeCycleError
from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.rounding import EPSILON, ROUGH_SHARE, Rounding, sums_are_exact
from neo4j_frp.kernels.csr import Csr, Floats, Ids, build_csr, frozen, reweighted
from neo4j_frp.kernels.potentials import find_potentials


class Arcs(NamedTuple):
    """A graph's arcs in both directions, with reduced weights."""

    forward: Csr  # the arcs out of each node
    backward: Csr  # the arcs into each node, turned round; `forward` itself when undirected
    potential: Floats | None  # node -> its potential; None when no weight is negative
    rounding: Rounding  # how far the lengths that searches find can be trusted

    def raised(self, tail: Ids, head: Ids, weight: Floats) -> "Arcs":
        """The same arcs under other edge weights, none lower than those that the potentials were found for.

        The potentials then still hold, so they are not looked for again.
        """
        rounding = self.rounding.raised(weight)
        if self.potential is not None:
            weight = _reduced_weights(tail, head, weight, self.potential)
        forward = reweighted(self.forward, weight)
        is_undirected = self.backward is self.forward
        backward = forward if is_undirected else reweighted(self.backward, weight)
        return Arcs(forward, backward, self.potential, rounding)


def build_arcs(keys: Keys, tail: Ids, head: Ids, weight: Floats, *, directed: bool, integral: bool) -> Arcs:
    """Group a graph's edges by node, and reduce their weights if any is negative.

    Raises:
        NegativeCycleError: The graph has a cycle of negative weight.
    """
    node_count = len(keys)
    has_negative_weight = bool((weight < 0).any())
    if not directed:
        if has_negative_weight:
            raise _negative_edge_error(keys, tail, head, weight)
        both_ways = build_csr(node_count, tail, head, weight, both_ways=True)
        return Arcs(both_ways, both_ways, None, Rounding(weight, None, node_count, integral=integral))

    forward = build_csr(node_count, tail, head, weight, both_ways=False)
    potentials = None
    if has_negative_weight:
        epsilon = 0.0 if sums_are_exact(weight, integral=integral) else EPSILON
        potentials = _potentials_of(keys, forward, epsilon)
    rounding = Rounding(weight, potentials, node_count, integral=integral)
    _refuse_tiny_negative_cycle(keys, forward, below=rounding.rough_below)
    if potentials is not None:
        weight = _reduced_weights(tail, head, weight, potentials)
        forward = reweighted(forward, weight)
    backward = build_csr(node_count, head, tail, weight, both_ways=False)
    return Arcs(forward, backward, potentials, rounding)


def _negative_edge_error(keys: Keys, tail: Ids, head: Ids, weight: Floats) -> NegativeCycleError:
    """In an undirected graph, a negative edge that is walked there and back is a negative cycle."""
    edge = int(weight.argmin())
    edge_weight = float(weight[edge])
    source, target = keys.of([tail[edge], head[edge]])
    if source == target:
        return NegativeCycleError(cycle=[source, source], edges=[edge], weight=edge_weight)
    return NegativeCycleError(cycle=[source, target, source], edges=[edge, edge], weight=2 * edge_weight)


def _refuse_tiny_negative_cycle(keys: Keys, csr: Csr, *, below: float) -> None:
    """Large potentials hide a cycle of tiny weights. So look among those alone, and then among yet tinier."""
    while below > 0:
        tiny_weights = np.where(abs(csr.weight) < below, csr.weight, np.inf)
        potentials = _potentials_of(keys, csr._replace(weight=frozen(tiny_weights)), EPSILON)
        below = min(ROUGH_SHARE * float(abs(potentials).max()), below / 2)


def _potentials_of(keys: Keys, csr: Csr, epsilon: float) -> Floats:
    potentials, cycle_arcs = find_potentials(csr, epsilon)
    if len(cycle_arcs) == 0:
        return potentials
    nodes = keys.of(csr.tail[cycle_arcs])
    raise NegativeCycleError(
        cycle=[*nodes, nodes[0]],
        edges=csr.edge[cycle_arcs].tolist(),
        weight=float(csr.weight[cycle_arcs].sum()),
    )


def _reduced_weights(tail: Ids, head: Ids, weight: Floats, potentials: Floats) -> Floats:
    reduced = weight + (potentials[tail] - potentials[head])
    return np.maximum(reduced, 0.0)  # rounding may leave one just below zero
