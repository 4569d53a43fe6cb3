"""Queries that put a graph from a file into the database. Rows are lists, which are cheaper than maps."""

from typing import Final

from neo4j_frp.database.bolt.quoting import quote

KEY_INDEXES: Final = """SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
    WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key]"""


def unique_key(label: str, key: str) -> str:
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{quote(label)}) REQUIRE n.{quote(key)} IS UNIQUE"


def merge_nodes(label: str, key: str) -> str:
    """Each row is a key, other properties, and a point or null."""
    return f"""UNWIND $rows AS row MERGE (n:{quote(label)} {{{quote(key)}: row[0]}}) SET n += row[1]
        WITH n, row WHERE row[2] IS NOT NULL SET n.location = point(row[2])"""


def merge_relationships(*, label: str, key: str, type: str, weight: str, directed: bool) -> str:
    """Each row is two keys, and the properties of all edges between them, by ascending weight.

    The relationships that are there already take the first of those edges, and the rest are created.
    """
    label, key, type, weight = map(quote, (label, key, type, weight))
    arrow = "->" if directed else "-"
    return f"""UNWIND $rows AS row
        MATCH (a:{label} {{{key}: row[0]}}) MATCH (b:{label} {{{key}: row[1]}})
        WITH a, b, row[2] AS edges,
            COLLECT {{ MATCH (a)-[r:{type}]{arrow}(b) RETURN r ORDER BY r.{weight}, r.name }} AS old
        FOREACH (edge IN edges[size(old)..] | CREATE (a)-[r:{type}]->(b) SET r = edge)
        WITH edges, old[..size(edges)] AS old UNWIND range(0, size(old) - 1) AS i
        WITH old[i] AS r, edges[i] AS edge SET r += edge"""
