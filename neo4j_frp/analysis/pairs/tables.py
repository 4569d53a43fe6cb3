"""What follows from one pair's table, and tables for many pairs."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal

from neo4j_frp.analysis.distribute.blocks import in_order
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.oracles import Oracle
from neo4j_frp.tables import Row, replacement_paths

_PAIRS_A_BLOCK = 8


def vickrey_prices(graph: Graph | Oracle, source: Key, target: Key) -> dict[int, float]:
    """For each edge of the route, in order, the most that it could charge and stay on it.

    That is its weight plus its delta, and `math.inf` for a monopoly.

    >>> vickrey_prices(Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1]), "A", "C")
    {0: 4.0, 2: inf}
    """
    table = replacement_paths(graph, source, target)
    return {int(row.failed[0]): table._graph.edge(int(row.failed[0]))[2] + row.delta for row in table.rows()}


def replacement_rows(
    graph: Graph,
    pairs: Iterable[tuple[Key, Key]],
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    *,
    client: Any = None,
) -> list[list[Row]]:
    """Each pair's `replacement_paths(...).rows()`, on all cores or on a Dask client's workers."""
    check_graph(graph)
    wanted = list(as_column(pairs, "pairs"))
    for row, pair in enumerate(wanted):
        if not is_pair(pair):
            raise InputError(f"Pair {row} is {short_repr(pair)}. Give a source and a target.")
        graph.keys.nodes(list(pair))
    found: list[list[Row]] = []
    blocks = range(-(-len(wanted) // _PAIRS_A_BLOCK))
    in_order("Solving pairs", partial(_rows, graph, wanted, faults, fail), blocks, found.extend, client)
    return found


def _rows(graph: Graph, pairs: list[Any], faults: int, fail: Any, block: int) -> list[list[Row]]:
    own = pairs[block * _PAIRS_A_BLOCK : (block + 1) * _PAIRS_A_BLOCK]
    return [replacement_paths(graph, s, t, faults, fail).rows() for s, t in own]
