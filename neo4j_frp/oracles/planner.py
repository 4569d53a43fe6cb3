"""Choose an engine, say why, and build or load it.

Costs are counted and not timed, so one graph gets the same engine on every machine with room for it.
"""

import logging
import os
from pathlib import Path
from typing import Any

from pydantic import ByteSize

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import InputError, StorageError, brief, suggest
from neo4j_frp.graph import Graph
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.hierarchy.oracle import BYTES_AN_ARC, MOST_ARCS, HierarchyOracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search import SearchOracle

log = logging.getLogger(__name__)

ENGINES: dict[str, type[Oracle]] = {"search": SearchOracle, "hierarchy": HierarchyOracle}

_MOST_ARCS_AN_EDGE = 100  # roads have 2 and grids 10; `auto` stops counting here


class _Rejected(Exception):
    """Why the hierarchy is not built."""


def check_engine(engine: str) -> None:
    if engine not in (known := ["auto", *ENGINES]):
        raise InputError(f"There is no oracle engine {brief(engine)}.{suggest(str(engine), known)}")


def build_oracle(graph: Graph, engine: str = "auto", **options: Any) -> Oracle:
    """Build an oracle for any pair and any failures. Its `reason` says why it has its `engine`.

    `memory_limit` (bytes, or text such as "2GB"; by default the machine's) rules out an engine that
    needs more. `faults`, the failures expected on a route, guides `auto`. `sources`, `fail` and `seed`
    are checked and stored; neither engine needs them.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
    >>> build_oracle(graph).distance("A", "C", failed_nodes=["B"])
    5.0
    """
    check_graph(graph)
    check_engine(engine)
    settings = OracleOptions(**options)
    graph.keys.nodes(list(settings.sources or ()))
    if problem := _too_large(SearchOracle.bytes_needed(graph), settings):
        raise InputError(f"Even the search engine, the smallest, needs about {problem}. Allow more memory.")

    search = SearchOracle(graph, settings)
    if engine == "search":
        search.reason = "It was asked for."
        return search
    try:
        return _hierarchy(graph, settings, search.mean_work() if engine == "auto" else None)
    except _Rejected as why:
        if engine == "hierarchy":
            instead = f"engine='search', which needs {_size(SearchOracle.bytes_needed(graph))}"
            raise InputError(f"{why} Allow more memory, or use {instead}.") from None
        search.reason = str(why)
        return search


def load_oracle(folder: str | os.PathLike[str]) -> Oracle:
    """Open what `Oracle.save` wrote. The arrays are checked against their checksums and memory-mapped."""
    saved = storage.load(Path(folder))
    if saved.engine not in ENGINES:
        raise StorageError(f"{folder} needs the engine {brief(saved.engine)}. Upgrade neo4j-frp.")
    oracle = ENGINES[saved.engine]._restore(saved)
    oracle.reason = saved.reason
    return oracle


def _hierarchy(graph: Graph, options: OracleOptions, search_work: float | None) -> Oracle:
    """Build it if it fits and, given the search's work, beats that. Each test is dearer than the last."""
    faults = 1 if options.faults is None else options.faults
    searching = f"A search takes about {_time(search_work or 0)}"
    if search_work is not None and search_work <= HierarchyOracle.work(0, faults):
        raise _Rejected(f"{searching}, which no index would beat.")
    # A connected graph has at least as many arcs as nodes; isolated nodes have none.
    least = HierarchyOracle.bytes_needed(graph, min(graph.node_count, graph.edge_count) // 2)
    if problem := _too_large(least, options):
        raise _Rejected(f"The hierarchy engine needs more than {problem}.")

    from neo4j_frp.oracles.hierarchy.shape import Shape  # scipy and METIS are slow to import

    log.info("Ordering the nodes")
    most = min(MOST_ARCS, int(min(memory_size(), 2**60)) // BYTES_AN_ARC)
    most = most if search_work is None else min(most, _MOST_ARCS_AN_EDGE * graph.edge_count)
    shape = Shape.of(graph, most)
    needed, counted = HierarchyOracle.bytes_needed(graph, shape.arc_count), shape.arc_count <= most
    if problem := _too_large(needed, options):
        raise _Rejected(f"The hierarchy engine needs {'about' if counted else 'more than'} {problem}.")
    if not counted:
        raise _Rejected(f"The graph has no small separators: a hierarchy needs more than {_size(needed)}.")
    work = HierarchyOracle.work(shape.arcs_per_sweep, faults)
    sweeping = f"about {_time(work)} with {faults} failure{'s' * (faults != 1)} on the route"
    if search_work is not None and search_work <= work:
        raise _Rejected(f"{searching}. A hierarchy of {shape.arc_count:,} arcs would take {sweeping}.")

    log.info("Customizing the hierarchy")
    oracle = HierarchyOracle.customized(graph, options, shape.topology())
    assert oracle is not None
    why = "It was asked for." if search_work is None else f"{searching}."
    oracle.reason = f"{why} The hierarchy takes {sweeping}, and needs {_size(needed)}."
    return oracle


def _too_large(needed: int, options: OracleOptions) -> str | None:
    if options.memory_limit is not None and needed > options.memory_limit:
        return f"{_size(needed)} for this graph, but memory_limit is {_size(options.memory_limit)}"
    if needed > memory_size():
        return f"{_size(needed)} for this graph, but the machine has {_size(int(memory_size()))}"
    return None


def _size(size: int) -> str:
    return ByteSize(size).human_readable(decimal=True, separator=" ")


def _time(nanoseconds: float) -> str:
    return f"{nanoseconds / 1e6:.1f} ms" if nanoseconds >= 1e6 else f"{nanoseconds / 1e3:.0f} µs"
