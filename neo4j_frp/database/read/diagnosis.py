"""Catch misspelt names when an oracle is built. Later, a label that has emptied is just data."""

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.reading import MISSING, Reading
from neo4j_frp.errors import NotFoundError, short_repr, suggest


def check_labels_and_types(server: Server, projection: Projection) -> None:
    labels, types = server.read_latest(cypher.LABELS_AND_TYPES)[0]
    for label in projection.labels:
        if label not in labels:
            near = suggest(label, set(labels) - set(OUR_LABELS)) or " Check its spelling and the database."
            raise NotFoundError(f"No node has the label {short_repr(label)}.{near}")
    for type in projection.types:
        if type not in types:
            near = suggest(type, types) or " Check its spelling and the database."
            raise NotFoundError(f"No relationship has the type {short_repr(type)}.{near}")
        if not server.read(cypher.has_type(projection, type))[0][0]:
            raise NotFoundError(
                f"No relationship of type {short_repr(type)} joins two nodes labelled "
                f"{' or '.join(map(short_repr, projection.labels))}. "
                "Add the other end's label to the projection."
            )


def check_properties(server: Server, projection: Projection, reading: Reading) -> None:
    if not reading.weights:
        raise NotFoundError("The projection matches no relationship. Check its labels, types or query.")
    wanted = [
        ("node", projection.key, reading.node_keys, cypher.node_properties),
        ("relationship", projection.weight, reading.weights, cypher.relationship_properties),
    ]
    for entity, name, values, properties in wanted:
        if name and all(value == MISSING for value in values):
            near = suggest(name, server.read(properties(projection))[0][0]) or " Check its spelling."
            raise NotFoundError(f"No {entity} of the projection has the property {short_repr(name)}.{near}")
