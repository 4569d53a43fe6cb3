"""Queries that read a projection. Most return one record, whose values are whole columns.

`collect` drops nulls, which would misalign the columns, so a missing value travels as an empty map: no
property can hold one. Nodes go by the deprecated `id()`, because only numbers can be cut into ranges. Such
ids are never stored.
"""

from typing import Final

from neo4j_frp.database.bolt.quoting import any_of, key_by_parameter, key_of, quote
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.graph.properties import NO_TURNS, TURN_ID, TYPE, ZONE

_NOT_OURS: Final = ":" + "&".join(f"!{label}" for label in OUR_LABELS)
# `read/closures.py` decides what a value means. These are only too common to be worth sending.
_PLAINLY_OPEN: Final = "[false, 0, 'false', 'False', 'FALSE', '0', 'no', '']"

# Looking for turns slows an export down, most of all in a database that has never had their properties.
MAY_HAVE_TURNS: Final = f"""CALL db.propertyKeys() YIELD propertyKey
    WHERE propertyKey IN ['{TURN_ID}', '{NO_TURNS}'] RETURN count(*) > 0"""


def _closures(entity: str, projection: Projection, *, id: str) -> str:
    """The id and the value of each entity that may be closed."""
    value = f"{entity}.{quote(projection.failed_property)}"
    return f"collect(CASE WHEN NOT {value} IN {_PLAINLY_OPEN} THEN [{id}, {value}] END)"


def _turn_statements(*, id: str) -> str:
    """The id and the two values of each relationship that has a part in a forbidden turn."""
    turn_id = f"relationship.{TURN_ID}"
    no_turns = f"relationship.{NO_TURNS}"
    is_stated = f"coalesce({turn_id}, {no_turns}) IS NOT NULL"
    return f"collect(CASE WHEN {is_stated} THEN [{id}, {turn_id}, {no_turns}] END)"


# Nodes


def node_blocks(projection: Projection) -> str:
    """For each block of `$size` ids: the lowest and the highest that a node has, and how many do."""
    return f"""{_match_nodes(projection)} WITH id(n) AS id
        WITH id / $size AS block, min(id) AS low, max(id) AS high, count(*) AS count
        RETURN low, high, count ORDER BY low"""


def nodes_by_scan(projection: Projection) -> str:
    return f"{_match_nodes(projection)} AND $low <= id(n) <= $high {_node_columns(projection)}"


def nodes_by_range(projection: Projection) -> str:
    return f"""UNWIND range($low, $high) AS id {_match_nodes(projection)} AND id(n) = id
        {_node_columns(projection)}"""


def nodes_by_id(projection: Projection) -> str:
    return f"UNWIND $ids AS id {_match_nodes(projection)} AND id(n) = id {_node_columns(projection)}"


def nodes_by_id_or_key(projection: Projection) -> str:
    return f"""{_match_nodes(projection)} AND (id(n) IN $ids OR {key_of("n", projection.key)} IN $keys)
        {_node_columns(projection)}"""


def _match_nodes(projection: Projection) -> str:
    return f"MATCH (n{any_of(projection.labels)}) WHERE n{_NOT_OURS}"


def _node_columns(projection: Projection) -> str:
    return f"""RETURN collect(id(n)) AS ids, collect(coalesce({key_of("n", projection.key)}, {{}})) AS keys,
        {_closures("n", projection, id="id(n)")} AS closures,
        collect(CASE WHEN n.{ZONE} = true THEN id(n) END) AS zones,
        collect(COUNT {{ (n)-[{any_of(projection.types)}]->() }}) AS degrees"""


# Relationships, chosen by type


def relationships_from(projection: Projection, *, with_turns: bool) -> str:
    """Those that leave the nodes `$ids`."""
    types = any_of(projection.types)
    return f"""UNWIND $ids AS id MATCH (source) WHERE id(source) = id
        CALL (source) {{ MATCH (source)-[r{types}]->(target) RETURN r AS relationship, target }}
        {_relationship_columns(projection, weight=_stored_weight(projection), with_turns=with_turns)}"""


def relationships_at(projection: Projection) -> str:
    """Those that leave the nodes `$ids`, and those that enter them from a node that is not among `$all`."""
    types = any_of(projection.types)
    return f"""UNWIND $ids AS id MATCH (n) WHERE id(n) = id
        CALL (n) {{
            MATCH (n)-[r{types}]->(other) RETURN n AS source, r AS relationship, other AS target
            UNION ALL
            MATCH (n)<-[r{types}]-(other) WHERE NOT id(other) IN $all
            RETURN other AS source, r AS relationship, n AS target }}
        {_relationship_columns(projection, weight=_stored_weight(projection))}"""


def _stored_weight(projection: Projection) -> str:
    if projection.weight:
        return f"relationship.{quote(projection.weight)}"
    return "1"


def _relationship_columns(projection: Projection, *, weight: str, with_turns: bool = True) -> str:
    key = "null"
    if projection.relationship_key:
        key = f"[type(relationship), relationship.{quote(projection.relationship_key)}]"
    closures = _closures("relationship", projection, id="elementId(relationship)")
    turns = "collect(null)"  # a plain [] would be a grouping key, and leave no record where there is no row
    if with_turns:
        turns = _turn_statements(id="elementId(relationship)")
    return f"""RETURN collect(id(source)) AS sources, collect(id(target)) AS targets,
        collect(elementId(relationship)) AS ids, collect(coalesce({weight}, {{}})) AS weights,
        {closures} AS closures, collect({key}) AS keys, {turns} AS turns"""


# Relationships, chosen by the user's own query. Our parameters begin with frp_, to stay apart from theirs.


def users_query(projection: Projection) -> str:
    return (projection.query or "").strip().removesuffix(";")


def query_survey(projection: Projection) -> str:
    """How many rows the user's query has, and the types in a row whose columns are not what they must be."""
    return f"""{_users_rows(projection)}
        WITH *, [source, relationship, target] AS row
        WITH row, CASE
            WHEN NOT (row[0] IS :: NODE NOT NULL AND row[1] IS :: RELATIONSHIP NOT NULL
                      AND row[2] IS :: NODE NOT NULL) THEN false
            ELSE [startNode(row[1]), endNode(row[1])] IN [[row[0], row[2]], [row[2], row[0]]] END AS sound
        RETURN count(*) AS count,
               min(CASE WHEN NOT sound THEN [each IN row | valueType(each)] END) AS wrongTypes"""


def query_share(projection: Projection, *, weighted: bool, with_turns: bool) -> str:
    """One of several disjoint shares of the user's rows, whatever order they come in."""
    weight = _queried_weight(weighted=weighted)
    return f"""{_users_rows(projection)} WITH * WHERE id(source) % $frp_shares = $frp_share
        {_relationship_columns(projection, weight=weight, with_turns=with_turns)}"""


def query_rows_at(projection: Projection, *, weighted: bool) -> str:
    """The user's rows with an end that has one of some ids or keys."""
    return f"""{_users_rows(projection)} WITH *
        WHERE id(source) IN $frp_ids OR {key_of("source", projection.key)} IN $frp_keys
           OR id(target) IN $frp_ids OR {key_of("target", projection.key)} IN $frp_keys
        {_relationship_columns(projection, weight=_queried_weight(weighted=weighted))}"""


def _users_rows(projection: Projection) -> str:
    return f"CALL () {{\n{users_query(projection)}\n}}"  # on lines of its own, as it may end in a comment


def _queried_weight(*, weighted: bool) -> str:
    return "weight" if weighted else "1"


# Reading a route back


def open_relationships(projection: Projection, *, weighted: bool) -> str:
    """Of the relationships `$frp_ids`, those that still have the ends that we know, and whether open.

    It returns their positions in that list, their weights, the positions of those that leave a zone, what
    they state of turns, and a position and a value for each relationship or end that may be closed.
    """
    filters = [
        f"{key_of('source', projection.key)} = $frp_sources[i]",
        f"{key_of('target', projection.key)} = $frp_targets[i]",
    ]
    closures = [_closures(entity, projection, id="i") for entity in ("relationship", "source", "target")]

    if projection.query is None:
        weight = _stored_weight(projection)
        if projection.types:
            filters.append(f"relationship{any_of(projection.types)}")
        if projection.labels:
            filters.append(f"source{any_of(projection.labels)}")
            filters.append(f"target{any_of(projection.labels)}")
        rows = """UNWIND range(0, size($frp_ids) - 1) AS i
            MATCH (source)-[relationship]->(target) WHERE elementId(relationship) = $frp_ids[i]"""
    else:
        weight = "weight"
        rows = f"""{_users_rows(projection)}
            WITH relationship, source, target, {_queried_weight(weighted=weighted)} AS weight
            WHERE elementId(relationship) IN $frp_ids
            UNWIND [i IN range(0, size($frp_ids) - 1) WHERE $frp_ids[i] = elementId(relationship)] AS i"""

    # SKIP 0 keeps the filters apart from the seek, which the planner might trade for an index on the key.
    return f"""{rows} WITH * SKIP 0 WHERE {" AND ".join(filters)}
        RETURN collect(i) AS positions, collect(coalesce({weight}, {{}})) AS weights,
               collect(CASE WHEN source.{ZONE} = true THEN i END) AS fromZones,
               {_turn_statements(id="i")} AS turns,
               {" + ".join(closures)} AS closures"""


# Finding misspelt names


def has_type(projection: Projection, type: str) -> str:
    labels = any_of(projection.labels)
    return f"RETURN EXISTS {{ ({labels})-[:{quote(type)}]->({labels}) }}"


def node_properties(projection: Projection) -> str:
    return f"""{_match_nodes(projection)} WITH n LIMIT 1000
        UNWIND keys(n) AS name RETURN collect(DISTINCT name)"""


def relationship_properties(projection: Projection) -> str:
    return f"""MATCH ({any_of(projection.labels)})-[r{any_of(projection.types)}]->() WITH r LIMIT 1000
        UNWIND keys(r) AS name RETURN collect(DISTINCT name)"""


# Properties that the projection does not hold

NODE_VALUES: Final = """UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i]
    WITH i, n WHERE n[$names[0]] IS NOT NULL RETURN collect([i, [name IN $names | n[name]]])"""
NODE_ELEMENT_IDS: Final = "UNWIND $ids AS id MATCH (n) WHERE id(n) = id RETURN collect(elementId(n))"
START_KEYS: Final = f"""UNWIND $ids AS id MATCH (n)-[r]->() WHERE elementId(r) = id
    RETURN id, {key_by_parameter("n")} AS key"""


def relationship_values(projection: Projection, name: str) -> str:
    """The element id and the value of each relationship that has this property."""
    value = "type(r)" if name == TYPE else f"r.{quote(name)}"
    return f"""MATCH ()-[r{any_of(projection.types)}]->() WHERE {value} IS NOT NULL
        RETURN elementId(r), {value}"""
