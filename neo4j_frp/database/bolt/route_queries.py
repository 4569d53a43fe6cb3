"""Queries on stored routes: our three kinds of node, and the two lists on the user's relationships.

A set of names is passed as a map from each to `true`, in which Neo4j finds one at once. Setting a property to
itself changes nothing, and takes the write lock.
"""

from typing import Final

from neo4j_frp.database.bolt.quoting import key_by_parameter, quote

INDEXES: Final = {
    "frp_route_name": "FOR (r:FrpRoute) ON (r.name)",
    "frp_route_cuts": "FOR (r:FrpRoute) ON (r.cutCount)",
    "frp_route_fragile": "FOR (r:FrpRoute) ON (r.fragile)",
    "frp_route_detail_name": "FOR (d:FrpRouteDetail) ON (d.name)",
}
OUR_INDEXES: Final = "SHOW INDEXES YIELD name WHERE name IN $names RETURN name"

NOW: Final = "RETURN datetime.realtime()"

PREFIXES: Final = "MATCH (s:FrpRouteSet {oracle: $oracle}) RETURN s.prefix AS prefix ORDER BY prefix"
SET_WITH_PREFIX: Final = "MATCH (s:FrpRouteSet {prefix: $prefix}) RETURN properties(s) AS set"
CREATE_SET: Final = """CREATE (:FrpRouteSet {oracle: $oracle, prefix: $prefix, formatVersion: $version})"""
_SET: Final = "MATCH (s:FrpRouteSet {oracle: $oracle, prefix: $prefix})"
DELETE_SET: Final = f"{_SET} DETACH DELETE s"
NEW_REVISION: Final = f"{_SET} SET s.revision = randomUUID()"
MARK_UNFINISHED: Final = f"{_SET} SET s.writer = $writer, s.unfinished = $names"
LOCK_SET: Final = f"{_SET} SET s.oracle = s.oracle"
STOP_WRITER: Final = f"{LOCK_SET} REMOVE s.writer"
LOCK_SET_OF_WRITER: Final = f"{LOCK_SET} WITH s WHERE s.writer = $writer RETURN 1"

_OURS: Final = "r.oracle = $oracle AND r.prefix = $prefix"
_HEADER: Final = """[r.name, r.source, r.target, r.reachable, r.distance, r.worstDelta, r.cutCount,
    r.keepCurrent, r.digest, r.fingerprint, toString(r.writtenAt)]"""
ALL_HEADERS: Final = f"MATCH (r:FrpRoute) WHERE {_OURS} RETURN collect({_HEADER})"
HEADERS: Final = f"MATCH (r:FrpRoute) WHERE r.name IN $names AND {_OURS} RETURN collect({_HEADER})"
ALL_NAMES: Final = f"MATCH (r:FrpRoute|FrpRouteDetail) WHERE {_OURS} RETURN collect(DISTINCT r.name)"
ANY_ROUTE: Final = f"MATCH (r:FrpRoute) WHERE {_OURS} RETURN 1 LIMIT 1"
KEPT_SETS: Final = """MATCH (s:FrpRouteSet) WHERE EXISTS {
        MATCH (r:FrpRoute {keepCurrent: true}) WHERE r.oracle = s.oracle AND r.prefix = s.prefix }
    RETURN s.oracle AS oracle, s.prefix AS prefix"""

_DETAILS: Final = f"MATCH (r:FrpRouteDetail) WHERE r.name IN $names AND {_OURS}"
DETAILS: Final = f"{_DETAILS} RETURN properties(r) AS detail"
NODES_OF_ROUTES: Final = f"{_DETAILS} RETURN r.name AS name, r.nodes AS nodes"

DELETE_ROUTES: Final = f"""CALL () {{ MATCH (r:FrpRoute) WHERE r.name IN $names AND {_OURS} DETACH DELETE r }}
    CALL () {{ {_DETAILS} DETACH DELETE r }}"""

# `$routes` maps each name to its digest. A route that someone has rewritten meanwhile is left alone.
CONFIRM: Final = f"""MATCH (r:FrpRoute) WHERE r.name IN keys($routes) AND {_OURS}
    WITH r ORDER BY r.name SET r.oracle = r.oracle
    WITH r WHERE r.digest = $routes[r.name] AND coalesce(r.confirmedAt < $asOf, true)
    SET r.confirmedAt = $asOf, r.fingerprint = $fingerprint"""


def create_index(name: str) -> str:
    return f"CREATE INDEX {name} IF NOT EXISTS {INDEXES[name]}"


def drop_index(name: str) -> str:
    return f"DROP INDEX {name} IF EXISTS"


def save_nodes(label: str) -> str:
    """`$nodes` maps each name to its node's properties. A stored node keeps any others that it has."""
    return f"""OPTIONAL MATCH (r:{label}) WHERE r.name IN keys($nodes) AND {_OURS}
        CALL (r) {{ WITH r WHERE r IS NOT NULL SET r += $nodes[r.name] }}
        WITH collect(r.name) AS saved
        UNWIND [name IN keys($nodes) WHERE NOT name IN saved] AS name
        CREATE (r:{label} {{oracle: $oracle, prefix: $prefix, name: name}}) SET r += $nodes[name]"""


class ListQueries:
    """Those on the lists under one prefix. A relationship is called `x`."""

    def __init__(self, names_property: str, deltas_property: str) -> None:
        names = f"x.{quote(names_property)}"
        deltas = f"x.{quote(deltas_property)}"
        has_either = f"({names} IS NOT NULL OR {deltas} IS NOT NULL)"
        read_lists = f"coalesce({names}, []) AS names, coalesce({deltas}, []) AS deltas"
        are_ours = """CASE WHEN names IS :: LIST<STRING NOT NULL> AND deltas IS :: LIST<FLOAT NOT NULL>
            THEN size(names) = size(deltas) ELSE false END"""
        ends = f"[{key_by_parameter('startNode(x)')}, {key_by_parameter('endNode(x)')}]"
        seek = "MATCH ()-[x]->() WHERE elementId(x) ="

        self.any_with_a_list = f"MATCH ()-[x]->() WHERE {has_either} RETURN {ends} AS ends LIMIT 1"

        # For each of `$ids` that has a list: its id, and then either its ends, if those are not our lists; or
        # else their length, and the names and deltas that are `$wanted`.
        self.inspect = f"""UNWIND $ids AS id {seek} id AND {has_either}
            WITH x, id, {read_lists}
            RETURN collect(CASE WHEN {are_ours} THEN [id, size(names),
                [i IN range(0, size(names) - 1) WHERE $wanted[names[i]] | [names[i], deltas[i]]]]
                ELSE [id, {ends}] END)"""

        # The id and the lists' length of each relationship that holds a name which is `$wanted`. It scans.
        self.holders = f"""MATCH ()-[x]->() WHERE {names} IS NOT NULL WITH x, {read_lists}
            WHERE CASE WHEN {are_ours} THEN any(name IN names WHERE $wanted[name]) ELSE false END
            RETURN elementId(x) AS id, size(names) AS size"""

        # Take the `$dropped` names out, and add those of the row if the relationship still has its ends.
        # A row is an id, two keys, names and deltas. It returns the ids of the rows that were done in full.
        self.edit = f"""UNWIND $rows AS row {seek} row[0]
            SET {deltas} = {deltas}
            WITH x, row, {read_lists} WHERE {are_ours}
            WITH x, row, names, deltas, row[3] = [] OR {ends} IN [row[1..3], [row[2], row[1]]] AS isSame,
                CASE WHEN $dropped <> {{}} THEN
                    [i IN range(0, size(names) - 1) WHERE $dropped[names[i]] IS NULL] END AS kept
            WITH x, row[0] AS id, isSame,
                coalesce([i IN kept | names[i]], names) + CASE WHEN isSame THEN row[3] ELSE [] END AS names,
                coalesce([i IN kept | deltas[i]], deltas) + CASE WHEN isSame THEN row[4] ELSE [] END AS deltas
            SET {names} = CASE WHEN names <> [] THEN names END, {deltas} = CASE WHEN names <> [] THEN deltas
            END
            RETURN collect(CASE WHEN isSame THEN id END)"""
