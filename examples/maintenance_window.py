"""Tonight a fibre is spliced, and next week a site is powered down. Which circuits does that hit?

Needs a Neo4j (`frp sandbox start` prints the variables to export). Removes what it creates.
"""

import math
import os

from neo4j import GraphDatabase

import neo4j_frp as frp

# The two ends of each fibre, and its kilometres.
FIBRES = [
    ("Harbour", "Centre", 12),
    ("Centre", "Airport", 18),
    ("Harbour", "Works", 15),
    ("Works", "Airport", 25),
    ("Centre", "Campus", 6),
    ("Campus", "Works", 14),
    ("Airport", "Observatory", 40),
]
CIRCUITS = {
    "0017": ("Harbour", "Airport"),
    "0018": ("Campus", "Airport"),
    "0042": ("Campus", "Observatory"),
    "0051": ("Harbour", "Works"),
}
CREATE = """
    UNWIND $fibres AS fibre
    MERGE (a:ExampleSite {name: fibre[0]}) MERGE (b:ExampleSite {name: fibre[1]})
    MERGE (a)-[r:EXAMPLE_FIBRE]->(b) SET r.km = fibre[2]"""
# A fibre lists the circuits that use it, and what its failure adds to each.
ON_A_FIBRE = """
    MATCH (:ExampleSite {name: $a})-[r:EXAMPLE_FIBRE]-(:ExampleSite {name: $b})
    UNWIND range(0, size(r.exampleRoutes) - 1) AS i
    RETURN r.exampleRoutes[i] AS circuit, r.exampleDeltas[i] AS delta ORDER BY circuit"""
# A site's fibres name its circuits, and each circuit knows what the failure of each of its sites adds.
AT_A_SITE = """
    MATCH (site:ExampleSite {name: $site})-[r:EXAMPLE_FIBRE]-()
    UNWIND r.exampleRoutes AS circuit
    MATCH (d:FrpRouteDetail {name: circuit, prefix: 'example'})
    WITH circuit, d, [i IN range(0, size(d.nodes) - 1) WHERE d.nodes[i] = site.name][0] AS place
    RETURN DISTINCT circuit, d.nodeDeltas[place] AS delta ORDER BY circuit"""
CLOSE = "MATCH (:ExampleSite {name: $a})-[r:EXAMPLE_FIBRE]-(:ExampleSite {name: $b}) SET r.failed = true"

NETWORK = frp.Projection(label="ExampleSite", key="name", type="EXAMPLE_FIBRE", weight="km", directed=False)


def show_hits(query, **parameters):
    for circuit, delta in driver.execute_query(query, parameters).records:
        print(f"  {circuit}:", "cut off" if delta == math.inf else f"+{delta:g} km")


auth = (os.environ.get("NEO4J_USERNAME", "neo4j"), os.environ["NEO4J_PASSWORD"])
with GraphDatabase.driver(os.environ["NEO4J_URI"], auth=auth) as driver, frp.connect(driver) as db:
    driver.execute_query(CREATE, fibres=FIBRES)
    oracle = db.build("example", NETWORK)
    try:
        routes = oracle.write_routes(CIRCUITS, prefix="example")
        print("One fibre can cut off:", ", ".join(route.name for route in routes if route.cut_count))

        # These two questions are plain Cypher, which any application can ask.
        print("Splicing Centre - Airport:")
        show_hits(ON_A_FIBRE, a="Centre", b="Airport")
        print("Powering down Harbour:")
        show_hits(AT_A_SITE, site="Harbour")

        # The window opens. Writing again replaces only the circuits that have changed. The service does
        # that by itself for routes with keep_current=True, and so does `frp routes --watch`.
        driver.execute_query(CLOSE, a="Centre", b="Airport")
        oracle.write_routes(CIRCUITS, prefix="example")
        print("During the splice, nobody may touch Works - Airport:")
        show_hits(ON_A_FIBRE, a="Works", b="Airport")
    finally:
        db.drop("example")
        driver.execute_query("MATCH (n:ExampleSite) DETACH DELETE n")
