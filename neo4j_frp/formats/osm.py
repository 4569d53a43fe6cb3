"""OpenStreetMap XML and PBF.

A *way* is a list of node ids with tags. Each segment of each road or ferry, from one node to the next,
becomes an edge in each direction that the way allows. Turn restrictions and access tags are ignored.
"""

import logging
import re
from array import array
from collections import Counter
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, choices, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.graph.columns import EdgeColumns, NodeColumns
from neo4j_frp.graph.properties import NAME, Property, take, unused_name
from neo4j_frp.kernels.csr import Floats, Ints

log = logging.getLogger(__name__)

_Tags: TypeAlias = dict[str, str]

_EARTH_RADIUS = 6_371_009  # metres, the mean
_PBF_MARK = b"\x0a\x09OSMHeader"  # the type of the first block, which follows four bytes of length
_XML_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>")

# Values of the `oneway` tag
_ONLY_FORWARD = ("yes", "true", "1")
_ONLY_BACKWARD = ("-1", "reverse")
# Values of the `highway` tag. Most of them are also used as tags of their own, as in `proposed=yes`.
_NOT_THERE = (
    "proposed",
    "planned",
    "construction",
    "abandoned",
    "disused",
    "razed",
    "demolished",
    "removed",
    "no",
)

# An extract has hundreds of rare tags, and each takes a value for every edge.
_MOST_TAG_VALUES = 20_000_000
_FEWEST_TAGS = 20


class _Way(NamedTuple):
    id: int
    tags: _Tags
    node_ids: list[int]


def is_pbf(file: File) -> bool:
    return _PBF_MARK in file.data[4:16]


def read_osm(file: File, options: ReadOptions) -> Network:
    """Keys are node ids, and weights are metres. Edges have the names and tags of their ways."""
    with needs_extra("formats"):
        import osmium
    content = osmium.io.FileBuffer(*_content_and_format(file))
    # Ways and nodes get a pass each, as Overpass and editors keep no order between them.
    with file.library_errors("Cannot read", fix="Fetch or save it again."):
        may_be_a_link = osmium.filter.KeyFilter("highway", "route")
        ways = _read_ways(file, osmium.FileProcessor(content, osmium.osm.WAY).with_filter(may_be_a_link))
        ends, way_of_edge = _segments(ways)
        ids = np.unique(ends)
        points, node_tags = _read_nodes(osmium.FileProcessor(content, osmium.osm.NODE), ids)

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

    tails, heads = end_rows[is_whole].T
    way_of_edge = way_of_edge[is_whole]
    metres = _metres_between(points[tails], points[heads])
    way_tags = [way.tags for way in ways]
    own = {"osmid": Property.of([way.id for way in ways]).at(way_of_edge), "length": Property(metres.tolist)}
    edges = EdgeColumns(
        sources=ids[tails],
        targets=ids[heads],
        weights=None if options.weight is False else metres,
        names=_names(way_tags, way_of_edge),
        properties=_with_tags(file, own, way_tags, way_of_edge),
    )
    used = np.union1d(tails, heads)
    used_nodes = NodeColumns(
        ids[used],
        points[used],
        names=_names(node_tags, used),
        properties=_with_tags(file, {}, node_tags, used),
    )
    return Network(edges, node_lists=[used_nodes])


def _content_and_format(file: File) -> tuple[bytes, str]:
    """The file as osmium takes it."""
    if is_pbf(file):
        return file.data, "pbf"
    # The text goes as UTF-8, so a declaration that names the encoding that it once had must go.
    return _XML_DECLARATION.sub("", file.text).encode(), "osm"


def _read_ways(file: File, found: Any) -> list[_Way]:
    """The roads in the file's order, and then the ferries."""
    roads = []
    ferries = []
    left_out = 0
    for each in found:
        tags = dict(each.tags)
        if each.deleted or not ("highway" in tags or tags.get("route") == "ferry"):
            continue
        way = _Way(each.id, tags, [node.ref for node in each.nodes])
        if not _is_there(tags):
            left_out += 1
        elif "highway" in tags:
            roads.append(way)
        else:
            ferries.append(way)
    if left_out > 0:
        choices.warning(
            "Ways in %s that are proposed, under construction or gone are left out: %d.", file.name, left_out
        )
    return roads + ferries


def _is_there(tags: _Tags) -> bool:
    return tags.get("highway") not in _NOT_THERE and not any(tags.get(state) == "yes" for state in _NOT_THERE)


def _segments(ways: list[_Way]) -> tuple[Ints, Ints]:
    """For each edge, a row with the ids of its two ends; and the position of its way."""
    ends = array("q")
    way_of_edge = array("q")
    for position, way in enumerate(ways):
        for node_ids in _allowed_directions(way):
            for segment in pairwise(node_ids):
                ends.extend(segment)
                way_of_edge.append(position)
    return np.array(ends, np.int64).reshape(-1, 2), np.array(way_of_edge, np.int64)


def _allowed_directions(way: _Way) -> list[list[int]]:
    """The way's node ids, in each order in which it may be travelled."""
    tags = way.tags
    forward = way.node_ids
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


def _read_nodes(nodes: Any, ids: Ints) -> tuple[Floats, list[_Tags]]:
    """For each of these ids, the longitude and latitude (NaN if the file lacks the node), and the tags."""
    points = np.full((len(ids), 2), np.nan)
    no_tags: _Tags = {}
    all_tags = [no_tags] * len(ids)
    row_of = {node_id: row for row, node_id in enumerate(ids.tolist())}
    for node in nodes:
        row = row_of.get(node.id)
        if row is None:
            continue
        location = node.location
        if location.valid():
            points[row] = (location.lon, location.lat)
            if len(node.tags) > 0:
                all_tags[row] = dict(node.tags)
    return points, all_tags


def _names(all_tags: list[_Tags], rows: Ints) -> list[str]:
    return take([tags.get(NAME, "") for tags in all_tags], rows)


def _with_tags(
    file: File, own: dict[str, Property], all_tags: list[_Tags], rows: Ints
) -> dict[str, Property]:
    """Our own properties, and one of text for each tag. Item i has the tags `all_tags[rows[i]]`."""
    by_use = [key for key, _ in Counter(key for tags in all_tags for key in tags).most_common()]
    count = max(_FEWEST_TAGS, _MOST_TAG_VALUES // len(rows))
    if len(by_use) > count:
        choices.warning(
            "The %d rarest tags of %s are not kept, from %s on.",
            len(by_use) - count,
            file.name,
            short_repr(by_use[count]),
        )

    def values_of(key: str) -> list[Any]:
        return take([tags.get(key) for tags in all_tags], rows)

    properties = dict(own)
    for key in by_use[:count]:
        properties[unused_name(key, properties)] = Property(partial(values_of, key))
    return properties


def _metres_between(starts: Floats, ends: Floats) -> Floats:
    """The distances along the great circle between two lists of points, by the haversine formula."""
    start_longitude, start_latitude = np.radians(starts).T
    end_longitude, end_latitude = np.radians(ends).T
    north_south = np.sin((end_latitude - start_latitude) / 2) ** 2
    east_west = np.sin((end_longitude - start_longitude) / 2) ** 2
    haversine = north_south + np.cos(start_latitude) * np.cos(end_latitude) * east_west
    metres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return metres
