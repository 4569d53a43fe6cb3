"""Catch misspelt names when an oracle is built. Later, a label that has emptied is just data."""

from neo4j_frp.database.bolt import export_queries, server_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import MISSING, Reading
from neo4j_frp.database.read.snapshot import BY_ELEMENT_ID
from neo4j_frp.errors import NotFoundError, short_repr, suggest


def check_labels_and_types(server: Server, projection: Projection) -> None:
    labels, types = server.read_latest(server_queries.LABELS_AND_TYPES)[0]
    for label in projection.labels:
        if label not in labels:
            near = suggest(label, set(labels) - set(OUR_LABELS)) or " Check its spelling and the database."
            raise NotFoundError(f"No node has the label {short_repr(label)}.{near}")
    for type in projection.types:
        if type not in types:
            near = suggest(type, types) or " Check its spelling and the database."
            raise NotFoundError(f"No relationship has the type {short_repr(type)}.{near}")
        if not single_value(server.read(export_queries.has_type(projection, type))):
            raise NotFoundError(
                f"No relationship of type {short_repr(type)} joins two nodes labelled "
                f"{' or '.join(map(short_repr, projection.labels))}. "
                "Add the other end's label to the projection."
            )


def check_properties(server: Server, projection: Projection, reading: Reading) -> None:
    if not reading.weights:
        raise NotFoundError("The projection matches no relationship. Check its labels, types or query.")
    if projection.key and all(key == MISSING for key in reading.node_keys):
        known = single_value(server.read(export_queries.node_properties(projection)))
        raise NotFoundError(f"{_no_such_property('node', projection.key, known)} Or {BY_ELEMENT_ID}.")
    if projection.weight and all(weight == MISSING for weight in reading.weights):
        known = single_value(server.read(export_queries.relationship_properties(projection)))
        raise NotFoundError(_no_such_property("relationship", projection.weight, known))


def _no_such_property(entity: str, name: str, known: list[str]) -> str:
    near = suggest(name, known) or " Check its spelling."
    return f"No {entity} of the projection has the property {short_repr(name)}.{near}"
