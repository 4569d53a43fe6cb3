"""Read from a file what a profile needs. Untagged nodes, which are most of it, never reach Python."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.formats.osm.profiles import Profile
from neo4j_frp.formats.osm.source import read_nodes
from neo4j_frp.formats.osm.tags import HIGHWAY, Tags, Way, is_road_or_ferry, without_repeats
from neo4j_frp.graph.details import Place
from neo4j_frp.graph.properties import NAME
from neo4j_frp.kernels.csr import Floats, Ints

_STEPS_IN_A_DEGREE = 10_000_000  # of osmium's coordinates
_EMPTY_WAY = b"w1\n"  # in osmium's own text format


class Member(NamedTuple):
    role: str
    kind: str  # "n" for a node, "w" for a way or "r" for a relation
    id: int


class Restriction(NamedTuple):
    tags: Tags
    members: list[Member]


@dataclass
class Extract:
    """Make it with `read_extract`."""

    content: Any  # the file, as osmium takes it
    locations: Any  # osmium's table of where the nodes are
    ways: list[Way] = field(default_factory=list)  # all roads and ferries
    node_tags: dict[int, Tags] = field(default_factory=dict)  # by id, of those that may matter
    restrictions: list[Restriction] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def points_of(self, node_ids: Ints) -> Floats:
        """The longitude and latitude of each of these nodes, or NaN if the file lacks it."""
        if (node_ids < 0).any():  # an editor's new nodes, which the table does not hold
            from_file, _ = read_nodes(self.content, node_ids)
            return from_file
        whole_numbers = np.array([self._location_of(node_id) for node_id in node_ids.tolist()])
        points: Floats = whole_numbers.reshape(-1, 2) / _STEPS_IN_A_DEGREE
        points[(abs(points) > (180, 90)).any(axis=1)] = np.nan
        return points

    def _location_of(self, node_id: int) -> tuple[float, float]:
        try:
            location = self.locations.get(node_id)
        except KeyError:
            return np.nan, np.nan
        return location.x, location.y


def read_extract(content: Any, profile: Profile) -> Extract:
    """One pass over the file, in whatever order it has its nodes, ways and relations."""
    import osmium

    extract = Extract(content, osmium.index.create_map("flex_mem"))
    store_locations = osmium.NodeLocationsForWays(extract.locations)
    store_locations.ignore_errors()
    store_locations.apply_nodes_to_ways = False
    keys_by_kind = {
        osmium.osm.NODE: (HIGHWAY, "barrier", "place", "access", *profile.modes),
        osmium.osm.WAY: (HIGHWAY, "route"),
        osmium.osm.RELATION: ("type",),
    }
    found: Any = osmium.FileProcessor(content).with_filter(store_locations)
    for kind, keys in keys_by_kind.items():
        has_a_key = osmium.filter.KeyFilter(*keys)
        has_a_key.enable_for(kind)
        found.with_filter(has_a_key)
    for each in found:
        stop_if_abandoned()
        if not each.deleted:
            _add(extract, each)
    extract.ways = without_repeats(extract.ways)

    # Nodes may come in any order. The table is sorted, and so fit to be asked, only when a way passes by.
    store_locations.apply_nodes_to_ways = True
    osmium.apply(osmium.io.FileBuffer(_EMPTY_WAY, "opl"), store_locations)
    return extract


def _add(extract: Extract, found: Any) -> None:
    if found.is_way():
        tags = dict(found.tags)
        if is_road_or_ferry(tags):
            extract.ways.append(Way(found.id, tags, [node.ref for node in found.nodes]))
    elif found.is_node():
        tags = dict(found.tags)
        extract.node_tags[found.id] = tags
        if "place" in tags and NAME in tags and found.location.valid():
            extract.places.append(Place(tags[NAME], tags["place"], found.location.lon, found.location.lat))
    elif found.is_relation() and found.tags["type"].startswith("restriction"):
        members = [Member(member.role, member.type, member.ref) for member in found.members]
        extract.restrictions.append(Restriction(dict(found.tags), members))
