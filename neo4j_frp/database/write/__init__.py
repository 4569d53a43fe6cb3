"""Writing tables, criticality and imported files into Neo4j."""
