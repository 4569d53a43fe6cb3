"""Every query the package sends. Values are parameters; names are quoted into the text.

Names cannot be parameters: a dynamic label or type scans all nodes before Neo4j 2025.08. The export
uses the deprecated `id()` because only numbers can be cut into ranges; such ids are never stored.
"""

from collections.abc import Sequence
from typing import Final

from neo4j_frp.database.names import OUR_LABELS, quote
from neo4j_frp.database.projection import Projection
from neo4j_frp.graph.details import ZONE

PING: Final = "RETURN 1"
CHANGES: Final = "CALL frp.internal.changes($epoch, $position, $wait)"
SETTLED_CHANGES: Final = "CALL frp.internal.settledChanges($epoch, $position)"
DATABASE_INFO: Final = "CALL db.info() YIELD id, name RETURN id, name"
END_TAGGED: Final = """SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.frpExport = $tag
    TERMINATE TRANSACTIONS id YIELD message RETURN message"""
DATABASE_NAMES: Final = "SHOW DATABASES YIELD name WHERE name <> 'system' RETURN name"
MEMORY_LIMITS: Final = """SHOW SETTINGS 'dbms.memory.transaction.total.max',
    'db.memory.transaction.total.max', 'db.memory.transaction.max' YIELD value"""
LABELS_AND_TYPES: Final = """
    RETURN COLLECT { CALL db.labels() YIELD label RETURN label },
           COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType }"""


def _any_of(names: Sequence[str]) -> str:
    return ":" + "|".join(map(quote, names)) if names else ""


_NOT_OURS: Final = ":" + "&".join(f"!{label}" for label in OUR_LABELS)


def _nodes(p: Projection) -> str:
    return f"MATCH (n{_any_of(p.labels)}) WHERE n{_NOT_OURS}"


# Export. `collect` drops nulls, which would misalign the columns, so a missing value travels as an
# empty map: no property can hold one.


def node_blocks(p: Projection) -> str:
    return f"""{_nodes(p)} WITH id(n) AS id
        WITH id / $size AS block, min(id) AS low, max(id) AS high, count(*) AS count
        RETURN low, high, count ORDER BY low"""


def nodes_by_scan(p: Projection) -> str:
    return f"{_nodes(p)} AND $low <= id(n) <= $high {_node_columns(p)}"


def nodes_by_range(p: Projection) -> str:
    return f"UNWIND range($low, $high) AS id {_nodes(p)} AND id(n) = id {_node_columns(p)}"


def nodes_by_id(p: Projection) -> str:
    return f"UNWIND $ids AS id {_nodes(p)} AND id(n) = id {_node_columns(p)}"


def nodes_by_id_or_key(p: Projection) -> str:
    return f"{_nodes(p)} AND (id(n) IN $ids OR n.{quote(p.key)} IN $keys) {_node_columns(p)}"


def _node_columns(p: Projection) -> str:
    return f"""RETURN collect(id(n)) AS ids, collect(coalesce(n.{quote(p.key)}, {{}})) AS keys,
        collect(CASE WHEN n.{quote(p.failed_property)} = true THEN id(n) END) AS closed,
        collect(CASE WHEN n.{ZONE} = true THEN id(n) END) AS zones,
        collect(COUNT {{ (n)-[{_any_of(p.types)}]->() }}) AS degrees"""


def relationships_from(p: Projection) -> str:
    return f"""UNWIND $ids AS id MATCH (source) WHERE id(source) = id
        CALL (source) {{ MATCH (source)-[r{_any_of(p.types)}]->(target) RETURN r AS relationship, target }}
        {_relationship_columns(p, _weight(p))}"""


def relationships_at(p: Projection) -> str:
    """Those that leave the nodes `$ids`, and those that enter them from a node that is not among `$all`."""
    return f"""UNWIND $ids AS id MATCH (n) WHERE id(n) = id
        CALL (n) {{
            MATCH (n)-[r{_any_of(p.types)}]->(other) RETURN n AS source, r AS relationship, other AS target
            UNION ALL
            MATCH (n)<-[r{_any_of(p.types)}]-(other) WHERE NOT id(other) IN $all
            RETURN other AS source, r AS relationship, n AS target }}
        {_relationship_columns(p, _weight(p))}"""


def _weight(p: Projection) -> str:
    return f"relationship.{quote(p.weight)}" if p.weight else "1"


def _relationship_columns(p: Projection, weight: str) -> str:
    key = f"[type(relationship), relationship.{quote(p.relationship_key)}]" if p.relationship_key else "null"
    closed = f"relationship.{quote(p.failed_property)} = true"
    return f"""RETURN collect(id(source)) AS sources, collect(id(target)) AS targets,
        collect(elementId(relationship)) AS ids, collect(coalesce({weight}, {{}})) AS weights,
        collect(CASE WHEN {closed} THEN elementId(relationship) END) AS closed, collect({key}) AS keys"""


def users_query(p: Projection) -> str:
    return (p.query or "").strip().removesuffix(";")


def _users_rows(p: Projection) -> str:
    return f"CALL () {{\n{users_query(p)}\n}}"  # on lines of its own, as it may end in a comment


def query_survey(p: Projection) -> str:
    """How many rows the user's query has, and one whose columns are not what they must be."""
    return f"""{_users_rows(p)}
        WITH *, [source, relationship, target] AS row
        WITH row, CASE
            WHEN NOT (row[0] IS :: NODE NOT NULL AND row[1] IS :: RELATIONSHIP NOT NULL
                      AND row[2] IS :: NODE NOT NULL) THEN false
            ELSE [startNode(row[1]), endNode(row[1])] IN [[row[0], row[2]], [row[2], row[0]]] END AS sound
        RETURN count(*), min(CASE WHEN NOT sound THEN [each IN row | valueType(each)] END)"""


def query_share(p: Projection, *, weighted: bool) -> str:
    """One of several disjoint shares of the user's rows, whatever order they come in."""
    return f"""{_users_rows(p)} WITH * WHERE id(source) % $frp_shares = $frp_share
        {_relationship_columns(p, "weight" if weighted else "1")}"""


def query_rows_at(p: Projection, *, weighted: bool) -> str:
    """The user's rows with an end that has one of some ids or keys."""
    return f"""{_users_rows(p)} WITH *
        WHERE id(source) IN $frp_ids OR source.{quote(p.key)} IN $frp_keys
           OR id(target) IN $frp_ids OR target.{quote(p.key)} IN $frp_keys
        {_relationship_columns(p, "weight" if weighted else "1")}"""


def open_relationships(p: Projection, *, weighted: bool) -> str:
    """Of some relationships, those that are open and still have these ends: their positions, their weights,
    and the positions of those that leave a zone."""
    filters = [f"source.{quote(p.key)} = $frp_sources[i]", f"target.{quote(p.key)} = $frp_targets[i]"]
    for each in ("relationship", "source", "target"):
        filters.append(f"coalesce({each}.{quote(p.failed_property)}, false) <> true")
    if p.query is None:
        weight, nodes = _weight(p), _any_of(p.labels)
        filters += [f"relationship{_any_of(p.types)}"] * bool(p.types)
        filters += [f"source{nodes}", f"target{nodes}"] * bool(nodes)
        rows = """UNWIND range(0, size($frp_ids) - 1) AS i
            MATCH (source)-[relationship]->(target) WHERE elementId(relationship) = $frp_ids[i]"""
    else:
        weight = "weight"
        rows = f"""{_users_rows(p)}
            WITH relationship, source, target, {"weight" if weighted else "1"} AS weight
            WHERE elementId(relationship) IN $frp_ids
            UNWIND [i IN range(0, size($frp_ids) - 1) WHERE $frp_ids[i] = elementId(relationship)] AS i"""
    # SKIP 0 keeps the filters apart from the seek, which the planner might trade for an index on the key.
    return f"""{rows} WITH * SKIP 0 WHERE {" AND ".join(filters)}
        RETURN collect(i), collect(coalesce({weight}, {{}})),
               collect(CASE WHEN source.{ZONE} = true THEN i END)"""


def has_type(p: Projection, type: str) -> str:
    nodes = _any_of(p.labels)
    return f"RETURN EXISTS {{ ({nodes})-[:{quote(type)}]->({nodes}) }}"


def node_properties(p: Projection) -> str:
    return f"{_nodes(p)} WITH n LIMIT 1000 UNWIND keys(n) AS name RETURN collect(DISTINCT name)"


def relationship_properties(p: Projection) -> str:
    return f"""MATCH ({_any_of(p.labels)})-[r{_any_of(p.types)}]->() WITH r LIMIT 1000
        UNWIND keys(r) AS name RETURN collect(DISTINCT name)"""


# Handles and records. `SET x.name = x.name` changes nothing, and takes the write lock on x.

CREATE_CONSTRAINTS: Final = (
    "CREATE CONSTRAINT frp_oracle_name IF NOT EXISTS FOR (h:FrpOracle) REQUIRE h.name IS UNIQUE",
    "CREATE CONSTRAINT frp_table_name IF NOT EXISTS FOR (t:FrpTable) REQUIRE (t.prefix, t.oracle) IS UNIQUE",
)
DROP_CONSTRAINTS: Final = (
    "DROP CONSTRAINT frp_oracle_name IF EXISTS",
    "DROP CONSTRAINT frp_table_name IF EXISTS",
)
OUR_CONSTRAINTS: Final = "SHOW CONSTRAINTS YIELD name WHERE name IN ['frp_oracle_name', 'frp_table_name']"

ALL_HANDLES: Final = "MATCH (h:FrpOracle) RETURN properties(h) ORDER BY h.name"
HANDLE: Final = "MATCH (h:FrpOracle {name: $name}) RETURN properties(h)"
LOCK_HANDLE: Final = """MATCH (h:FrpOracle {name: $name}) SET h.name = h.name
    WITH properties(h) AS handle WHERE handle.name IS NOT NULL RETURN handle"""
SAVE_HANDLE: Final = "MERGE (h:FrpOracle {name: $handle.name}) SET h = $handle"
DELETE_HANDLE: Final = "MATCH (h:FrpOracle {name: $name}) DETACH DELETE h"

RIVAL_TABLES: Final = (
    "MATCH (t:FrpTable) WHERE t.prefix = $prefix AND t.oracle <> $oracle RETURN properties(t)"
)
RIVAL_IMPACTS: Final = """MATCH (c:FrpCriticality|FrpDraft {prefix: $prefix})
    WHERE c.oracle <> $oracle AND (c:FrpCriticality OR c.of = 'FrpCriticality') RETURN c.oracle"""
SAVE_DRAFT: Final = "CREATE (d:FrpDraft) SET d = $record"
LOCK_DRAFT: Final = """MATCH (d:FrpDraft {draft: $draft}) SET d.oracle = d.oracle
    WITH d WHERE d.draft = $draft RETURN 1"""
DELETE_DRAFT: Final = "MATCH (d:FrpDraft {draft: $draft}) DETACH DELETE d"


def records(label: str, *, one_prefix: bool) -> str:
    whose = "oracle: $oracle" + ", prefix: $prefix" * one_prefix
    return f"""MATCH (r:{label} {{{whose}}}) RETURN properties(r) AS record
        UNION ALL MATCH (r:FrpDraft {{of: '{label}', {whose}}}) RETURN properties(r) AS record"""


def save_record(label: str) -> str:
    """The node stays the same one, as a caller's query may hold it."""
    return f"""MERGE (r:{label} {{oracle: $record.oracle, prefix: $record.prefix}})
        SET r = $record, r.writtenAt = datetime.realtime()"""


def delete_record(label: str) -> str:
    return f"MATCH (r:{label} {{oracle: $oracle, prefix: $prefix}}) DETACH DELETE r"


# Rows.

_SEEK: Final = {
    "edges": "MATCH ()-[x]->() WHERE elementId(x) = id",
    "nodes": "MATCH (x) WHERE elementId(x) = id",
}
_ENDS: Final = {"edges": "[startNode(x)[$key], endNode(x)[$key]]", "nodes": "[x[$key]]"}
NODE_ELEMENT_IDS: Final = "UNWIND $ids AS id MATCH (n) WHERE id(n) = id RETURN collect(elementId(n))"
START_KEYS: Final = "UNWIND $ids AS id MATCH (n)-[r]->() WHERE elementId(r) = id RETURN id, n[$key]"


def _facts(fail: str) -> str:
    kinds = "[type(x)]" if fail == "edges" else "labels(x)"
    return f"""RETURN elementId(x) AS id, {_ENDS[fail]} AS ends, {kinds} AS kinds,
        [name IN $names | x[name]] AS values, [name IN $others WHERE x[name] IS NOT NULL] AS present"""


def inspect(fail: str, *, lock: bool = False) -> str:
    return f"UNWIND $ids AS id {_SEEK[fail]} {'SET x.name = x.name' * lock} {_facts(fail)}"


def inspect_by_keys(fail: str, labels: Sequence[str], key: str) -> str:
    """Rows whose element ids have changed. It seeks if the user has an index on the key."""
    at = "MATCH (n)-[x]-()" if fail == "edges" else "WITH n AS x"
    return f"""MATCH (n{_any_of(labels)}) WHERE n.{quote(key)} IN $keys {at}
        WITH DISTINCT x WHERE x[$names[0]] IS NOT NULL {_facts(fail)}"""


def set_properties(fail: str) -> str:
    return f"UNWIND $rows AS row WITH row, row.id AS id {_SEEK[fail]} SET x += row.values"


def remove_properties(fail: str) -> str:
    return f"UNWIND $ids AS id {_SEEK[fail]} SET x += $blank"


NODE_VALUES: Final = """UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE id(n) = $ids[i]
    WITH i, n WHERE n[$names[0]] IS NOT NULL RETURN collect([i, [name IN $names | n[name]]])"""


def _with_any(fail: str, names: Sequence[str]) -> str:
    pattern = "()-[x]->()" if fail == "edges" else "(x)"
    return f"MATCH {pattern} WHERE " + " OR ".join(f"x.{quote(name)} IS NOT NULL" for name in names)


def any_with(fail: str, names: Sequence[str]) -> str:
    return f"RETURN EXISTS {{ {_with_any(fail, names)} }}"


def all_with(fail: str, names: Sequence[str]) -> str:
    return f"{_with_any(fail, names)} RETURN elementId(x)"


def remove_everywhere(fail: str, names: Sequence[str]) -> str:
    return f"{_with_any(fail, names)} REMOVE " + ", ".join(f"x.{quote(name)}" for name in names)


def set_if_same(fail: str) -> str:
    return f"""UNWIND $rows AS row WITH row, row.id AS id {_SEEK[fail]}
        WITH row, x WHERE {_ENDS[fail]} IN [row.ends, reverse(row.ends)]
        SET x += row.values RETURN count(*)"""


def relationships_with(p: Projection, name: str) -> str:
    value = f"r.{quote(name)}"
    return f"MATCH ()-[r{_any_of(p.types)}]->() WHERE {value} IS NOT NULL RETURN elementId(r), {value}"


# Import.

KEY_INDEXES: Final = """SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
    WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key]"""


def unique_key(label: str, key: str) -> str:
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{quote(label)}) REQUIRE n.{quote(key)} IS UNIQUE"


def merge_nodes(label: str, key: str) -> str:
    """Each row is a key, other properties, and a point or null."""
    return f"""UNWIND $rows AS row MERGE (n:{quote(label)} {{{quote(key)}: row[0]}}) SET n += row[1]
        WITH n, row WHERE row[2] IS NOT NULL SET n.location = point(row[2])"""


def merge_relationships(label: str, key: str, type: str, weight: str, *, directed: bool) -> str:
    """Each row is two keys and the properties of all edges between them, by ascending weight."""
    label, key, type, weight = map(quote, (label, key, type, weight))
    return f"""UNWIND $rows AS row
        MATCH (a:{label} {{{key}: row[0]}}) MATCH (b:{label} {{{key}: row[1]}})
        WITH a, b, row[2] AS edges,
            COLLECT {{ MATCH (a)-[r:{type}]-{">" * directed}(b) RETURN r ORDER BY r.{weight}, r.name }} AS old
        FOREACH (edge IN edges[size(old)..] | CREATE (a)-[r:{type}]->(b) SET r = edge)
        WITH edges, old[..size(edges)] AS old UNWIND range(0, size(old) - 1) AS i
        WITH old[i] AS r, edges[i] AS edge SET r += edge"""
