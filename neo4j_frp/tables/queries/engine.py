"""The `hierarchy` and `weimann-yuster` table engines, which ask an oracle once for each row.

Each oracle engine is imported only when it is used, as in `oracles/planner.py`.
"""

from typing import Literal

import numpy as np

from neo4j_frp.graph import Graph, Key, Route
from neo4j_frp.graph.route import nodes_between
from neo4j_frp.kernels.batch import single_failure_batch
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles import Oracle, build_oracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.turns import TurnOracle
from neo4j_frp.oracles.zones import ZonedOracle
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.options import TableOptions

_TREES_WORK = 40  # about the nanoseconds that the `trees` engine takes for each edge of the graph


def ask_oracle(oracle: Oracle, route: Route[int], *, nodes_fail: bool) -> Answers:
    """Fail each part of the route in turn, in one batch of queries. A detour is traced when asked for."""
    nodes = oracle.graph.keys.nodes(route.nodes)
    edges = np.array(route.edges, np.uint32)
    s = int(nodes[0])
    t = int(nodes[-1])
    failing = nodes_between(oracle.graph, s, edges) if nodes_fail else edges

    def path(place: int) -> Ids:
        failed = failing[place : place + 1]
        if nodes_fail:
            _, detour = oracle._path(s, t, edges=NOTHING, nodes=failed)
        else:
            _, detour = oracle._path(s, t, edges=failed, nodes=NOTHING)
        return detour

    lengths = oracle._answer(single_failure_batch(s, t, failing, nodes_fail=nodes_fail))
    return Answers(edges=edges, failing=failing, lengths=lengths, path=path)


def hierarchy_beats_trees(oracle: Oracle, rows: int) -> bool:
    """Whether so many queries to a `hierarchy` oracle take less time than the `trees` engine."""
    from neo4j_frp.oracles.hierarchy.oracle import HierarchyOracle

    oracle, _ = oracle._with_changes()
    while isinstance(oracle, TurnOracle | ZonedOracle):
        oracle = oracle.inner
    assert isinstance(oracle, HierarchyOracle)
    query_work = oracle.work(oracle.arcs_per_sweep, faults=1)
    return rows * query_work < _TREES_WORK * oracle.graph.edge_count


def solve_weimann_yuster(
    graph: Graph, source: Key, target: Key, *, fail: Literal["edges", "nodes"], options: TableOptions
) -> Answers | None:
    """Corollary 1.2 of Weimann and Yuster (2013): build their oracle with both ends as hubs, and ask it.

    Only the distances come from the oracle's matrices. The unfailed route is found by search, and a detour
    by a search for each of its pieces between hubs. The result is `None` if there is no route.

    Raises `Rejected` if the oracle does not fit.
    """
    from neo4j_frp.oracles.weimann_yuster.oracle import WeimannYusterOracle

    route = build_oracle(graph, "search").route(source, target)
    if route is None:
        return None
    oracle_options = OracleOptions(**options.model_dump(exclude={"interval_size"}), fail=fail)
    ends = (graph.keys.node(source), graph.keys.node(target))
    oracle = WeimannYusterOracle.build(graph, oracle_options, ends=ends)
    return ask_oracle(oracle, route, nodes_fail=fail == "nodes")
