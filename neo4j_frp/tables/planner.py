"""Choose a table engine, see that the table will fit, and run it."""

from functools import partial
from typing import Literal

from neo4j_frp.errors import InputError, brief, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.budget import too_large
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.branching import CheckRows, branch_out, estimate_rows
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.theorem import solve_cubic
from neo4j_frp.tables.queries import ask_oracle
from neo4j_frp.tables.table import Table
from neo4j_frp.tables.trees import Trees

ENGINES = ("auto", "trees", "cubic", "hierarchy")

_TREES_WORK = 40  # about nanoseconds an edge of the graph
_BYTES_A_ROW = 350  # 120 in the table, and the rest once `rows()` has been called


def replacement_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    engine: str = "auto",
    *,
    memory_limit: int | str | None = None,
) -> Table:
    """Find the best route for every set of up to `faults` failed edges (or nodes).

    On road networks a one-failure table costs about one full shortest-path tree, and each further failure
    multiplies that by up to the route's length. For many pairs, pass a `hierarchy` oracle in place of
    its graph: it answers single failures wherever that is faster.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "B"], [1, 1, 5])
    >>> [(row.failed, row.delta) for row in replacement_paths(graph, "A", "C").rows()]
    [((0,), 4.0), ((1,), inf)]
    >>> [row.failed for row in replacement_paths(graph, "A", "C", faults=2).cuts()]
    [(1,), (0, 2)]
    """
    oracle = graph if isinstance(graph, Oracle) else build_oracle(graph, "search")
    return plan_table(oracle, source, target, faults, fail, engine, memory_limit)


def plan_table(
    oracle: Oracle,
    source: Key,
    target: Key,
    faults: int,
    fail: Literal["edges", "nodes"],
    engine: str,
    memory_limit: int | str | None,
    check_rows: CheckRows | None = None,
) -> Table:
    """`check_rows` may refuse a table by its estimated rows, before the work starts."""
    if engine not in ENGINES:
        raise InputError(f"There is no table engine {brief(engine)}.{suggest(str(engine), ENGINES)}")
    if fail not in ("edges", "nodes"):
        raise InputError(f"fail must be 'edges' or 'nodes', not {brief(fail)}.")
    if not is_integer(faults) or faults < 1:
        raise InputError(f"Cannot use faults={brief(faults)}. Give the most failures in a row: 1 or more.")
    limit, faults = OracleOptions(memory_limit=memory_limit).memory_limit, int(faults)
    keys, nodes_fail = oracle.graph.keys, fail == "nodes"
    s, t = keys.node(source), keys.node(target)
    source, target = keys.of([s, t])  # plain int or str, whatever was passed
    table = partial(Table, oracle, source, target, faults, fail)

    if isinstance(oracle, HierarchyOracle) and faults == 1 and engine in ("auto", "hierarchy"):
        route = oracle.route(source, target)
        if engine == "hierarchy" or not route or _queries_are_faster(oracle, len(route.edges)):
            return table("hierarchy", route and ask_oracle(oracle, route, nodes_fail=nodes_fail))
    elif engine == "hierarchy":
        raise InputError(
            "The hierarchy table engine needs a hierarchy oracle and faults=1. Use engine='auto'."
        )

    trees = Trees(oracle.graph, s, t, nodes_fail=nodes_fail)
    root = trees.solve()
    if root is None or s == t or (faults == 1 and engine != "cubic"):
        return table("trees" if engine == "auto" else engine, root)
    return table(*_several(trees, root, faults, engine, limit, check_rows))


def _several(
    trees: Trees, root: Answers, faults: int, engine: str, limit: int | None, check_rows: CheckRows | None
) -> tuple[str, Answers]:
    graph, split = trees.graph, 1 + trees.nodes_fail
    h, n = split * len(root.edges) + 1, split * graph.node_count

    def check(rows: float, besides: float = 0) -> None:
        if problem := too_large(rows * _BYTES_A_ROW + besides, limit):
            raise InputError(
                f"A table of {f'about {rows:,.0f}' if rows < 1e15 else 'over 10^15'} rows needs {problem}. "
                f"Use {'the trees engine, ' * bool(besides)}fewer faults, or an oracle."
            )
        if check_rows:
            check_rows(rows)

    rows = float(len(root.failing) * graph.node_count ** min(faults - 1, 9))  # at most
    if check_rows or limit or faults > 10 or too_large(4 * rows * _BYTES_A_ROW, None):
        check(rows := estimate_rows(root, faults, trees.solve))

    # Where the two trees' bounds fail, each row costs a search. Theorem 1 pays one a first failure.
    misled = root.scanned > 4 * len(graph.arcs.forward.head) + h * h / 8
    if engine == "trees" or (engine == "auto" and not misled):
        branch_out(root, faults - 1, trees.solve, trees.solve, check)
        return "trees", root
    copies = estimate_rows(root, faults - 2, trees.solve) if faults > 2 else 1
    besides = copies * OnRoute.bytes_needed(h, n)
    if engine == "auto" and too_large(rows * _BYTES_A_ROW + besides, limit):
        return _several(trees, root, faults, "trees", limit, check_rows)
    check(rows, besides)
    theorem = partial(solve_cubic, trees, pairs=faults > 1, memory_limit=limit)
    if faults <= 2:
        return "cubic", theorem(NOTHING, NOTHING)
    branch_out(root, faults - 2, trees.solve, theorem, check)  # Corollary 2
    return "cubic", root


def _queries_are_faster(oracle: HierarchyOracle, rows: int) -> bool:
    # One pair's queries find their arcs in the processor's cache, which halves their cost.
    return rows * oracle.work(oracle.arcs_per_sweep, 1) / 2 < _TREES_WORK * oracle.graph.edge_count
