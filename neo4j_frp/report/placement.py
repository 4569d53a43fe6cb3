"""Where to draw the nodes that have no coordinates: between their neighbours, or by the edges alone.

The latter tries to make the distance between two nodes on the page match the number of edges between
them, their *hops*.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Flags, Floats

_MOST_HOPS_FROM_COORDINATES = 50
_PIVOT_COUNT = 24
_REFINE_UP_TO = 600  # nodes; each round of refining takes time and memory for every pair
_REFINING_ROUNDS = 150


def complete(graph: Graph, points: Floats) -> Floats:
    """A point for every node. Those that are given stay, and the others are NaN."""
    adjacency = _adjacency(graph)
    is_placed: Flags = np.isfinite(points.sum(axis=1))
    if not is_placed.any():
        return _laid_out(adjacency)
    points = np.where(is_placed[:, np.newaxis], points, 0)
    _place_the_rest(points, is_placed, adjacency)
    return points


def _adjacency(graph: Graph) -> csr_array:
    """A symmetric matrix with a 1 for each two nodes that an edge joins, either way."""
    rows = np.concatenate([graph.tail, graph.head])
    columns = np.concatenate([graph.head, graph.tail])
    edge_counts = coo_array((np.ones(len(rows)), (rows, columns)), (graph.node_count, graph.node_count))
    return edge_counts.tocsr().sign()


def _place_the_rest(points: Floats, is_placed: Flags, adjacency: csr_array) -> None:
    """Put each node without coordinates at the mean of its placed neighbours, one hop further each round.

    Those nodes must be at (0, 0), so that they add nothing to a mean. Any that are left go in a corner.
    """
    for _ in range(_MOST_HOPS_FROM_COORDINATES):
        placed_neighbours = adjacency @ is_placed
        is_next = ~is_placed & (placed_neighbours > 0)
        if not is_next.any():
            break
        sum_of_neighbours = adjacency @ points
        points[is_next] = sum_of_neighbours[is_next] / placed_neighbours[is_next, np.newaxis]
        is_placed = is_placed | is_next
    points[~is_placed] = points[is_placed].min(axis=0)


def _laid_out(adjacency: csr_array) -> Floats:
    node_count = adjacency.shape[0]
    if node_count < 3:
        return np.arange(2.0 * node_count).reshape(node_count, 2)
    points = _pivot_mds(adjacency)
    # Nodes with the same hops to every pivot would hide each other, so all are moved a little.
    extent = np.ptp(points) or 1
    points += np.random.default_rng(0).normal(0, 1e-4 * extent, (node_count, 2))
    if node_count <= _REFINE_UP_TO:
        points = _refined(points, adjacency)
    return points


def _pivot_mds(adjacency: csr_array) -> Floats:
    """Pivot multidimensional scaling (Brandes and Pich, 2006).

    Each node is described by its squared hops to a few nodes, the *pivots*. The two directions in which
    these descriptions vary most become the axes.
    """
    squares = _finite(_hops_to_pivots(adjacency)) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    directions, singular_values, _ = np.linalg.svd(squares, full_matrices=False)
    points: Floats = directions[:, :2] * np.sqrt(singular_values[:2])
    return points


def _hops_to_pivots(adjacency: csr_array) -> Floats:
    """[node, pivot] -> hops. Each pivot is the node of the largest component farthest from earlier pivots."""
    _, component = connected_components(adjacency)
    largest_component = np.bincount(component).argmax()
    hops_to_nearest_pivot = np.where(component == largest_component, np.inf, -1)
    hops_by_pivot = []
    for _ in range(min(adjacency.shape[0], _PIVOT_COUNT)):
        pivot = int(hops_to_nearest_pivot.argmax())
        hops = dijkstra(adjacency, indices=pivot)
        hops_by_pivot.append(hops)
        hops_to_nearest_pivot = np.minimum(hops_to_nearest_pivot, hops)
    return np.array(hops_by_pivot).T


def _refined(points: Floats, adjacency: csr_array) -> Floats:
    """Stress majorization.

    In each round, every other node proposes a spot for a node: in the direction where it lies now, but as
    far away as their hops say. The node moves to the mean of these, in which near nodes weigh more.
    """
    hops = _finite(dijkstra(adjacency))
    weight = 1 / np.where(hops > 0, hops, np.inf) ** 2  # 0 for a node and itself
    total_weight = weight.sum(axis=1)[:, np.newaxis]
    for _ in range(_REFINING_ROUNDS):
        distance_on_page = np.linalg.norm(points[:, np.newaxis] - points, axis=2).clip(1e-9)
        stretch = weight * hops / distance_on_page
        # For each node i, the sum over j of weight * points[j] + stretch * (points[i] - points[j]).
        proposals = (weight - stretch) @ points + stretch.sum(axis=1)[:, np.newaxis] * points
        points = proposals / total_weight
    return points


def _finite(hops: Floats) -> Floats:
    """Count nodes that nothing joins as one hop further apart than any others."""
    most_hops = hops.max(initial=0, where=hops < np.inf)
    return hops.clip(max=most_hops + 1)
