"""The hierarchy's order with its small cells by our minimum degree, against the same with METIS."""

from unittest.mock import patch

import numpy as np
import pymetis
from scipy.sparse import csr_array

import neo4j_frp as frp
from benchmarks.common import arguments, grid, network, print_table, timed
from neo4j_frp.oracles.hierarchy import order
from neo4j_frp.oracles.hierarchy.oracle import MOST_ARCS
from neo4j_frp.oracles.hierarchy.shape import Shape


def by_metis(adjacency: csr_array, chosen: np.ndarray) -> np.ndarray:
    """Stands in for `order._by_minimum_degree`."""
    cells = adjacency[chosen][:, chosen]
    metis_graph = pymetis.CSRAdjacency(cells.indptr.astype(np.int64), cells.indices.astype(np.int64))
    positions, _ = pymetis.nested_dissection(metis_graph)
    return np.flatnonzero(chosen)[positions]


def ratios(graph: frp.Graph) -> list[str]:
    """Ours over METIS's: the time to order, the arcs, and the arcs that a sweep relaxes."""
    our_seconds, ours = timed(Shape.of, graph, MOST_ARCS)
    with patch.object(order, "_by_minimum_degree", by_metis):
        their_seconds, theirs = timed(Shape.of, graph, MOST_ARCS)
    return [
        f"{our_seconds / their_seconds:.2f}",
        f"{ours.arc_count / theirs.arc_count:.2f}",
        f"{ours.arcs_per_sweep / theirs.arcs_per_sweep:.2f}",
    ]


if __name__ == "__main__":
    args = arguments(__doc__, ["bremen", "new-york", "usa-ne", "internet-as", "flights"])
    ratios(grid(60))  # load the kernels
    header = ["network", "time to order, ours / METIS", "arcs", "arcs a sweep"]
    print_table(header, [[name, *ratios(network(name))] for name in args.networks])
