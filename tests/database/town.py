r"""A small town for the database tests. The route from A to E is A B C D E, and D -> E is a bridge.

A -1-> B -2-> C -1-> D -3-> E
 \-4-> X -2---^      ^
       B -----6------/
"""

import neo4j_frp as frp

ROADS = [
    ("A", "B", 1),
    ("B", "C", 2),
    ("C", "D", 1),
    ("D", "E", 3),
    ("A", "X", 4),
    ("X", "C", 2),
    ("B", "D", 6),
]
PROJECTION = frp.Projection(label="Junction", key="id", type="ROAD", weight="length")


def add_roads(cypher, roads=ROADS, nodes=()):
    """Return the element ids in the order of `roads`."""
    cypher(
        "UNWIND $keys AS key MERGE (:Junction {id: key})",
        keys=[*nodes, *(k for road in roads for k in road[:2])],
    )
    rows = cypher(
        """UNWIND $roads AS road MATCH (a:Junction {id: road[0]}), (b:Junction {id: road[1]})
        CREATE (a)-[r:ROAD {length: road[2]}]->(b) RETURN elementId(r)""",
        roads=[list(road) for road in roads],
    )
    return [id for (id,) in rows]


def road(a, b):
    return f"MATCH (:Junction {{id: {a!r}}})-[r:ROAD]->(:Junction {{id: {b!r}}})"


def dump(cypher):
    """Everything in the database, to show that it did not change."""
    return (
        cypher("MATCH (n) RETURN elementId(n) AS id, labels(n), properties(n) ORDER BY id"),
        cypher("MATCH ()-[r]->() RETURN elementId(r) AS id, type(r), properties(r) ORDER BY id"),
        cypher("SHOW INDEXES YIELD name RETURN name ORDER BY name"),
    )


def stored_rows(cypher, prefix="frp"):
    return cypher(
        """MATCH (a)-[r]->(b) WHERE any(name IN keys(r) WHERE name STARTS WITH $p)
        RETURN a.id, b.id, r[$p + 'Index'] AS i, r[$p + 'Reachable'], r[$p + 'Distance'], r[$p + 'Delta'],
               r[$p + 'Price'], r[$p + 'Detour'] ORDER BY i""",
        p=prefix,
    )
