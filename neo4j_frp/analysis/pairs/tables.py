"""The rows of many pairs' tables at once."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from neo4j_frp.analysis.distribute.blocks import run_blocks
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.frames import column
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.oracles import Oracle, graph_of
from neo4j_frp.tables import Row, replacement_paths
from neo4j_frp.tables.table import rows_frame

if TYPE_CHECKING:
    from distributed import Client

_PAIRS_PER_BLOCK = 8


def replacement_rows(
    graph: Graph | Oracle,
    pairs: Iterable[tuple[Key, Key]],
    faults: int = 1,
    fail: Literal["edges", "nodes"] = "edges",
    *,
    client: "Client | None" = None,
) -> ResultList[list[Row]]:
    """Find `replacement_paths(...).rows()` for many pairs, on all cores or on a Dask cluster.

    Args:
        graph: The network: a graph, an oracle or a scenario.
        pairs: The (source, target) keys of each route.
        faults: The most failures at once.
        fail: What fails: `"edges"` or `"nodes"`.
        client: A Dask `distributed.Client`, to spread the pairs over its workers, which need this package.
            By default, all local cores are used.

    Returns:
        A list of rows for each pair, in the order of `pairs`. Each has `to_pandas()`, and so has the whole.

    Raises:
        NotFoundError: If a pair names a node that the graph lacks. That is checked before any work.
        NegativeCycleError: If the graph has a cycle of negative weight.
        InputError: If an argument cannot be used, or `replacement_paths` refuses a table.
        FrpError: If several Dask workers die on the same block of pairs.

    Cost:
        One `replacement_paths` for each pair. All rows are held in memory.

    Examples:
        >>> graph = Graph.from_edges(["A", "A", "B"], ["B", "B", "C"], [1, 4, 1])
        >>> for rows in replacement_rows(graph, [("A", "B"), ("A", "C")]):
        ...     print([row.delta for row in rows])
        [3.0]
        [3.0, inf]
    """
    graph = graph_of(graph)
    pair_list = list(as_column(pairs, "pairs"))
    for number, pair in enumerate(pair_list):
        if not is_pair(pair):
            raise InputError(f"Pair {number} is {short_repr(pair)}. Give a source and a target.")
        graph.keys.nodes(list(pair))  # raises for an unknown key

    request = _Request(graph, pair_list, faults, fail)
    rows_by_pair: list[list[Row]] = []
    run_blocks(
        "Solving pairs",
        blocks=range(math.ceil(len(pair_list) / _PAIRS_PER_BLOCK)),
        work=request.solve_block,
        take_result=rows_by_pair.extend,
        client=client,
    )

    make_frame = partial(rows_frame, legend=GraphLegend(graph), fail=fail, faults=faults)
    tables: list[list[Row]] = [
        _pair_rows(rows, pair, make_frame) for pair, rows in zip(pair_list, rows_by_pair, strict=True)
    ]
    return ResultList.of(tables, partial(_pairs_frame, make_frame=make_frame))


class _PairRows(ResultList[Row]):
    """The rows of one pair. They know the pair, so that the list of all pairs may be sorted or sliced."""

    pair: tuple[Key, Key]


def _pair_rows(
    rows: list[Row], pair: tuple[Key, Key], make_frame: Callable[[list[Row]], Any]
) -> ResultList[Row]:
    result = _PairRows.of(rows, make_frame)
    result.pair = pair
    return result


def _pairs_frame(tables: list[Any], make_frame: Callable[[list[Row]], Any]) -> Any:
    """The rows of all pairs, each after the ends of its route."""
    frame = make_frame([row for rows in tables for row in rows])
    pairs = [rows.pair for rows in tables for _ in rows]
    frame.insert(0, "route_source", column(source for source, _ in pairs))
    frame.insert(1, "route_target", column(target for _, target in pairs))
    return frame


@dataclass
class _Request:
    """All that is needed to solve a block of pairs. It pickles, for Dask's workers."""

    graph: Graph
    pairs: list[tuple[Key, Key]]
    faults: int
    fail: Literal["edges", "nodes"]

    def solve_block(self, block: int) -> list[list[Row]]:
        first = block * _PAIRS_PER_BLOCK
        return [
            replacement_paths(self.graph, source, target, faults=self.faults, fail=self.fail).rows()
            for source, target in self.pairs[first : first + _PAIRS_PER_BLOCK]
        ]
