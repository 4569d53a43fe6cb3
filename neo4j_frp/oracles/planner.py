"""Choose an engine, say why, and build or load it.

Costs are counted and not timed, so one graph gets the same engine on every machine with room for it.
"""

import os
from pathlib import Path
from typing import Any

from neo4j_frp.errors import InputError, StorageError, in_bytes, short_repr, suggest
from neo4j_frp.graph import Graph
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.bernstein_karger import plan as bernstein_karger
from neo4j_frp.oracles.bernstein_karger.oracle import BernsteinKargerOracle
from neo4j_frp.oracles.budget import Rejected, in_time, too_large
from neo4j_frp.oracles.gupta_singh import plan as gupta_singh
from neo4j_frp.oracles.gupta_singh.oracle import GuptaSinghOracle
from neo4j_frp.oracles.hierarchy import plan as hierarchy
from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.oracles.weimann_yuster.oracle import WeimannYusterOracle
from neo4j_frp.oracles.zones import ZonedOracle, split_zones

ENGINES: dict[str, type[Oracle]] = {
    each.engine: each
    for each in (SearchOracle, HierarchyOracle, BernsteinKargerOracle, WeimannYusterOracle, GuptaSinghOracle)
}

# What `auto` weighs, fastest first. Each builds its oracle or raises `Rejected`; given a search's work, it
# must beat that. `weimann-yuster` may err, so it is built only by name.
_PLANS = {
    "gupta-singh": gupta_singh.build,
    "bernstein-karger": bernstein_karger.build,
    "hierarchy": hierarchy.build,
}


def check_engine(engine: str) -> None:
    if engine not in (known := ["auto", *ENGINES]):
        raise InputError(f"There is no oracle engine {short_repr(engine)}.{suggest(str(engine), known)}")


def build_oracle(graph: Graph, engine: str = "auto", **options: Any) -> Oracle:
    """Build an oracle for any pair and any failures. Its `reason` says why it has its `engine`.

    `memory_limit` (bytes, or text such as "2GB"; by default the machine's) rules out an engine that
    needs more. `faults`, `fail` and `sources` describe the queries to expect, and `seed` fixes an engine's
    random choices. `error_probability`, `alpha` and `variant` are for `weimann-yuster`.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
    >>> build_oracle(graph).distance("A", "C", failed_nodes=["B"])
    5.0
    """
    check_graph(graph)
    check_engine(engine)
    settings = OracleOptions(**options)
    graph.keys.nodes(list(settings.sources or ()))
    return planned(graph, engine, settings)


def planned(graph: Graph, engine: str, options: OracleOptions, only: str | None = None) -> Oracle:
    """With `only`, `auto` weighs no other index against search, so that a handle keeps its engine."""
    if problem := too_large(SearchOracle.bytes_needed(graph), options.memory_limit):
        raise InputError(f"Even the search engine, the smallest, needs about {problem}. Allow more memory.")

    search = SearchOracle(graph, options)
    if len(graph.zone_nodes):
        return ZonedOracle(graph, planned(split_zones(graph), engine, options, only))
    if engine == "search":
        search.reason = "It was asked for."
        return search
    if engine != "auto":
        try:
            oracle = (
                _PLANS[engine](graph, options, None)
                if engine in _PLANS
                else WeimannYusterOracle.build(graph, options)
            )
        except Rejected as why:
            instead = f"engine='search', which needs {in_bytes(SearchOracle.bytes_needed(graph))}"
            raise InputError(f"{why} {why.remedy}, or use {instead}.") from None
        oracle.reason = f"It was asked for. {oracle.reason}"
        return oracle

    oracle, work, passed_over = search, search.mean_work(), []
    for name in _PLANS.keys() & {only} if only else _PLANS:
        try:
            oracle = _PLANS[name](graph, options, work)
            break
        except Rejected as why:
            passed_over.append(str(why))
    oracle.reason = " ".join(
        filter(None, [f"A search takes about {in_time(work)}.", *passed_over, oracle.reason])
    )
    return oracle


def load_oracle(folder: str | os.PathLike[str]) -> Oracle:
    """Open what `Oracle.save` wrote. The arrays are checked against their checksums and memory-mapped."""
    return restored(Path(folder), mapped=True)


def restored(folder: Path, *, mapped: bool) -> Oracle:
    saved = storage.load(folder, mapped=mapped)
    if saved.engine not in ENGINES:
        raise StorageError(f"{folder} needs the engine {short_repr(saved.engine)}. Upgrade neo4j-frp.")
    restore = ENGINES[saved.engine]._restore
    if len(saved.graph.zone_nodes):
        oracle: Oracle = ZonedOracle(saved.graph, restore(saved._replace(graph=split_zones(saved.graph))))
    else:
        oracle = restore(saved)
    oracle.reason = saved.reason
    return oracle
