"""The failures to try: each edge, each node or each group. To the kernels, each is a set of links."""

from typing import Literal

import numpy as np

from neo4j_frp.analysis.criticality.groups import Groups
from neo4j_frp.analysis.loads.kernels.reroute import FailureLinks
from neo4j_frp.analysis.loads.network import Network
from neo4j_frp.graph import Graph, Key
from neo4j_frp.kernels.csr import Ids, Ints, frozen


class Failures:
    """Failures, numbered in the order of the edges, the nodes or the groups."""

    def __init__(self, network: Network, fail: Literal["edges", "nodes"], groups: Groups | None) -> None:
        graph = network.graph
        self.fail = fail
        self.groups = groups
        self._first_link: Ints
        self._links: Ids
        if fail == "nodes":
            ends = np.concatenate([network.tail, network.head])
            self._first_link = np.append(0, np.bincount(ends, minlength=graph.node_count).cumsum())
            self._links = np.tile(np.arange(network.link_count, dtype=np.uint32), 2)[
                ends.argsort(kind="stable")
            ]
            return
        if groups is None:
            first_edge = np.arange(graph.edge_count + 1)
            edges = np.arange(graph.edge_count, dtype=np.uint32)
        else:
            first_edge = groups.members.first_member
            edges = groups.members.edge
        self._first_link = first_edge * (1 if graph.directed else 2)
        self._links = network.links_of(edges)

    def __len__(self) -> int:
        return len(self._first_link) - 1

    @property
    def kind(self) -> str:
        """What fails, in one word."""
        return self.fail if self.groups is None else "groups"

    def links(self, first: int, end: int) -> FailureLinks:
        """For the kernels: the failures from `first` up to `end`, numbered from 0."""
        return FailureLinks(frozen(self._first_link[first : end + 1]), frozen(self._links))

    def members(self, graph: Graph) -> list[tuple[Key, ...]]:
        """For each failure, the positions of its edges, or the key of its node."""
        if self.groups is not None:
            return [tuple(edges.tolist()) for edges in self.groups.edges()]
        if self.fail == "nodes":
            return [(key,) for key in graph.nodes]
        return [(edge,) for edge in range(graph.edge_count)]

    def group_name(self, failure: int) -> str | None:
        return None if self.groups is None else self.groups.names[failure]
