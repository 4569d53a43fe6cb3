"""What does each road on a delivery route cost when it closes?

Needs a Neo4j (`frp sandbox start` prints the variables to export). Removes what it creates.
"""

import os

from neo4j import GraphDatabase

import neo4j_frp as frp

# The two ends of each road, and its minutes.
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

# Which part of the database is the network, and which property is a road's cost.
TOWN = frp.Projection(label="ExamplePlace", key="name", type="EXAMPLE_ROAD", weight="minutes", directed=False)

auth = (os.environ.get("NEO4J_USERNAME", "neo4j"), os.environ["NEO4J_PASSWORD"])
with GraphDatabase.driver(os.environ["NEO4J_URI"], auth=auth) as driver, frp.connect(driver) as db:
    driver.execute_query(CREATE, roads=ROADS)
    # An oracle is an index that gives distances and routes, whichever roads or places fail.
    oracle = db.build("example", TOWN)
    try:
        print("Today:", oracle.distance("Depot", "Harbour"))
        print("Without the bridge:", oracle.distance("Depot", "Harbour", failed_nodes=["Bridge"]))

        # Store on each road of the route what its closure costs, and read that back with plain Cypher.
        oracle.write_replacement_paths("Depot", "Harbour")
        for start, end, reachable, delta, detour in driver.execute_query(READ_TABLE).records:
            if reachable:
                places_between = ", ".join(detour[1:-1])
                print(f"{start} - {end}: +{delta} by {places_between}")
            else:
                print(f"{start} - {end}: cuts it off")

        # The oracle follows changes in the database.
        driver.execute_query("MATCH (n:ExamplePlace {name: 'Mill'}) SET n.failed = true")
        print("With the mill closed in the database:", oracle.distance("Depot", "Harbour"))
    finally:
        db.drop("example")
        driver.execute_query("MATCH (n:ExamplePlace) DETACH DELETE n")
