"""What does each road on a delivery route cost when it closes?

Needs a Neo4j (`frp sandbox start` prints the variables to export). Removes what it creates.
"""

import os

from neo4j import GraphDatabase

import neo4j_frp as frp

ROADS = [
    ("Depot", "Mill", 4),
    ("Mill", "Bridge", 3),
    ("Bridge", "Market", 2),
    ("Market", "Harbour", 5),
    ("Depot", "Church", 6),
    ("Church", "Bridge", 3),
    ("Church", "Ford", 7),
    ("Ford", "Market", 8),
]
CREATE = """
    UNWIND $roads AS road
    MERGE (a:ExamplePlace {name: road[0]}) MERGE (b:ExamplePlace {name: road[1]})
    MERGE (a)-[r:EXAMPLE_ROAD]->(b) SET r.minutes = road[2]"""
READ_TABLE = """
    MATCH (a:ExamplePlace)-[r:EXAMPLE_ROAD]->(b) WHERE r.frpIndex IS NOT NULL
    RETURN a.name, b.name, r.frpReachable, r.frpDelta, r.frpDetour ORDER BY r.frpIndex"""

auth = (os.environ.get("NEO4J_USERNAME", "neo4j"), os.environ["NEO4J_PASSWORD"])
with GraphDatabase.driver(os.environ["NEO4J_URI"], auth=auth) as driver, frp.connect(driver) as db:
    driver.execute_query(CREATE, roads=ROADS)
    town = db.build(
        "example",
        frp.Projection(
            label="ExamplePlace", key="name", type="EXAMPLE_ROAD", weight="minutes", directed=False
        ),
    )
    try:
        print("Today:", town.distance("Depot", "Harbour"))
        print("Without the bridge:", town.distance("Depot", "Harbour", failed_nodes=["Bridge"]))

        town.write_replacement_paths("Depot", "Harbour")
        for a, b, reachable, delta, detour in driver.execute_query(READ_TABLE).records:
            print(f"{a} - {b}:", f"+{delta} by {', '.join(detour[1:-1])}" if reachable else "cuts it off")

        driver.execute_query("MATCH (n:ExamplePlace {name: 'Mill'}) SET n.failed = true")
        print("With the mill closed in the database:", town.distance("Depot", "Harbour"))
    finally:
        db.drop("example")
        driver.execute_query("MATCH (n:ExamplePlace) DETACH DELETE n")
