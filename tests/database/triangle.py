"""a -2-> b -3-> c, and a -50-> c, modelled in the ways that people do."""

import neo4j_frp as frp

ROADS = frp.Projection(label="Stop", type="ROAD", weight="w")
OPEN_ROADS = """MATCH (source:Stop)-[relationship:ROAD]->(target:Stop) WHERE relationship.status IS NULL
    RETURN source, target, relationship, relationship.w AS weight"""
STOPS = (":Stop {id: 'a'}", ":Stop {id: 'b'}", ":Stop {id: 'c'}")
WITHOUT_A_KEY = [
    (":Depot", ":Shop", ":Shop"),
    (":Depot {id: 1}", ":Shop {id: 1}", ":Shop {id: 2}"),
    (":Depot {code: 'x'}", ":Shop {id: 1}", ":Shop {id: 2}"),
]
BY_ELEMENT_ID = frp.Projection(label=["Depot", "Shop"], key=None, type="ROAD", weight="w")


def add_triangle(cypher, nodes=STOPS, weights=("2", "3", "50")):
    """Both are Cypher. Return the driver's three nodes, and then its relationships ab, bc and ac."""
    (entities,) = cypher(
        f"""CREATE (a{nodes[0]}), (b{nodes[1]}), (c{nodes[2]}), (a)-[ab:ROAD {{w: {weights[0]}}}]->(b),
            (b)-[bc:ROAD {{w: {weights[1]}}}]->(c), (a)-[ac:ROAD {{w: {weights[2]}}}]->(c)
        RETURN a, b, c, ab, bc, ac"""
    )
    return entities


def change(cypher, entity, clause, **parameters):
    """Run a clause on the node or relationship, which it calls x."""
    pattern = "()-[x]->()" if hasattr(entity, "start_node") else "(x)"
    cypher(f"MATCH {pattern} WHERE elementId(x) = $id {clause}", id=entity.element_id, **parameters)
