"""Where to draw each node."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from neo4j_frp.errors import InputError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.kernels.csr import Floats

_PIVOTS = 24
_REFINE_UP_TO = 600  # nodes


def positions(graph: Graph, coordinates: Mapping[Key, tuple[float, float]] | None) -> Floats:
    """Within the unit square, north up. A node without coordinates goes between its neighbours."""
    n = graph.node_count
    ends = np.r_[graph.tail, graph.head], np.r_[graph.head, graph.tail]
    links = coo_array((np.ones(len(ends[0])), ends), (n, n)).tocsr().sign()
    points = _placed(graph, coordinates, links) if coordinates else _laid_out(links)
    points = points - points.min(axis=0, initial=np.inf)
    scaled: Floats = points / (points.max(initial=0) or 1)
    return scaled


def _placed(graph: Graph, coordinates: Mapping[Key, tuple[float, float]], links: Any) -> Floats:
    points = np.full((graph.node_count, 2), np.nan)
    try:
        points[graph.keys.nodes(list(coordinates))] = np.array(list(coordinates.values()), np.float64)
    except InputError:
        raise
    except (ValueError, TypeError):
        raise InputError(
            "Coordinates must map keys to two numbers each. Give (x, y) or (lon, lat)."
        ) from None
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        return _laid_out(links)
    points[~known] = 0
    if (abs(points) <= (180, 90)).all():  # degrees, which are narrower towards the poles
        points[:, 0] *= np.cos(np.radians(points[known, 1].mean()))
    for _ in range(50):
        neighbours = links @ known
        if not (new := ~known & (neighbours > 0)).any():
            break
        points[new], known = (links @ points)[new] / neighbours[new, None], known | new
    points[~known] = points[known].min(axis=0)
    return points


def _laid_out(links: Any) -> Floats:
    """Pivot MDS (Brandes and Pich, 2006) on hop counts, then for a small graph stress majorization."""
    n = links.shape[0]
    if n < 3:
        return np.arange(2.0 * n).reshape(n, 2)
    parts = connected_components(links)[1]
    rows, nearest = [], np.where(parts == np.bincount(parts).argmax(), np.inf, -1)
    for _ in range(min(n, _PIVOTS)):
        rows.append(dijkstra(links, indices=int(nearest.argmax())))
        nearest = np.minimum(nearest, rows[-1])
    squares = _bounded(np.array(rows).T) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    left, sizes, _ = np.linalg.svd(squares, full_matrices=False)
    points = left[:, :2] * np.sqrt(sizes[:2])
    points += np.random.default_rng(0).normal(0, 1e-4 * (np.ptp(points) or 1), (n, 2))  # parts twins
    if n <= _REFINE_UP_TO:
        hops = _bounded(dijkstra(links))
        pull = 1 / np.where(hops > 0, hops, np.inf) ** 2
        for _ in range(150):
            push = pull * hops / np.linalg.norm(points[:, None] - points, axis=2).clip(1e-9)
            points = ((pull - push) @ points + push.sum(axis=1)[:, None] * points) / pull.sum(axis=1)[:, None]
    return np.asarray(points)


def _bounded(hops: Floats) -> Floats:
    return hops.clip(max=hops.max(initial=0, where=hops < np.inf) + 1)
