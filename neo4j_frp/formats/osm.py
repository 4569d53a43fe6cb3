"""OpenStreetMap XML and PBF. Each segment of each `highway=*` way is an edge in each direction it allows."""

import logging
import re
from array import array
from itertools import pairwise
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Nodes, Wanted
from neo4j_frp.kernels.csr import Floats

log = logging.getLogger(__name__)

_EARTH_RADIUS = 6_371_009  # metres, the mean


def is_pbf(file: File) -> bool:
    return b"\x0a\x09OSMHeader" in file.data[4:16]


def read_osm(file: File, wanted: Wanted) -> Network:
    """Keys are node ids, and weights metres. Turn restrictions and access tags are ignored."""
    with needs_extra("formats"):
        import osmium
    if is_pbf(file):
        source = osmium.io.FileBuffer(file.data, "pbf")
    else:  # the declaration may name the encoding that it had
        source = osmium.io.FileBuffer(re.sub(r"^\s*<\?xml[^>]*>", "", file.text).encode(), "osm")
    # Ways and nodes get a pass each, as Overpass and editors keep no order between them.
    with file.parsing("Cannot read", "Fetch or save it again."):
        ways = osmium.FileProcessor(source, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway"))
        ends, names = _segments(ways)
        ids = np.unique(ends)
        points, node_names = _places(osmium.FileProcessor(source, osmium.osm.NODE), ids.tolist())
    placed, at = ~np.isnan(points[:, 0]), ids.searchsorted(ends)
    whole = placed[at].all(axis=1)
    if not whole.any():
        raise InputError(f"{file.name} has no highway=* way with its nodes. Export an area with roads in it.")
    if not whole.all():
        log.warning(
            "%s lacks %d nodes of its ways. The edges to those are left out.", file.name, (~placed).sum()
        )
    nodes = np.unique(at := at[whole])
    return Network(
        ids[at[:, 0]],
        ids[at[:, 1]],
        None if wanted.weight is False else _metres(points[at[:, 0]], points[at[:, 1]]),
        edge_names=[names[edge] for edge in np.flatnonzero(whole)],
        nodes=[Nodes(ids[nodes], points[nodes], [node_names[node] for node in nodes])],
    )


def _segments(ways: Any) -> tuple[Any, list[str]]:
    ends, names = array("q"), list[str]()
    for way in ways:
        tags, stops = way.tags, [node.ref for node in way.nodes]
        implied = tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
        oneway = tags.get("oneway", "yes" if implied else "no").lower()
        for run, barred in ((stops, ("-1", "reverse")), (stops[::-1], ("yes", "true", "1"))):
            if oneway not in barred and not way.deleted:
                ends.extend(node for pair in pairwise(run) for node in pair)
                names += [tags.get("name", "")] * (len(run) - 1)
    return np.array(ends, np.int64).reshape(-1, 2), names


def _places(nodes: Any, ids: list[int]) -> tuple[Floats, list[str]]:
    points, names = np.full((len(ids), 2), np.nan), [""] * len(ids)
    place = {id: i for i, id in enumerate(ids)}.get
    for node in nodes:
        if (i := place(node.id)) is not None and (location := node.location).valid():
            points[i], names[i] = (location.lon, location.lat), node.tags.get("name", "")
    return points, names


def _metres(one: Floats, other: Floats) -> Floats:
    """Along the great circle, by the haversine formula."""
    one, other = np.radians(one), np.radians(other)
    across, up = (np.sin((other - one) / 2) ** 2).T
    share = up + np.cos(one[:, 1]) * np.cos(other[:, 1]) * across
    metres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(share.clip(0, 1)))
    return metres
