"""Queries that put a graph from a file into the database."""

from typing import Final

from neo4j_frp.database.bolt.quoting import quote

KEY_INDEXES: Final = """SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
    WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key]"""

# Each row is an element id, and the properties to set.
UPDATE_RELATIONSHIPS: Final = """UNWIND $rows AS row
    MATCH ()-[r]->() WHERE elementId(r) = row[0] SET r += row[1]"""


def unique_key(label: str, key: str) -> str:
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{quote(label)}) REQUIRE n.{quote(key)} IS UNIQUE"


def merge_nodes(label: str, key: str) -> str:
    """Each row is a node's properties, among them its key."""
    return f"UNWIND $rows AS row MERGE {_node('n', label, key, f'row.{quote(key)}')} SET n += row"


def add_label(other_label: str, *, label: str, key: str) -> str:
    return f"UNWIND $keys AS key MATCH {_node('n', label, key, 'key')} SET n:{quote(other_label)}"


def count_of_type(type: str) -> str:
    """Neo4j keeps this count, and so reads no relationship for it."""
    return f"MATCH ()-[r:{quote(type)}]->() RETURN count(r)"


def stored_relationships(*, label: str, key: str, type: str, directed: bool) -> str:
    """One list, with an item for each relationship between `$sources[i]` and `$targets[i]`.

    An item is i, the element id, and a `[name, value]` for each of `$names` that the relationship has.
    """
    return f"""UNWIND range(0, size($sources) - 1) AS i
        MATCH {_node("a", label, key, "$sources[i]")} MATCH {_node("b", label, key, "$targets[i]")}
        UNWIND COLLECT {{ MATCH {_between(f"r:{quote(type)}", directed)} RETURN r }} AS old
        RETURN collect([i, elementId(old), [name IN keys(old) WHERE name IN $names | [name, old[name]]]])"""


def create_relationships(*, label: str, key: str, type: str) -> str:
    """Each row is two keys, and the properties."""
    return f"""UNWIND $rows AS row
        MATCH {_node("a", label, key, "row[0]")} MATCH {_node("b", label, key, "row[1]")}
        CREATE (a)-[r:{quote(type)}]->(b) SET r = row[2]"""


def count_untyped(*, label: str, key: str, type: str, weight: str, directed: bool) -> str:
    """Count the edges that are there as `type`, and not as their own. Rows: two keys, weight and type."""
    return f"""UNWIND $rows AS row
        MATCH {_node("a", label, key, "row[0]")} MATCH {_node("b", label, key, "row[1]")}
        WITH row, COLLECT {{ MATCH {_between("r", directed)} RETURN r }} AS old
        WHERE none(r IN old WHERE type(r) = row[3]) AND any(r IN old
            WHERE r:{quote(type)} AND (r.{quote(weight)} = row[2] OR r[$typeProperty] = row[3]))
        RETURN count(*)"""


def _node(variable: str, label: str, key: str, value: str) -> str:
    return f"({variable}:{quote(label)} {{{quote(key)}: {value}}})"


def _between(relationship: str, directed: bool) -> str:
    return f"(a)-[{relationship}]->(b)" if directed else f"(a)-[{relationship}]-(b)"
