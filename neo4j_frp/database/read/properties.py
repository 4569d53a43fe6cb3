"""Read what an analysis needs beside the graph: groups of relationships, a demand, and coordinates."""

from collections import defaultdict
from typing import Any

from neo4j.spatial import Point

from neo4j_frp.database.bolt import export_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import chunks
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph import Key

_DEMAND_COLUMNS = ("source", "target", "volume")
_USUAL_COORDINATES = (("location",), ("longitude", "latitude"), ("lon", "lat"), ("x", "y"))


def read_groups(
    server: Server, projection: Projection, snapshot: Snapshot, name: str
) -> dict[str, list[str]]:
    """For each value of a relationship property, or item of a list there, the element ids that have it."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    query = export_queries.relationship_values(projection, check_name(name, "property"))
    for element_id, value in server.read(query):
        if not snapshot.ids.rows(element_id):
            continue
        group_names = value if isinstance(value, list) else [value]
        for group_name in group_names:
            groups[str(group_name)].append(element_id)
    if not groups:
        raise NotFoundError(f"No projected relationship has the property {short_repr(name)}. Check its name.")
    return dict(sorted(groups.items()))


def read_demand(server: Server, query: str) -> list[tuple[Any, ...]]:
    """Run the user's query for trips. An end may be a node or its key."""
    records = server.read(query)
    if records and not set(records[0].keys()).issuperset(_DEMAND_COLUMNS):
        raise InputError("The demand query must return source, target and volume. Name its columns so.")
    return [tuple(record[column] for column in _DEMAND_COLUMNS) for record in records]


def read_coordinates(
    server: Server, snapshot: Snapshot, names: tuple[str, ...] | None
) -> dict[Key, tuple[float, float]]:
    """From a point property or two numbers. Without names, from the first usual ones that are in use."""
    if names:
        coordinates = _coordinates_in(server, snapshot, names)
        if not coordinates:
            raise NotFoundError(
                f"No node has coordinates in {short_repr(','.join(names))}. Name a point, or two numbers."
            )
        return coordinates
    for usual_names in _USUAL_COORDINATES:
        coordinates = _coordinates_in(server, snapshot, usual_names)
        if coordinates:
            return coordinates
    return {}


def _coordinates_in(
    server: Server, snapshot: Snapshot, names: tuple[str, ...]
) -> dict[Key, tuple[float, float]]:
    keys = snapshot.graph.nodes
    coordinates = {}
    for start in range(0, len(keys), chunks.CHUNK):
        ids = snapshot.node_ids[start : start + chunks.CHUNK].tolist()
        for offset, values in single_value(server.read(export_queries.NODE_VALUES, ids=ids, names=names)):
            if isinstance(values[0], Point):
                values = values[0][:2]  # without the height
            if len(values) == 2 and all(type(value) in (int, float) for value in values):
                x, y = values
                coordinates[keys[start + offset]] = (x, y)
    return coordinates
