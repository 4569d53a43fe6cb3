"""Apply a profile to OSMnx's GraphML, whose edges lead from junction to junction already.

OSMnx joins ways that follow each other, so an edge may have a list of values for a tag. It keeps neither
barriers nor turn restrictions, and its edges have their directions already.
"""

from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, choices
from neo4j_frp.formats.file import File
from neo4j_frp.formats.graphml import read_graphml
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.osm.access import Use, use_of
from neo4j_frp.formats.osm.local_traffic import short_cuts
from neo4j_frp.formats.osm.names import junction_names
from neo4j_frp.formats.osm.profiles import Profile, no_roads_error
from neo4j_frp.formats.osm.speeds import seconds_for, speeds_of
from neo4j_frp.formats.osm.tags import HIGHWAY, Tags
from neo4j_frp.formats.osm.tally import LeftOut, Noted, Tally
from neo4j_frp.formats.osm.weights import check_weight, chosen_weights, in_unit
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import EdgeColumns, NodeColumns
from neo4j_frp.graph.details import LENGTH, TRAVEL_TIME, WAY_ID
from neo4j_frp.graph.properties import NAME, Property, items_of, take
from neo4j_frp.graph.shapes import GEOMETRY, shape_text
from neo4j_frp.kernels.csr import Floats, Ints

_OTHER_TAGS = ("access", "service", "area", "motorroad", "maxspeed")


def read_osmnx_roads(file: File, options: ReadOptions, profile: Profile) -> Network:
    """The edges that the profile may use, in the file's order."""
    check_weight(file, options.weight)
    graph = read_graphml(file, options._replace(weight=False)).to_graph()
    if not {WAY_ID, HIGHWAY, LENGTH} <= set(graph.edge_properties):
        raise InputError(
            f"{file.name} is not from OSMnx, whose edges have {WAY_ID}, {HIGHWAY} and {LENGTH}. "
            "Leave out the profile."
        )
    tally = Tally()
    metres = _numbers(file, graph, LENGTH)
    edges, speeds = _usable_edges(graph, metres, profile, tally)
    if len(edges) == 0:
        raise no_roads_error(file, profile)
    metres = metres[edges]
    seconds = seconds_for(metres, speeds)
    if TRAVEL_TIME in graph.edge_properties and profile.is_motorised and not profile.given_speeds:
        choices.warning("The seconds are the %s that %s has already.", TRAVEL_TIME, file.name)
        seconds = _numbers(file, graph, TRAVEL_TIME)[edges]

    kept = (
        f"For the profile {profile.name}, {len(edges):,} edges of {file.name} are kept"
        f"{in_unit(options.weight)}. OSMnx saves no turn restrictions or barriers."
    )
    tally.say(file.name, kept=kept, things="Edges")
    names = graph.details.edge_names
    properties = {name: each.at(edges) for name, each in graph.details.edge_properties.items()}
    properties[TRAVEL_TIME] = Property(seconds.tolist)
    properties[GEOMETRY] = Property(lambda: _shapes(graph, edges))
    columns = EdgeColumns(
        sources=graph.keys.of(graph.tail[edges]),
        targets=graph.keys.of(graph.head[edges]),
        weights=chosen_weights(options.weight, seconds=seconds, metres=metres),
        names=None if names is None else take(names, edges),
        properties=properties,
    )
    return Network(columns, directed=graph.directed, node_lists=[_junctions(graph, edges)])


def _numbers(file: File, graph: Graph, name: str) -> Floats:
    values = graph.edge_properties[name]
    if not all(isinstance(value, int | float) and value >= 0 for value in values):
        raise InputError(f"Some edges of {file.name} have no {name} of 0 or more. Give each of them one.")
    return np.array(values, np.float64)


def _usable_edges(graph: Graph, metres: Floats, profile: Profile, tally: Tally) -> tuple[Ints, Floats]:
    """Their positions and km/h. An edge is as restricted and as slow as the worst of its ways."""
    keys = [key for key in (HIGHWAY, *_OTHER_TAGS, *profile.modes) if key in graph.edge_properties]
    usable = []
    is_local = []
    speeds = []
    for edge, values in enumerate(zip(*(graph.edge_properties[key] for key in keys), strict=True)):
        readings = _readings(dict(zip(keys, values, strict=True)))
        uses = [use_of(tags, profile, tally) for tags in readings]
        reasons = [use for use in uses if isinstance(use, LeftOut)]
        if reasons:
            tally.counts[reasons[0]] += 1
            continue
        usable.append(edge)
        is_local.append(any(isinstance(use, Use) and use.is_local for use in uses))
        speeds.append(min(min(speeds_of(tags, metres[edge], profile, tally)) for tags in readings))

    edges = np.array(usable, np.int64)
    tail = graph.tail[edges].astype(np.int64)
    head = graph.head[edges].astype(np.int64)
    is_short_cut = short_cuts(
        tail, head, metres[edges], np.array(is_local, np.bool_), directed=graph.directed
    )
    tally.counts[Noted.LOCAL_WAY] = sum(is_local)
    tally.counts[Noted.SHORT_CUT] = int(is_short_cut.sum())
    return edges[~is_short_cut], np.array(speeds, np.float64)[~is_short_cut]


def _readings(values: dict[str, Any]) -> list[Tags]:
    """The tags of an edge once for each value in each of its lists, beside the first of the other lists."""
    listed = {key: [str(item) for item in items_of(value)] for key, value in values.items() if value}
    listed.setdefault(HIGHWAY, ["road"])  # which stands for an unknown class
    first = {key: items[0] for key, items in listed.items()}
    return [first, *(first | {key: item} for key, items in listed.items() for item in items[1:])]


def _shapes(graph: Graph, edges: Ints) -> list[Any]:
    """OSMnx gives a straight edge none."""
    shapes = take(graph.edge_properties.get(GEOMETRY, [None] * graph.edge_count), edges)
    points = graph.details.points
    if points is not None:
        for position, edge in enumerate(edges.tolist()):
            ends = points[[graph.tail[edge], graph.head[edge]]]
            if shapes[position] is None and np.isfinite(ends).all():
                shapes[position] = shape_text(ends)
    return shapes


def _junctions(graph: Graph, edges: Ints) -> NodeColumns:
    details = graph.details
    tail = graph.tail[edges].astype(np.int64)
    head = graph.head[edges].astype(np.int64)
    edge_names = take(graph.edge_properties.get(NAME, [None] * graph.edge_count), edges)
    streets = [[str(name) for name in items_of(names) if name] for names in edge_names]
    names = junction_names(graph.node_count, tail, head, streets)
    if details.names is not None:
        names = [own or name for own, name in zip(details.names, names, strict=True)]
    nodes = np.union1d(tail, head)
    return NodeColumns(
        graph.keys.of(nodes),
        points=None if details.points is None else details.points[nodes],
        names=take(names, nodes),
        properties={name: each.at(nodes) for name, each in details.node_properties.items()},
    )
