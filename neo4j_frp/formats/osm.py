"""OpenStreetMap XML and PBF.

A *way* is a list of node ids with tags. Each segment of each `highway=*` way, from one node to the next,
becomes an edge in each direction that the way allows. Turn restrictions and access tags are ignored.
"""

import logging
import re
from array import array
from itertools import pairwise
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.graph.columns import EdgeColumns, NodeColumns
from neo4j_frp.kernels.csr import Floats, Ints

log = logging.getLogger(__name__)

_EARTH_RADIUS = 6_371_009  # metres, the mean
_PBF_MARK = b"\x0a\x09OSMHeader"  # the type of the first block, which follows four bytes of length
_XML_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>")

# Values of the `oneway` tag
_ONLY_FORWARD = ("yes", "true", "1")
_ONLY_BACKWARD = ("-1", "reverse")


def is_pbf(file: File) -> bool:
    return _PBF_MARK in file.data[4:16]


def read_osm(file: File, options: ReadOptions) -> Network:
    """Keys are node ids, and weights are metres. Edges have the names of their ways."""
    with needs_extra("formats"):
        import osmium
    content = osmium.io.FileBuffer(*_content_and_format(file))
    # Ways and nodes get a pass each, as Overpass and editors keep no order between them.
    with file.library_errors("Cannot read", fix="Fetch or save it again."):
        is_road = osmium.filter.KeyFilter("highway")
        ends, edge_names = _read_segments(osmium.FileProcessor(content, osmium.osm.WAY).with_filter(is_road))
        ids = np.unique(ends)
        points, node_names = _read_nodes(osmium.FileProcessor(content, osmium.osm.NODE), ids)

    # An extract may lack nodes of the ways that cross its border. Their edges have no length.
    end_rows = ids.searchsorted(ends)  # edge -> the positions of its two ends in `ids`
    longitudes, _ = points.T
    has_point = ~np.isnan(longitudes)
    is_whole = has_point[end_rows].all(axis=1)
    if not is_whole.any():
        raise InputError(f"{file.name} has no highway=* way with its nodes. Export an area with roads in it.")
    if not is_whole.all():
        missing = np.count_nonzero(~has_point)
        log.warning("%s lacks %d nodes of its ways. The edges to those are left out.", file.name, missing)

    kept_edges = np.flatnonzero(is_whole)
    tails, heads = end_rows[kept_edges].T
    edges = EdgeColumns(
        sources=ids[tails],
        targets=ids[heads],
        weights=None if options.weight is False else _metres_between(points[tails], points[heads]),
        names=[edge_names[edge] for edge in kept_edges.tolist()],
    )
    used = np.union1d(tails, heads)
    used_nodes = NodeColumns(ids[used], points[used], names=[node_names[row] for row in used.tolist()])
    return Network(edges, node_lists=[used_nodes])


def _content_and_format(file: File) -> tuple[bytes, str]:
    """The file as osmium takes it."""
    if is_pbf(file):
        return file.data, "pbf"
    # The text goes as UTF-8, so a declaration that names the encoding that it once had must go.
    return _XML_DECLARATION.sub("", file.text).encode(), "osm"


def _read_segments(ways: Any) -> tuple[Ints, list[str]]:
    """For each edge, a row with the ids of its two ends, and the name of its way."""
    ends = array("q")
    names: list[str] = []
    for way in ways:
        if way.deleted:
            continue
        name = way.tags.get("name", "")
        for node_ids in _allowed_directions(way):
            for segment in pairwise(node_ids):
                ends.extend(segment)
                names.append(name)
    return np.array(ends, np.int64).reshape(-1, 2), names


def _allowed_directions(way: Any) -> list[list[int]]:
    """The way's node ids, in each order in which it may be travelled."""
    tags = way.tags
    forward = [node.ref for node in way.nodes]
    backward = forward[::-1]
    is_one_way_by_default = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    oneway = tags.get("oneway", "yes" if is_one_way_by_default else "no").lower()
    if oneway in _ONLY_FORWARD:
        return [forward]
    if oneway in _ONLY_BACKWARD:
        return [backward]
    return [forward, backward]


def _read_nodes(nodes: Any, ids: Ints) -> tuple[Floats, list[str]]:
    """For each of these ids, the longitude and latitude (NaN if the file lacks the node), and the name."""
    points = np.full((len(ids), 2), np.nan)
    names = [""] * len(ids)
    row_of = {node_id: row for row, node_id in enumerate(ids.tolist())}
    for node in nodes:
        row = row_of.get(node.id)
        if row is None:
            continue
        location = node.location
        if location.valid():
            points[row] = (location.lon, location.lat)
            names[row] = node.tags.get("name", "")
    return points, names


def _metres_between(starts: Floats, ends: Floats) -> Floats:
    """The distances along the great circle between two lists of points, by the haversine formula."""
    start_longitude, start_latitude = np.radians(starts).T
    end_longitude, end_latitude = np.radians(ends).T
    north_south = np.sin((end_latitude - start_latitude) / 2) ** 2
    east_west = np.sin((end_longitude - start_longitude) / 2) ** 2
    haversine = north_south + np.cos(start_latitude) * np.cos(end_latitude) * east_west
    metres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return metres
