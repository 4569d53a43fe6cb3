"""Choose a table engine and run it."""

from typing import Literal

from neo4j_frp.errors import InputError, brief, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.tables.queries import ask_oracle
from neo4j_frp.tables.table import Table
from neo4j_frp.tables.trees import find_detours

_TREES_WORK = 40  # about nanoseconds an edge of the graph


def replacement_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    engine: str = "auto",
) -> Table:
    """For each edge (or inner node) of a shortest route, find the best route without it.

    On road networks the whole table costs about one full shortest-path tree. For many pairs, pass a
    `hierarchy` oracle in place of its graph: it answers the rows wherever that is faster.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "B"], [1, 1, 5])
    >>> [(row.failed, row.delta) for row in replacement_paths(graph, "A", "C").rows()]
    [((0,), 4.0), ((1,), inf)]
    """
    oracle = graph if isinstance(graph, Oracle) else build_oracle(graph, "search")
    if engine not in (known := ["auto", "trees", "hierarchy"]):
        raise InputError(f"There is no table engine {brief(engine)}.{suggest(str(engine), known)}")
    if fail not in ("edges", "nodes"):
        raise InputError(f"fail must be 'edges' or 'nodes', not {brief(fail)}.")
    if not is_integer(faults) or faults != 1:
        raise InputError(
            f"Cannot use faults={brief(faults)}: a table's rows hold one failure each. Use faults=1, and "
            "ask distance() for any larger set of failures."
        )
    keys, nodes_fail = oracle.graph.keys, fail == "nodes"
    s, t = keys.node(source), keys.node(target)
    source, target = keys.of([s, t])  # plain int or str, whatever was passed

    if isinstance(oracle, HierarchyOracle) and engine != "trees":
        route = oracle.route(source, target)
        if engine == "hierarchy" or not route or _queries_are_faster(oracle, len(route.edges)):
            answers = route and ask_oracle(oracle, route, nodes_fail=nodes_fail)
            return Table(oracle, source, target, fail, "hierarchy", answers)
    elif engine == "hierarchy":
        raise InputError("The hierarchy table engine needs a hierarchy oracle. Build one, and pass that.")
    return Table(
        oracle, source, target, fail, "trees", find_detours(oracle.graph, s, t, nodes_fail=nodes_fail)
    )


def _queries_are_faster(oracle: HierarchyOracle, rows: int) -> bool:
    # One pair's queries find their arcs in the processor's cache, which halves their cost.
    return rows * oracle.work(oracle.arcs_per_sweep, 1) / 2 < _TREES_WORK * oracle.graph.edge_count
