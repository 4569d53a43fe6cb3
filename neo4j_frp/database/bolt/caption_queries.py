"""Queries for the names of nodes and relationships. Each returns one list of `[id, name]` pairs."""

from typing import Final

NODE_NAMES: Final = """UNWIND $ids AS id MATCH (n) WHERE id(n) = id
    WITH id, n WHERE n.name IS NOT NULL RETURN collect([id, n.name])"""
RELATIONSHIP_NAMES: Final = """UNWIND $ids AS id MATCH ()-[r]->() WHERE elementId(r) = id
    WITH id, r WHERE r.name IS NOT NULL RETURN collect([id, r.name])"""
