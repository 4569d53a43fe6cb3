"""Choose an engine, say why, and build or load it.

Costs are counted and not timed, so one graph gets the same engine on every machine with room for it.
"""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from pkgutil import resolve_name
from typing import Literal, TypeAlias

from neo4j_frp.errors import InputError, StorageError, in_bytes, short_repr, suggest
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.budget import Rejected, in_time, too_large
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle, failed_nodes_of, graph_of
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.oracles.turns import TurnOracle
from neo4j_frp.oracles.zones import ZonedOracle, split_zones

# Where each engine's class is, by its name. A name must be here to be asked for, or loaded. An engine is
# imported only when it is used, which keeps short commands short.
ENGINES = {
    "search": "search.oracle:SearchOracle",
    "hierarchy": "hierarchy.oracle:HierarchyOracle",
    "bernstein-karger": "bernstein_karger.oracle:BernsteinKargerOracle",
    "weimann-yuster": "weimann_yuster.oracle:WeimannYusterOracle",
    "gupta-singh": "gupta_singh.oracle:GuptaSinghOracle",
}

# A plan builds its engine's oracle and sets its `reason`, or raises `Rejected`. Its last argument is the
# nanoseconds of a search, which the engine must beat; or `None` if the engine was asked for by name.
_Plan: TypeAlias = Callable[[Graph, OracleOptions, float | None], Oracle]

# Where the plan of each engine that has an index is.
_PLANS = {
    "hierarchy": "hierarchy.plan:build",
    "bernstein-karger": "bernstein_karger.plan:build",
    "weimann-yuster": "weimann_yuster.plan:build",
    "gupta-singh": "gupta_singh.plan:build",
}

# What `auto` tries, fastest first. `weimann-yuster` may err, so it is built only by name.
_AUTO_ENGINES = ("gupta-singh", "bernstein-karger", "hierarchy")


@refuses_unknown_options
def build_oracle(
    graph: Graph | Oracle,
    engine: str = "auto",
    *,
    seed: int | None = None,
    memory_limit: int | str | None = None,
    error_probability: float | None = None,
    alpha: float | None = None,
    sources: Iterable[Key] | None = None,
    faults: int | None = None,
    fail: Literal["edges", "nodes"] | None = None,
    variant: Literal["distances", "yuster-zwick"] | None = None,
) -> Oracle:
    """Prepare a graph for fast shortest-path queries between any two nodes, with any failures.

    The options guide the choice of an engine, and what it is fast at. None of them narrows what the oracle
    answers, and an engine ignores those that it has no use for.

    Args:
        graph: The graph to answer for. An oracle or a scenario stands for its graph.
        engine: `"auto"` takes the fastest exact engine that fits: `"search"`, `"hierarchy"`,
            `"bernstein-karger"` or `"gupta-singh"`. Any of these can be named, and so can
            `"weimann-yuster"`, whose answers may be too high.
        seed: Fixes an engine's random choices. By default it is 0.
        memory_limit: Bytes, or text such as `"2GB"`; by default the machine's memory. `"auto"` passes over
            an engine that needs more. The limit covers the finished oracle: ordering the nodes for a
            hierarchy may take up to 0.2 kB an edge for a while.
        error_probability: For `weimann-yuster`, the chance that an answer is too high. By default 1e-6.
        alpha: For `weimann-yuster`, above 0 and up to 1. Towards 1, the oracle is smaller and slower.
        sources: The keys of the nodes that queries will start from. `gupta-singh` needs them.
        faults: How many failures a query is expected to have, from 0 to 1000. `"auto"` considers
            `bernstein-karger` only with `faults=1`.
        fail: Whether `"edges"` or `"nodes"` are expected to fail.
        variant: For `weimann-yuster`, what it keeps of each subgraph: all its `"distances"`, which is the
            default, or `"yuster-zwick"` matrices, whose squares have them.

    Returns:
        The oracle. Its `engine` says which engine it has, and its `reason` why.

    Raises:
        InputError: The engine or an option is unknown or has a wrong value; or the engine that was named
            does not suit the graph, or does not fit in memory; or not even `search` fits.
        NotFoundError: One of `sources` is not in the graph.
        NegativeCycleError: The graph has a cycle of negative weight.

    Cost:
        For n nodes and m edges, `search` takes O(n + m) time and memory. On a road network, `hierarchy`
        takes a few seconds for a quarter of a million nodes, and O(n log n) memory. `bernstein-karger` and
        `weimann-yuster` need memory that grows with n² at least, and `gupta-singh` with about n^1.5. `"auto"`
        gives `bernstein-karger` or `gupta-singh` up to two minutes of one core and, without a
        `memory_limit`, a quarter of the machine's memory.

    Examples:
        >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
        >>> build_oracle(graph).distance("A", "C", failed_nodes=["B"])
        5.0
    """
    failed_nodes = failed_nodes_of(graph)
    graph = graph_of(graph)
    check_engine(engine)
    options = OracleOptions(
        seed=seed,
        memory_limit=memory_limit,
        error_probability=error_probability,
        alpha=alpha,
        sources=sources,
        faults=faults,
        fail=fail,
        variant=variant,
    )
    if options.sources:
        graph.keys.nodes(list(options.sources))  # raises if one is not in the graph
    oracle = plan_oracle(graph, engine, options)
    if len(failed_nodes) > 0:
        return oracle.scenario(failed_nodes=graph.keys.of(failed_nodes))
    return oracle


def check_engine(engine: str) -> None:
    """Raise `InputError` unless an oracle can be built with this `engine`."""
    known = ["auto", *ENGINES]
    if engine not in known:
        raise InputError(f"There is no oracle engine {short_repr(engine)}.{suggest(str(engine), known)}")


def class_of(engine: str) -> type[Oracle]:
    engine_class: type[Oracle] = resolve_name(f"neo4j_frp.oracles.{ENGINES[engine]}")
    return engine_class


def _plan_of(engine: str) -> _Plan:
    plan: _Plan = resolve_name(f"neo4j_frp.oracles.{_PLANS[engine]}")
    return plan


def plan_oracle(graph: Graph, engine: str, options: OracleOptions, only: str | None = None) -> Oracle:
    """Do the work of `build_oracle`, whose arguments have been checked.

    With `only`, `auto` chooses between that engine and search, so that a live oracle keeps its engine.
    """
    problem = too_large(SearchOracle.bytes_needed(graph), options.memory_limit)
    if problem:
        raise InputError(f"Even the search engine, the smallest, needs about {problem}. Allow more memory.")

    # This comes before any node is split, so that a negative cycle is reported with the user's keys.
    search = SearchOracle(graph, options)
    if graph.has_turns:
        return TurnOracle(graph, plan_oracle(graph.expanded, engine, options, only))
    if len(graph.zone_nodes) > 0:
        return ZonedOracle(graph, plan_oracle(split_zones(graph), engine, options, only))
    if engine == "search":
        search.reason = "It was asked for."
        return search
    if engine == "auto":
        candidates = [name for name in _AUTO_ENGINES if not only or name == only]
        return _first_that_beats(search, candidates, options)
    return _built_by_name(graph, engine, options)


def _first_that_beats(search: SearchOracle, candidates: list[str], options: OracleOptions) -> Oracle:
    """The first of these engines that fits and is faster than the search; or else the search."""
    search_work = search.mean_work()
    sentences = [f"A search takes about {in_time(search_work)}."]
    oracle: Oracle = search
    for name in candidates:
        try:
            oracle = _plan_of(name)(search.graph, options, search_work)
            break
        except Rejected as why:
            sentences.append(str(why))
    sentences.append(oracle.reason)
    oracle.reason = " ".join(sentence for sentence in sentences if sentence)
    return oracle


def _built_by_name(graph: Graph, engine: str, options: OracleOptions) -> Oracle:
    try:
        oracle = _plan_of(engine)(graph, options, None)
    except Rejected as why:
        instead = f"engine='search', which needs {in_bytes(SearchOracle.bytes_needed(graph))}"
        raise InputError(f"{why} {why.remedy}, or use {instead}.") from None
    oracle.reason = f"It was asked for. {oracle.reason}"
    return oracle


def load_oracle(folder: str | os.PathLike[str]) -> Oracle:
    """Open an oracle that `Oracle.save` wrote. Nothing is built again, and nothing is unpickled.

    Args:
        folder: The folder that was passed to `save`.

    Returns:
        An oracle with the saved one's graph, engine, reason and answers.

    Raises:
        StorageError: The folder holds no oracle, or a damaged one, or one that needs a later release.

    Cost:
        Every file is read once, to check it against its checksum. The arrays are memory-mapped, so processes
        that open the same folder share their memory.
    """
    return restore_oracle(Path(folder), mapped=True)


def restore_oracle(folder: Path, *, mapped: bool) -> Oracle:
    """Do the work of `load_oracle`. Unless `mapped`, the arrays are copied into memory."""
    saved = storage.load(folder, mapped=mapped)
    if saved.engine not in ENGINES:
        raise StorageError(f"{folder} needs the engine {short_repr(saved.engine)}. Upgrade neo4j-frp.")
    oracle = _restored(saved)
    oracle.reason = saved.reason
    return oracle


def _restored(saved: storage.Saved) -> Oracle:
    """The engine, in the same wrappers that `plan_oracle` put round it."""
    graph = saved.graph
    if graph.has_turns:
        return TurnOracle(graph, _restored(saved._replace(graph=graph.expanded)))
    if len(graph.zone_nodes) > 0:
        return ZonedOracle(graph, _restored(saved._replace(graph=split_zones(graph))))
    return class_of(saved.engine)._restore(saved)
