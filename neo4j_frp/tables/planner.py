"""Choose a table engine and run it."""

from typing import Literal

from neo4j_frp.errors import InputError, brief, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.tables.table import Table
from neo4j_frp.tables.trees import find_detours


def replacement_paths(
    graph: Graph,
    source: Key,
    target: Key,
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    engine: str = "auto",
) -> Table:
    """For each edge (or inner node) of a shortest route, find the best route without it.

    On road networks the whole table costs less than one full shortest-path tree.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "B"], [1, 1, 5])
    >>> [(row.failed, row.delta) for row in replacement_paths(graph, "A", "C").rows()]
    [((0,), 4.0), ((1,), inf)]
    """
    check_graph(graph)
    if engine not in (known := ["auto", "trees"]):
        raise InputError(f"There is no table engine {brief(engine)}.{suggest(str(engine), known)}")
    if fail not in ("edges", "nodes"):
        raise InputError(f"fail must be 'edges' or 'nodes', not {brief(fail)}.")
    if not is_integer(faults) or faults != 1:
        raise InputError(
            f"Cannot use faults={brief(faults)}: a table's rows hold one failure each. Use faults=1, and "
            "ask distance() for any larger set of failures."
        )
    s, t = graph.keys.node(source), graph.keys.node(target)
    source, target = graph.keys.of([s, t])  # plain int or str, whatever was passed
    return Table(graph, source, target, fail, "trees", find_detours(graph, s, t, nodes_fail=fail == "nodes"))
