"""A little of each kind of work. A kernel that Python calls must be reached by one of these jobs."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np

from neo4j_frp.analysis import (
    coverage,
    criticality,
    disjoint_paths,
    k_shortest_paths,
    link_loads,
    loop_free_alternates,
    two_way_groups,
    vickrey_prices,
)
from neo4j_frp.graph import Graph
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.planner import restore_oracle
from neo4j_frp.precompile.samples import SOURCE, TARGET, grid, rough_graph, unweighted_grid, weighted_graphs
from neo4j_frp.tables import replacement_paths

_EDGES_AND_NODES: tuple[Literal["edges", "nodes"], ...] = ("edges", "nodes")
_SIDE_OF_A_LARGE_GRID = 30  # large enough for a hierarchy to look for separators


def _search() -> None:
    for graph in [*weighted_graphs(), rough_graph()]:
        _use(build_oracle(graph, "search"))


def _hierarchy() -> None:
    for graph in [grid(_SIDE_OF_A_LARGE_GRID), *weighted_graphs()]:
        _use(build_oracle(graph, "hierarchy"))


def _bernstein_karger() -> None:
    for graph in weighted_graphs():
        _use(build_oracle(graph, "bernstein-karger"))


def _gupta_singh() -> None:
    _use(build_oracle(unweighted_grid(), "gupta-singh", sources=[SOURCE]))


def _weimann_yuster() -> None:
    for graph in weighted_graphs():
        _use(build_oracle(graph, "weimann-yuster", variant="distances"))
        _use(build_oracle(graph, "weimann-yuster", variant="yuster-zwick", fail="nodes"))


def _tables() -> None:
    for graph in [*weighted_graphs(), rough_graph()]:
        vickrey_prices(graph, SOURCE, TARGET)
        for engine in ("trees", "cubic", "interval"):
            for fail in _EDGES_AND_NODES:
                _read_table(graph, engine, fail)


def _analyses() -> None:
    for graph in [*weighted_graphs(), rough_graph()]:
        k_shortest_paths(graph, SOURCE, TARGET, 5)
        disjoint_paths(graph, SOURCE, TARGET)
        coverage(graph, [SOURCE], 5).hit([0])
        build_oracle(graph, "search").nearest([SOURCE, TARGET])
        criticality(graph, groups=two_way_groups(graph)).rows()
        for fail in _EDGES_AND_NODES:
            ranking = criticality(graph, [(SOURCE, TARGET, 1.0)], fail=fail, faults=2, top=3)
            for row in ranking.rows():
                ranking.hit(row.failed)


def _loads() -> None:
    graph = unweighted_grid()
    loads = link_loads(graph, [(SOURCE, TARGET, 1.0)])
    loads.under([0])
    loads.moved([0], 1)
    loop_free_alternates(graph)


# The longest come first, so that the cores finish at about the same time.
JOBS: dict[str, Callable[[], None]] = {
    "hierarchy": _hierarchy,
    "search": _search,
    "tables": _tables,
    "bernstein-karger": _bernstein_karger,
    "weimann-yuster": _weimann_yuster,
    "criticality and paths": _analyses,
    "loads": _loads,
    "gupta-singh": _gupta_singh,
}


def _read_table(graph: Graph, engine: str, fail: Literal["edges", "nodes"]) -> None:
    table = replacement_paths(graph, SOURCE, TARGET, faults=2, fail=fail, engine=engine)
    for row in table.rows():
        table.detour(row.failed)


def _use(built: Oracle) -> None:
    """Use an oracle as it was built, and as it is after saving and loading."""
    _ask_and_change(built)
    with tempfile.TemporaryDirectory() as folder:
        built.save(folder)
        loaded = restore_oracle(Path(folder), mapped=False)  # Windows cannot delete a file that is mapped
    _ask_and_change(loaded)


def _ask_and_change(oracle: Oracle) -> None:
    """Ask it, and each oracle that it may become while it follows a database."""
    _ask(oracle)
    graph = oracle.graph
    _ask(oracle._raised(graph.weight + 1))
    refitted = oracle._refitted(graph.reweighted(2 * graph.weight))
    if refitted is not None:
        _ask(refitted)

    editable = oracle._editable()
    if editable is not None:
        for count in (1, graph.edge_count):  # an engine may treat few changes and many in different ways
            editable._set_weights(np.arange(count, dtype=np.uint32), 2 * graph.weight[:count])
            _ask(editable)


def _ask(oracle: Oracle) -> None:
    route = oracle.route(SOURCE, TARGET)
    assert route is not None
    for failed_edges in ([], route.edges[:1], route.edges[:3]):
        oracle.distance(SOURCE, TARGET, failed_edges)
        oracle.route(SOURCE, TARGET, failed_edges)
        oracle.distances([SOURCE], [TARGET], [failed_edges])
    oracle.route(SOURCE, TARGET, failed_nodes=route.nodes[1:2])
    oracle.matrix([SOURCE])
    oracle.matrix(range(8), range(8))
    oracle.route(SOURCE, SOURCE + 1)  # a short route may be rough where a long one is not
