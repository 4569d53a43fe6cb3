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
    "Alternate",
    "Alternates",
    "Coverage",
    "Criticality",
    "Database",
    "DatabaseError",
    "FailureLoad",
    "FrpError",
    "Graph",
    "Handle",
    "Impact",
    "InputError",
    "LinkLoad",
    "LiveAlternates",
    "LiveCoverage",
    "LiveCriticality",
    "LiveLoads",
    "LiveOracle",
    "LiveTable",
    "Loads",
    "MovedDemand",
    "Nearest",
    "NegativeCycleError",
    "NotFoundError",
    "Oracle",
    "Projection",
    "Route",
    "Row",
    "StorageError",
    "StoredRoute",
    "Table",
    "Trip",
    "build_oracle",
    "connect",
    "coverage",
    "criticality",
    "disjoint_paths",
    "iter_shortest_paths",
    "k_shortest_paths",
    "link_loads",
    "load_oracle",
    "loop_free_alternates",
    "read_demand",
    "read_graph",
    "read_groups",
    "replacement_paths",
    "replacement_rows",
    "two_way_groups",
    "vickrey_prices",
    "write_report",
]

if TYPE_CHECKING:
    from neo4j_frp.analysis import (
        Alternate,
        Alternates,
        Coverage,
        Criticality,
        FailureLoad,
        Impact,
        LinkLoad,
        Loads,
        MovedDemand,
        StoredRoute,
        Trip,
        coverage,
        criticality,
        disjoint_paths,
        iter_shortest_paths,
        k_shortest_paths,
        link_loads,
        loop_free_alternates,
        replacement_rows,
        two_way_groups,
        vickrey_prices,
    )
    from neo4j_frp.database import (
        Database,
        Handle,
        LiveAlternates,
        LiveCoverage,
        LiveCriticality,
        LiveLoads,
        LiveOracle,
        LiveTable,
        Projection,
        connect,
    )
    from neo4j_frp.formats import read_demand, read_graph, read_groups
    from neo4j_frp.graph import Graph, Route
    from neo4j_frp.oracles import Nearest, Oracle, build_oracle, load_oracle
    from neo4j_frp.report import write_report
    from neo4j_frp.tables import Row, Table, replacement_paths
else:
    # Imported on first use: Numba and the driver take most of a second, and `frp --help` needs neither.
    _NAMES_BY_MODULE = {
        "analysis": (
            "Alternate",
            "Alternates",
            "Coverage",
            "Criticality",
            "FailureLoad",
            "Impact",
            "LinkLoad",
            "Loads",
            "MovedDemand",
            "StoredRoute",
            "Trip",
            "coverage",
            "criticality",
            "disjoint_paths",
            "iter_shortest_paths",
            "k_shortest_paths",
            "link_loads",
            "loop_free_alternates",
            "replacement_rows",
            "two_way_groups",
            "vickrey_prices",
        ),
        "database": (
            "Database",
            "Handle",
            "LiveAlternates",
            "LiveCoverage",
            "LiveCriticality",
            "LiveLoads",
            "LiveOracle",
            "LiveTable",
            "Projection",
            "connect",
        ),
        "formats": ("read_demand", "read_graph", "read_groups"),
        "report": ("write_report",),
        "graph": ("Graph", "Route"),
        "oracles": ("Nearest", "Oracle", "build_oracle", "load_oracle"),
        "tables": ("Row", "Table", "replacement_paths"),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
