"""A graph file has no index. For a large matrix, building one is quicker than searching from each source."""

from neo4j_frp.graph import Graph
from neo4j_frp.operations.matrix import MatrixRequest
from neo4j_frp.operations.network import GraphNetwork
from neo4j_frp.oracles import build_oracle
from neo4j_frp.oracles.matrix import SEARCH_WORK_AN_EDGE, check_matrix_size

# Work is in about nanoseconds, as measured on roads.
_BUILD_WORK_AN_EDGE = 5_000
_LOAD_WORK = 300_000_000  # to import the hierarchy and its kernels


def network_for_matrix(graph: Graph, request: MatrixRequest) -> GraphNetwork:
    source_count = len(request.sources)
    target_count = graph.node_count if request.targets is None else len(request.targets)
    check_matrix_size(source_count, target_count)  # before the long work
    search_work = min(source_count, target_count) * SEARCH_WORK_AN_EDGE * graph.edge_count
    if search_work <= _LOAD_WORK + _BUILD_WORK_AN_EDGE * graph.edge_count:
        return GraphNetwork(graph)
    return GraphNetwork(graph, build_oracle(graph))  # which keeps to search if no hierarchy suits the graph
