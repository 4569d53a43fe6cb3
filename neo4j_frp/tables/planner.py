"""Choose a table engine and run it."""

from functools import partial
from typing import Any, Literal

from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.budget import Rejected
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.oracles.options import MOST_FAULTS, OracleOptions
from neo4j_frp.oracles.weimann_yuster.oracle import WeimannYusterOracle
from neo4j_frp.oracles.zones import ZonedOracle
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.queries.engine import ask_oracle
from neo4j_frp.tables.several import solve_several
from neo4j_frp.tables.table import Table
from neo4j_frp.tables.trees.engine import Trees

ENGINES = ("auto", "trees", "cubic", "interval", "hierarchy", "weimann-yuster")

_TREES_WORK = 40  # about nanoseconds an edge of the graph


def replacement_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    engine: str = "auto",
    **options: Any,
) -> Table:
    """Find the best route for every set of up to `faults` failed edges (or nodes).

    On road networks a one-failure table costs under one full shortest-path tree, and each further failure
    multiplies that by up to the route's length. For many pairs, pass a `hierarchy` oracle in place of
    its graph: it answers single failures wherever that is faster.

    The options are `memory_limit`; `interval_size` for the `interval` engine; and `error_probability`,
    `alpha` and `seed` for `weimann-yuster`.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "B"], [1, 1, 5])
    >>> [(row.failed, row.delta) for row in replacement_paths(graph, "A", "C").rows()]
    [((0,), 4.0), ((1,), inf)]
    >>> [row.failed for row in replacement_paths(graph, "A", "C", faults=2).cuts()]
    [(1,), (0, 2)]
    """
    oracle = graph if isinstance(graph, Oracle) else build_oracle(graph, "search")
    return plan_table(oracle, source, target, faults, fail, engine, TableOptions(**options))


def plan_table(
    oracle: Oracle,
    source: Key,
    target: Key,
    faults: int,
    fail: Literal["edges", "nodes"],
    engine: str,
    options: TableOptions,
    check_rows: CheckRows | None = None,
) -> Table:
    """`check_rows` may refuse a table by its estimated rows, before the work starts."""
    _check_request(oracle, faults, fail, engine)
    graph, faults, nodes_fail = oracle.graph, int(faults), fail == "nodes"
    s, t = graph.keys.node(source), graph.keys.node(target)
    source, target = graph.keys.of([s, t])  # plain int or str, whatever was passed
    table = partial(Table, oracle, source, target, faults, fail)

    if oracle.engine == "hierarchy" and faults == 1 and engine in ("auto", "hierarchy"):
        route = oracle.route(source, target)
        if engine == "hierarchy" or not route or _queries_are_faster(oracle, len(route.edges)):
            return table("hierarchy", route and ask_oracle(oracle, route, nodes_fail=nodes_fail))
    graph = graph.leaving(s)
    try:
        if engine == "weimann-yuster":  # Corollary 1.2: the two ends join the hitting set
            if not (route := build_oracle(graph, "search").route(source, target)):
                return table(engine, None)
            settings = OracleOptions(**options.model_dump(exclude={"interval_size"}), fail=fail)
            sampled = WeimannYusterOracle.build(graph, settings, ends=(s, t))
            return table(engine, ask_oracle(sampled, route, nodes_fail=nodes_fail))
        trees = Trees(graph, s, t, nodes_fail=nodes_fail)
        root = trees.solve()
        if root is None or s == t or (faults == 1 and engine in ("auto", "trees")):
            return table("trees" if engine == "auto" else engine, root)
        return table(*solve_several(trees, root, faults, engine, options, check_rows))
    except Rejected as why:
        raise InputError(f"{why} {why.remedy}, or use engine='auto' in place of {engine!r}.") from None


def _check_request(oracle: Oracle, faults: int, fail: str, engine: str) -> None:
    if engine not in ENGINES:
        raise InputError(f"There is no table engine {short_repr(engine)}.{suggest(str(engine), ENGINES)}")
    if fail not in ("edges", "nodes"):
        raise InputError(f"fail must be 'edges' or 'nodes', not {short_repr(fail)}.")
    if not is_integer(faults) or not 1 <= faults <= MOST_FAULTS:
        raise InputError(
            f"Cannot use faults={short_repr(faults)}. Give the most failures in a row: 1 to {MOST_FAULTS}."
        )
    if engine in ("hierarchy", "weimann-yuster") and faults > 1:
        raise InputError(f"The {engine} table engine is for one failure. Use faults=1, or engine='auto'.")
    if engine == "hierarchy" and oracle.engine != "hierarchy":
        raise InputError("The hierarchy table engine needs a hierarchy oracle. Build one, and pass that.")


def _queries_are_faster(oracle: Oracle, rows: int) -> bool:
    oracle = oracle.inner if isinstance(oracle, ZonedOracle) else oracle
    assert isinstance(oracle, HierarchyOracle)
    # One pair's queries find their arcs in the processor's cache, which halves their cost.
    return rows * oracle.work(oracle.arcs_per_sweep, 1) / 2 < _TREES_WORK * oracle.graph.edge_count
