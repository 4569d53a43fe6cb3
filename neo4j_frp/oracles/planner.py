"""Choose an engine, and build or load it."""

import os
from pathlib import Path
from typing import Any

from pydantic import ByteSize

from neo4j_frp.errors import InputError, StorageError, brief, suggest
from neo4j_frp.graph import Graph
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.oracles import storage
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.oracle import Oracle
from neo4j_frp.oracles.search import SearchOracle

ENGINES: dict[str, type[Oracle]] = {engine.engine: engine for engine in [SearchOracle]}


def check_engine(engine: str) -> None:
    if engine not in (known := ["auto", *ENGINES]):
        raise InputError(f"There is no oracle engine {brief(engine)}.{suggest(str(engine), known)}")


def build_oracle(graph: Graph, engine: str = "auto", **options: Any) -> Oracle:
    """Build an oracle for any pair and any failures.

    `memory_limit` (bytes, or text such as "2GB") refuses an engine that would need more.
    `sources`, `faults`, `fail` and `seed` describe the expected queries; `search` needs none of them.

    >>> graph = Graph.from_edges(["A", "B", "A"], ["B", "C", "C"], [1, 1, 5])
    >>> build_oracle(graph).distance("A", "C", failed_nodes=["B"])
    5.0
    """
    check_graph(graph)
    check_engine(engine)
    settings = OracleOptions(**options)
    graph.keys.nodes(list(settings.sources or ()))
    chosen = SearchOracle if engine == "auto" else ENGINES[engine]
    needed = chosen._bytes_needed(graph)
    if settings.memory_limit is not None and needed > settings.memory_limit:
        raise InputError(
            f"The {chosen.engine} engine needs about {ByteSize(needed).human_readable()} for this graph, "
            f"but memory_limit is {settings.memory_limit.human_readable()}. No engine needs less: raise "
            "the limit."
        )
    return chosen(graph, settings)


def load_oracle(folder: str | os.PathLike[str]) -> Oracle:
    """Open what `Oracle.save` wrote. The arrays are checked against their checksums and memory-mapped."""
    saved = storage.load(Path(folder))
    if saved.engine not in ENGINES:
        raise StorageError(f"{folder} needs the engine {brief(saved.engine)}. Upgrade neo4j-frp.")
    return ENGINES[saved.engine](saved.graph, saved.options)
