"""Fault-tolerant shortest paths for Neo4j: how far from A to B if these links or junctions fail?"""

from importlib import import_module
from typing import TYPE_CHECKING

from neo4j_frp.errors import (
    DatabaseError,
    FrpError,
    InputError,
    NegativeCycleError,
    NotFoundError,
    StorageError,
)

__all__ = [
    "DatabaseError",
    "FrpError",
    "Graph",
    "InputError",
    "NegativeCycleError",
    "NotFoundError",
    "Oracle",
    "Projection",
    "Route",
    "Row",
    "StorageError",
    "Table",
    "build_oracle",
    "connect",
    "load_oracle",
    "read_graph",
    "replacement_paths",
]

if TYPE_CHECKING:
    from neo4j_frp.database import Projection, connect
    from neo4j_frp.formats import read_graph
    from neo4j_frp.graph import Graph, Route
    from neo4j_frp.oracles import Oracle, build_oracle, load_oracle
    from neo4j_frp.tables import Row, Table, replacement_paths
else:
    # Imported on first use: Numba and the driver take most of a second, and `frp --help` needs neither.
    _FLOORS = {
        "database": ("Projection", "connect"),
        "formats": ("read_graph",),
        "graph": ("Graph", "Route"),
        "oracles": ("Oracle", "build_oracle", "load_oracle"),
        "tables": ("Row", "Table", "replacement_paths"),
    }

    def __getattr__(name: str) -> object:
        for floor, names in _FLOORS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{floor}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
