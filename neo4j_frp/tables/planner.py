"""`replacement_paths`: check the request, choose a table engine and run it."""

from typing import Literal

from neo4j_frp.errors import InputError, choices, short_repr, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import is_integer
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.bernstein_karger.scale import TOLERANCE
from neo4j_frp.oracles.budget import Rejected
from neo4j_frp.oracles.options import MOST_FAULTS
from neo4j_frp.tables.answers import Answers
from neo4j_frp.tables.branching import CheckRows
from neo4j_frp.tables.floats import has_rough_length, merge_equal_lengths
from neo4j_frp.tables.options import TableOptions, TableSpec
from neo4j_frp.tables.queries.engine import ask_oracle, hierarchy_beats_trees, solve_weimann_yuster
from neo4j_frp.tables.several import solve_several
from neo4j_frp.tables.table import Table
from neo4j_frp.tables.trees.engine import Trees
from neo4j_frp.tables.trees.turns import TurnTrees

ENGINES = ("auto", "trees", "cubic", "interval", "hierarchy", "weimann-yuster")
_ONE_FAILURE_ENGINES = ("hierarchy", "weimann-yuster")
_ROUNDING_ENGINES = ("cubic", "interval")  # they may round the weights to whole numbers


@refuses_unknown_options
def replacement_paths(
    graph: Graph | Oracle,
    source: Key,
    target: Key,
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    engine: str = "auto",
    *,
    seed: int | None = None,
    memory_limit: int | str | None = None,
    error_probability: float | None = None,
    alpha: float | None = None,
    interval_size: int | None = None,
) -> Table:
    """Find the best route between two nodes for every set of up to `faults` failed edges (or nodes).

    Every engine but `weimann-yuster` is exact.

    | Engine | Method |
    |---|---|
    | `trees` | Two shortest-path trees give all single failures on a route. More failures repeat that. |
    | `hierarchy` | One query a row to the `hierarchy` oracle that is passed as `graph`. One failure only. |
    | `cubic` | Theorem 1 of Vassilevska Williams, Woldeghebriel and Xu (2022), randomised version. |
    | `interval` | Their Theorem 3, without its variant for positive weights. It traces detours by search. |
    | `weimann-yuster` | One query a row to that oracle. It traces detours by search. One failure only. |

    On a graph with forbidden turns, `trees` takes the place of the last three.

    Args:
        graph: A graph, an oracle or a scenario. For many pairs, pass a `hierarchy` oracle: it answers
            single failures wherever that is faster.
        source: The key of the node at which the route starts.
        target: The key of the node at which it ends.
        faults: The most failures at once, from 1 to 1,000.
        fail: What fails: `"edges"` or `"nodes"`.
        engine: One of those above, or `"auto"`, which chooses among `trees`, `hierarchy` and `cubic`.
        seed: Fixes the random choices of `weimann-yuster`. By default 0.
        memory_limit: The most memory for a table of several failures, or for the engines `cubic`, `interval`
            and `weimann-yuster`: bytes, or text such as `"2GB"`. By default the machine's.
        error_probability: For `weimann-yuster`, the chance that a row's distance is too high. It is never too
            low. By default 1e-6.
        alpha: For `weimann-yuster`, a number above 0 and up to 1. Towards 1 its oracle is smaller and slower.
        interval_size: For `interval`, how many nodes of the route make one interval, 2 or more. By default
            about h^0.46, for a route of h edges.

    Returns:
        The table. If there is no route, its `route` is `None` and it has no rows.

    Raises:
        NotFoundError: The graph has no node `source` or `target`.
        NegativeCycleError: The graph has a cycle of negative weight.
        InputError: An argument cannot be used, the engine cannot take this request or these weights, or the
            table would not fit in memory.

    Cost:
        On road networks, one failure costs about one full shortest-path search or less, and each further
        failure multiplies that by up to the route's length. A route of h edges has about h^faults / faults!
        rows, of about 350 bytes each.

    Examples:
        >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "B"], [1, 1, 5])
        >>> [(row.failed, row.delta) for row in replacement_paths(graph, "A", "C").rows()]
        [((0,), 4.0), ((1,), inf)]
        >>> [row.failed for row in replacement_paths(graph, "A", "C", faults=2).cuts()]
        [(1,), (0, 2)]
    """
    oracle = graph if isinstance(graph, Oracle) else build_oracle(graph, "search")
    options = TableOptions(
        seed=seed,
        memory_limit=memory_limit,
        error_probability=error_probability,
        alpha=alpha,
        interval_size=interval_size,
    )
    spec = TableSpec(source, target, faults=faults, fail=fail, engine=engine, options=options)
    return plan_table(oracle, spec)


def plan_table(oracle: Oracle, spec: TableSpec, check_rows: CheckRows | None = None) -> Table:
    """As `replacement_paths`. `check_rows` may refuse a table by its estimated rows, before the work."""
    _check_request(oracle, spec.faults, spec.fail, spec.engine)
    graph = oracle.graph
    # Plain int or str, whatever was passed.
    source, target = graph.keys.of([graph.keys.node(spec.source), graph.keys.node(spec.target)])
    spec = spec._replace(source=source, target=target, faults=int(spec.faults))

    engine, answers = _solve(oracle, spec, check_rows)
    if engine != "trees" and answers is not None and has_rough_length(graph, answers):
        engine, answers = _solve(oracle, spec._replace(engine="trees"), check_rows)  # no other mends those
    if answers is not None:
        merge_equal_lengths(graph, answers, engine_noise=TOLERANCE if engine in _ROUNDING_ENGINES else 0.0)
    return Table(oracle, source, target, faults=spec.faults, fail=spec.fail, engine=engine, answers=answers)


def _solve(oracle: Oracle, spec: TableSpec, check_rows: CheckRows | None) -> tuple[str, Answers | None]:
    """The name of the engine that was used, and its answers, which are `None` if there is no route."""
    source, target, faults, fail, engine, options = spec
    s = oracle.graph.keys.node(source)
    t = oracle.graph.keys.node(target)
    nodes_fail = fail == "nodes"
    if s == t and s in oracle._failed_nodes:
        return "trees" if engine == "auto" else engine, None

    if oracle.engine == "hierarchy" and faults == 1 and engine in ("auto", "hierarchy"):
        route = oracle.route(source, target)
        if route is None:
            return "hierarchy", None
        if engine == "hierarchy" or hierarchy_beats_trees(oracle, rows=len(route.edges)):
            return "hierarchy", ask_oracle(oracle, route, nodes_fail=nodes_fail)

    graph = oracle.graph
    if graph.has_turns:
        if engine not in ("auto", "trees"):
            choices.warning("The %s engine cannot obey forbidden turns, so trees makes this table.", engine)
        engine = "trees"
    else:
        graph = graph.leaving(s)  # a route may pass through no zone but the one at which it starts
    try:
        if engine == "weimann-yuster":
            return engine, solve_weimann_yuster(graph, source, target, fail=fail, options=options)

        trees_class = TurnTrees if graph.has_turns else Trees
        trees = trees_class(graph, s, t, nodes_fail=nodes_fail)
        root = trees.solve()
        if root is not None and has_rough_length(graph, root):
            engine = "trees"
        if root is None or s == t or (faults == 1 and engine in ("auto", "trees")):
            return "trees" if engine == "auto" else engine, root
        return solve_several(
            trees, root, faults=faults, engine=engine, options=options, check_rows=check_rows
        )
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
    if engine in _ONE_FAILURE_ENGINES and faults > 1:
        raise InputError(f"The {engine} table engine is for one failure. Use faults=1, or engine='auto'.")
    if engine == "hierarchy" and oracle.engine != "hierarchy":
        raise InputError("The hierarchy table engine needs a hierarchy oracle. Build one, and pass that.")
