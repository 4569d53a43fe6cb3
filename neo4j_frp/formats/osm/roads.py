"""With a profile: the links that its traffic may use, each an edge in each direction that it allows."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.osm.access import Use, is_blocking, note_assumptions, seconds_to_pass, use_of
from neo4j_frp.formats.osm.extract import Extract, read_extract
from neo4j_frp.formats.osm.links import Links, Steps, cut_into_links
from neo4j_frp.formats.osm.local_traffic import short_cuts
from neo4j_frp.formats.osm.names import junction_names, road_name
from neo4j_frp.formats.osm.places import nearest_places
from neo4j_frp.formats.osm.profiles import Profile, no_roads_error
from neo4j_frp.formats.osm.source import opened
from neo4j_frp.formats.osm.speeds import seconds_for, speeds_of
from neo4j_frp.formats.osm.tags import HIGHWAY, NO_TAGS, Way, class_of, with_tags
from neo4j_frp.formats.osm.tally import LeftOut, Noted, Tally
from neo4j_frp.formats.osm.turning_back import dodging_turns
from neo4j_frp.formats.osm.turns import EdgeIds, forbidden_turns
from neo4j_frp.formats.osm.weights import check_weight, chosen_weights, in_unit
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import EdgeColumns, NodeColumns
from neo4j_frp.graph.details import LENGTH, PLACE, TRAVEL_TIME, WAY_ID, Place
from neo4j_frp.graph.properties import NAME, Property, take
from neo4j_frp.graph.shapes import GEOMETRY, point_texts, text_through
from neo4j_frp.kernels.csr import Flags, Floats, Ints

log = logging.getLogger(__name__)


@dataclass
class _NetworkWithPlaces(Network):
    places: tuple[Place, ...] = ()

    def to_graph(self) -> Graph:
        graph = super().to_graph()
        graph.details = graph.details._replace(places=self.places)
        return graph


class _Edges(NamedTuple):
    """Item i of each field describes edge i."""

    link: Ints
    is_backward: Flags  # against the order of its way's nodes
    way: Ints  # the position of its way
    tail: Ints  # a node of `Steps`
    head: Ints

    def at(self, chosen: Flags) -> "_Edges":
        return _Edges(
            link=self.link[chosen],
            is_backward=self.is_backward[chosen],
            way=self.way[chosen],
            tail=self.tail[chosen],
            head=self.head[chosen],
        )


def read_roads(file: File, options: ReadOptions, profile: Profile) -> Network:
    """Keys are the ids of junctions. Edges are in the order of the file's ways, forward before backward."""
    check_weight(file, options.weight)
    tally = Tally()
    with opened(file) as content:
        extract = read_extract(content, profile)
        ways, uses = _usable_ways(extract, profile, tally)
        if not ways:
            raise no_roads_error(file, profile)
        steps = Steps.along(ways)
        points = extract.points_of(steps.node_ids)
    if np.isnan(points).all():
        raise no_roads_error(file, profile)
    if missing := np.isnan(points).any(axis=1).sum():
        log.warning("%s lacks %d nodes of its ways. The edges to those are left out.", file.name, missing)

    links = _links(extract, steps, points, profile, tally)
    edges = _edges_along(links, steps, uses, tally)
    if len(edges.link) == 0:
        raise no_roads_error(file, profile)
    metres = links.metres[edges.link]
    seconds = _seconds(edges, links, ways, profile, tally)
    ids = EdgeIds(
        source=steps.node_ids[edges.tail],
        target=steps.node_ids[edges.head],
        way=np.array([way.id for way in ways], np.int64)[edges.way],
        link=edges.link,
    )
    names = take([road_name(way.tags) for way in ways], edges.way)
    own = {
        WAY_ID: Property(ids.way.tolist),
        NAME: Property.of(names),
        HIGHWAY: Property.of([class_of(way.tags) for way in ways]).at(edges.way),
        LENGTH: Property(metres.tolist),
        TRAVEL_TIME: Property(seconds.tolist),
        GEOMETRY: Property(lambda: _shapes(edges, links, take(point_texts(points), steps.node))),
    }
    # An edge has one direction, which a property `oneway` would seem to contradict.
    properties = with_tags(
        file, own, [way.tags for way in ways], edges.way, leave_out=(NAME, HIGHWAY, "oneway")
    )
    weights = chosen_weights(options.weight, seconds=seconds, metres=metres)
    junctions = _junctions(file, extract, edges, node_ids=steps.node_ids, points=points, edge_names=names)
    turns = forbidden_turns(extract, ids, profile, tally)
    if profile.is_motorised:
        dodges = dodging_turns(ids, seconds, turns)
        tally.counts[Noted.DODGE] = len(dodges)
        turns += dodges

    way_count = len(np.unique(edges.way))
    kept = f"For the profile {profile.name}, {way_count:,} ways of {file.name} make {len(metres):,} edges"
    tally.say(file.name, kept=f"{kept}{in_unit(options.weight)}.", things="Ways")
    return _NetworkWithPlaces(
        EdgeColumns(ids.source, ids.target, weights, [name or "" for name in names], properties),
        node_lists=[junctions],
        forbidden_turns=turns,
        places=tuple(extract.places),
    )


def _usable_ways(extract: Extract, profile: Profile, tally: Tally) -> tuple[list[Way], list[Use]]:
    ways = []
    uses = []
    for way in extract.ways:
        use = use_of(way.tags, profile, tally)
        if isinstance(use, LeftOut):
            tally.counts[use] += 1
        else:
            note_assumptions(way.tags, profile, tally)
            ways.append(way)
            uses.append(use)
    return ways, uses


def _links(extract: Extract, steps: Steps, points: Floats, profile: Profile, tally: Tally) -> Links:
    blocks = np.zeros(len(points), np.bool_)
    wait = np.zeros(len(points))
    for node in np.flatnonzero(np.isin(steps.node_ids, list(extract.node_tags))).tolist():
        tags = extract.node_tags[int(steps.node_ids[node])]
        blocks[node] = is_blocking(tags, profile, tally)
        if not blocks[node]:
            wait[node] = seconds_to_pass(tags, profile)
    links = cut_into_links(steps, points=points, is_blocking=blocks, wait=wait)
    tally.counts[Noted.BARRIER] = links.barrier_count
    return links


def _edges_along(links: Links, steps: Steps, uses: list[Use], tally: Tally) -> _Edges:
    is_allowed = np.array([(use.forward, use.backward) for use in uses])
    link, direction = np.nonzero(is_allowed[links.way])
    is_backward = direction == 1
    first = steps.node[links.first_step[link]]
    last = steps.node[links.last_step[link]]
    edges = _Edges(
        link=link,
        is_backward=is_backward,
        way=links.way[link],
        tail=np.where(is_backward, last, first),
        head=np.where(is_backward, first, last),
    )
    is_local = np.array([use.is_local for use in uses])
    is_short_cut = short_cuts(edges.tail, edges.head, links.metres[link], is_local[edges.way])
    tally.counts[Noted.LOCAL_WAY] = int(is_local.sum())
    tally.counts[Noted.SHORT_CUT] = int(is_short_cut.sum())
    return edges.at(~is_short_cut)


def _seconds(edges: _Edges, links: Links, ways: list[Way], profile: Profile, tally: Tally) -> Floats:
    way_metres = np.bincount(links.way, weights=links.metres, minlength=len(ways)).tolist()
    by_way = [
        speeds_of(way.tags, metres, profile, tally) for way, metres in zip(ways, way_metres, strict=True)
    ]
    forward, backward = np.array(by_way, np.float64)[edges.way].T
    speeds = np.where(edges.is_backward, backward, forward)
    return seconds_for(links.metres[edges.link], speeds) + links.wait[edges.link]


def _shapes(edges: _Edges, links: Links, point_of_step: list[str]) -> list[str]:
    spans = zip(links.first_step.tolist(), links.last_step.tolist(), strict=True)
    points_of_link = [point_of_step[first : last + 1] for first, last in spans]
    return [
        text_through(points_of_link[link][::-1] if is_backward else points_of_link[link])
        for link, is_backward in zip(edges.link.tolist(), edges.is_backward.tolist(), strict=True)
    ]


def _junctions(
    file: File,
    extract: Extract,
    edges: _Edges,
    *,
    node_ids: Ints,
    points: Floats,
    edge_names: list[str | None],
) -> NodeColumns:
    """A junction with a name of its own, such as a motorway's exit, keeps that."""
    nodes = np.union1d(edges.tail, edges.head)
    all_tags = [extract.node_tags.get(node_id, NO_TAGS) for node_id in node_ids[nodes].tolist()]
    streets = [[name] if name else [] for name in edge_names]
    by_streets = junction_names(
        len(nodes), nodes.searchsorted(edges.tail), nodes.searchsorted(edges.head), streets
    )
    own = {}
    if extract.places:
        own[PLACE] = Property(partial(nearest_places, points[nodes], extract.places))
    return NodeColumns(
        node_ids[nodes],
        points[nodes],
        names=[tags.get(NAME) or name for tags, name in zip(all_tags, by_streets, strict=True)],
        properties=with_tags(file, own, all_tags, np.arange(len(nodes)), leave_out=(NAME, PLACE)),
    )
