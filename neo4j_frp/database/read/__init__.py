"""Reading a projection out of Neo4j, and checking what was read."""
