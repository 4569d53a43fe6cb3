"""Talking to Neo4j: the driver, quoting, and the text of every query.

In a query, values are parameters, and names are quoted into the text. Names cannot be parameters, because a
dynamic label or type scans all nodes before Neo4j 2025.08.
"""
