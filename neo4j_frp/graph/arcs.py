"""A graph as searches see it: all weights non-negative, shortest paths unchanged."""

from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import NegativeCycleError
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import Csr, Floats, Ids, build_csr, reweighted
from neo4j_frp.kernels.potentials import find_prices


class Arcs(NamedTuple):
    forward: Csr
    backward: Csr  # `forward` itself when undirected
    price: Floats | None  # node -> what was added to its arcs out; None when no weight is negative

    def raised(self, tail: Ids, head: Ids, weight: Floats) -> "Arcs":
        """With edge weights no lower than those that were priced."""
        reduced = weight if self.price is None else _reduced(tail, head, weight, self.price)
        forward = reweighted(self.forward, reduced)
        backward = forward if self.backward is self.forward else reweighted(self.backward, reduced)
        return Arcs(forward, backward, self.price)


def priced_arcs(keys: Keys, tail: Ids, head: Ids, weight: Floats, *, directed: bool, integral: bool) -> Arcs:
    """Raises `NegativeCycleError` if no price function exists."""
    forward, price = build_csr(len(keys), tail, head, weight, both_ways=not directed), None
    if (weight < 0).any():
        if not directed:
            edge = int(weight.argmin())
            u, v = keys.of([tail[edge], head[edge]])
            if u == v:
                raise NegativeCycleError([u, u], [edge], float(weight[edge]))
            raise NegativeCycleError([u, v, u], [edge, edge], 2 * float(weight[edge]))
        price = _prices(keys, forward, integral=integral)
        weight = _reduced(tail, head, weight, price)
        forward = reweighted(forward, weight)
    backward = build_csr(len(keys), head, tail, weight, both_ways=False) if directed else forward
    return Arcs(forward, backward, price)


def _prices(keys: Keys, csr: Csr, *, integral: bool) -> Floats:
    price, cycle = find_prices(csr, 0.0 if integral else float(np.finfo(np.float64).eps))
    if len(cycle):
        nodes = keys.of(np.append(csr.tail[cycle], csr.tail[cycle[0]]))
        raise NegativeCycleError(nodes, csr.edge[cycle].tolist(), float(csr.weight[cycle].sum()))
    return price


def _reduced(tail: Ids, head: Ids, weight: Floats, price: Floats) -> Floats:
    return np.maximum(weight + (price[tail] - price[head]), 0.0)  # rounding may dip below
