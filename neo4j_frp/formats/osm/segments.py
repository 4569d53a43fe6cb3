"""Without a profile: each segment of each road or ferry is an edge, in each direction that its way allows.

Turn restrictions and access tags are ignored.
"""

import logging
from array import array
from itertools import pairwise
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, choices
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.osm.lengths import metres_between
from neo4j_frp.formats.osm.profiles import CAR
from neo4j_frp.formats.osm.source import opened, read_nodes
from neo4j_frp.formats.osm.tags import (
    HIGHWAY,
    ONLY_BACKWARD,
    ONLY_FORWARD,
    Tags,
    Way,
    class_of,
    is_one_way_by_default,
    is_road_or_ferry,
    is_there,
    with_tags,
    without_repeats,
)
from neo4j_frp.graph.columns import EdgeColumns, NodeColumns
from neo4j_frp.graph.details import LENGTH, WAY_ID
from neo4j_frp.graph.properties import NAME, Property, take
from neo4j_frp.kernels.csr import Ints

log = logging.getLogger(__name__)


def read_segments(file: File, options: ReadOptions) -> Network:
    """Keys are node ids, and weights are metres. Edges have the names and tags of their ways."""
    # Ways and nodes get a pass each, as Overpass and editors keep no order between them.
    with opened(file) as content:
        import osmium

        may_be_a_link = osmium.filter.KeyFilter(HIGHWAY, "route")
        ways = _read_ways(file, osmium.FileProcessor(content, osmium.osm.WAY).with_filter(may_be_a_link))
        ends, way_of_edge = _segments(ways)
        ids = np.unique(ends)
        points, node_tags = read_nodes(content, ids)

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
    metres = metres_between(points[tails], points[heads])
    way_tags = [way.tags for way in ways]
    own = {WAY_ID: Property.of([way.id for way in ways]).at(way_of_edge), LENGTH: Property(metres.tolist)}
    edges = EdgeColumns(
        sources=ids[tails],
        targets=ids[heads],
        weights=None if options.weight is False else metres,
        names=_names(way_tags, way_of_edge),
        properties=with_tags(file, own, way_tags, way_of_edge),
    )
    used = np.union1d(tails, heads)
    used_nodes = NodeColumns(
        ids[used],
        points[used],
        names=_names(node_tags, used),
        properties=with_tags(file, {}, node_tags, used),
    )
    if any(class_of(tags) not in CAR.usual_roads for tags in way_tags):
        choices.warning(
            "Every road and path of %s is read, in metres. For the network of one kind of traffic, in "
            "seconds, give the profile car, bike or foot.",
            file.name,
        )
    return Network(edges, node_lists=[used_nodes])


def _read_ways(file: File, found: Any) -> list[Way]:
    """The roads in the file's order, and then the ferries."""
    roads = []
    ferries = []
    left_out = 0
    for each in found:
        tags = dict(each.tags)
        if each.deleted or not is_road_or_ferry(tags):
            continue
        way = Way(each.id, tags, [node.ref for node in each.nodes])
        if not is_there(tags):
            left_out += 1
        elif HIGHWAY in tags:
            roads.append(way)
        else:
            ferries.append(way)
    if left_out > 0:
        choices.warning(
            "Ways in %s that are proposed, under construction or gone are left out: %d.", file.name, left_out
        )
    return without_repeats(roads + ferries)


def _segments(ways: list[Way]) -> tuple[Ints, Ints]:
    """For each edge, a row with the ids of its two ends; and the position of its way."""
    ends = array("q")
    way_of_edge = array("q")
    for position, way in enumerate(ways):
        for node_ids in _allowed_directions(way):
            for segment in pairwise(node_ids):
                ends.extend(segment)
                way_of_edge.append(position)
    return np.array(ends, np.int64).reshape(-1, 2), np.array(way_of_edge, np.int64)


def _allowed_directions(way: Way) -> list[list[int]]:
    """The way's node ids, in each order in which it may be travelled."""
    tags = way.tags
    forward = way.node_ids
    backward = forward[::-1]
    oneway = tags.get("oneway", "yes" if is_one_way_by_default(tags) else "no").lower()
    if oneway in ONLY_FORWARD:
        return [forward]
    if oneway in ONLY_BACKWARD:
        return [backward]
    return [forward, backward]


def _names(all_tags: list[Tags], rows: Ints) -> list[str]:
    return take([tags.get(NAME, "") for tags in all_tags], rows)
