"""Talking to Neo4j: the driver, quoting, and the text of every query."""
