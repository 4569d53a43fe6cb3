"""Fast reroute: which pairs of a router and a target have a loop-free alternate (RFC 5286)."""

import math
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.analysis.loads.kernels.alternates import (
    LINK_PROTECTED,
    NO_ROUTE,
    NODE_PROTECTED,
    UNPROTECTED,
    fill_distances,
    find_alternates,
)
from neo4j_frp.analysis.loads.network import Network
from neo4j_frp.environment import collector_paused
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.frames import column, describe_ends
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.kernels.csr import NONE
from neo4j_frp.oracles import Oracle, graph_of
from neo4j_frp.oracles.budget import too_large, within_free_memory
from neo4j_frp.workers import on_all_cores

Protection: TypeAlias = Literal["node", "link", "none"]

_WORDS: dict[int, Protection] = {NODE_PROTECTED: "node", LINK_PROTECTED: "link", UNPROTECTED: "none"}
_BYTES_PER_PAIR = 17  # a distance, a protection and two links
_BYTES_PER_ROW = 400
_LINKS_PER_TASK = 500_000


class Alternate(NamedTuple):
    """How a router protects its traffic for a target: a row of `Alternates.rows`.

    Attributes:
        source: The key of the router.
        target: The key of the target.
        protection: `"node"` if the alternate avoids the next hop's router, and so its link too; `"link"` if
            it avoids only the link; or `"none"`. Where the next hop is the target, `"link"` is the best.
        next_hop: The key of the neighbour on the shortest path. Of several, it is the least protected.
        edge: The position of the edge to `next_hop`.
        alternate: The key of the neighbour that takes over, or `None`. Of those that protect equally, it is
            the one with the shortest route.
        alternate_edge: The position of the edge to `alternate`, or `None`.
    """

    source: Key
    target: Key
    protection: Protection
    next_hop: Key
    edge: int | str
    alternate: Key | None
    alternate_edge: int | str | None


class Alternates:
    """The loop-free alternates of all routers. `loop_free_alternates` makes it.

    Attributes:
        pair_count: How many pairs of a router and another node have a route.
        link_protected: How many of them are protected against the failure of the link to the next hop.
        node_protected: How many of those are protected against the failure of its router too.
        unprotected: How many pairs have no alternate.
    """

    def __init__(self, network: Network) -> None:
        router_count = network.graph.node_count
        shape = (router_count, router_count)
        self._network = network
        self._protection = np.full(shape, NO_ROUTE, np.uint8)
        self._primary = np.empty(shape, np.uint32)
        self._alternate = np.empty(shape, np.uint32)
        self._find()
        self.pair_count: int = int(np.count_nonzero(self._protection != NO_ROUTE))
        self.link_protected: int = int(np.count_nonzero(self._protection >= LINK_PROTECTED))
        self.node_protected: int = int(np.count_nonzero(self._protection == NODE_PROTECTED))
        self.unprotected: int = self.pair_count - self.link_protected

    @collector_paused()
    def rows(self, protection: Protection | None = None) -> ResultList[Alternate]:
        """List the pairs that have a route, by router and then by target.

        Args:
            protection: Only the pairs with this protection: `"node"`, `"link"` or `"none"`. By default all.

        Returns:
            One row for each pair.

        Raises:
            InputError: If `protection` is none of those, or the rows do not fit in memory.

        Cost:
            No search. Time in proportion to the number of all pairs.
        """
        routers, targets = self._pairs_with(protection)
        edges, _, next_hops = self._network.describe(self._primary[routers, targets])
        links = self._alternate[routers, targets]
        exists = links != NONE
        alternate_edges = np.full(len(links), None, object)
        alternates = np.full(len(links), None, object)
        found_edges, _, found_keys = self._network.describe(links[exists])
        alternate_edges[exists] = np.array(found_edges, object)
        alternates[exists] = np.array(found_keys, object)

        graph = self._network.graph
        fields = (
            graph.keys.of(routers),
            graph.keys.of(targets),
            [_WORDS[level] for level in self._protection[routers, targets].tolist()],
            next_hops,
            edges,
            alternates.tolist(),
            alternate_edges.tolist(),
        )
        make_frame = partial(alternates_frame, captions=GraphLegend(graph).captions)
        return ResultList.of(map(Alternate, *fields), make_frame)

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame.

        Returns:
            A pandas `DataFrame` with the columns `source`, `target`, `source_name` and `target_name`. The
                other fields of `Alternate` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and time and memory in proportion to the frame.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return (
            f"<loop-free alternates: {self.link_protected:,} of {self.pair_count:,} pairs protected against "
            f"link failure, {self.node_protected:,} against node failure>"
        )

    def _find(self) -> None:
        network = self._network
        links = network.links
        distance = np.empty((network.node_count, network.node_count))
        router_count = len(network.starts)
        step = 1 + _LINKS_PER_TASK // (network.link_count + network.node_count + 1)

        def measure(task: int) -> None:
            end = min((task + 1) * step, network.node_count)
            fill_distances(links, task * step, end, distance, network.new_search())

        def protect(task: int) -> None:
            end = min((task + 1) * step, router_count)
            found = (self._protection, self._primary, self._alternate)
            find_alternates(links, distance, network.starts, task * step, end, *found)

        on_all_cores("Finding all distances", math.ceil(network.node_count / step), measure)
        on_all_cores("Looking for alternates", math.ceil(router_count / step), protect)

    def _pairs_with(self, protection: Protection | None) -> tuple[Any, ...]:
        levels = [level for level, word in _WORDS.items() if protection in (None, word)]
        if not levels:
            raise InputError(
                f"Cannot use protection={short_repr(protection)}. Give 'node', 'link' or 'none'."
            )
        is_wanted = np.isin(self._protection, levels)
        count = int(np.count_nonzero(is_wanted))
        shortage = too_large(_BYTES_PER_ROW * count, None)
        if shortage:
            raise InputError(f"{count:,} rows need about {shortage}. Ask for those of one protection.")
        return is_wanted.nonzero()


def loop_free_alternates(graph: Graph | Oracle) -> Alternates:
    """Find which routers can send traffic round a failure at once, before any other router knows of it.

    A router S with the next hop E for a target D has a *loop-free alternate* if another of its edges leads to
    a neighbour N that would not send the traffic back: d(N, D) < d(N, S) + d(S, D). That protects the link.
    It protects the node E too if d(N, D) < d(N, E) + d(E, D). An equal-cost path counts as an alternate, and
    so does a parallel edge. A pair with several next hops is as well protected as the weakest of them.
    Atlas and Zinin (2008), RFC 5286, inequalities 1 and 3.

    Args:
        graph: The network: a graph, an oracle or a scenario. Its weights are the routing metrics.

    Returns:
        The result, with counts of the protected pairs, and `rows()`.

    Raises:
        InputError: If a weight is 0 or less, the graph forbids turns, or the pairs do not fit in memory.

    Cost:
        One search for each node, and a look at each router's edges for each next hop and target. It needs 17
        bytes for each pair of nodes.

    Examples:
        >>> square = Graph.from_edges(["A", "B", "C", "D"], ["B", "C", "D", "A"], directed=False)
        >>> for row in loop_free_alternates(square).rows()[:3]:
        ...     print(row.source, row.target, row.protection, row.next_hop, row.alternate)
        A B none B None
        A C node B D
        A D none D None
    """
    graph = graph_of(graph)
    if graph.has_turns:
        raise InputError(
            "This graph forbids turns, so a node's next hop depends on where its traffic came from. "
            "Loop-free alternates are not defined for that. Use a graph without forbidden turns."
        )
    network = Network(graph)
    with within_free_memory():
        shortage = too_large(_BYTES_PER_PAIR * network.node_count**2, None)
    if shortage:
        raise InputError(f"The alternates of all pairs need about {shortage}. Use a part of the network.")
    return Alternates(network)


def alternates_frame(rows: list[Alternate], captions: Captions) -> Any:
    """The data frame of some pairs."""
    frame = describe_ends([row.source for row in rows], [row.target for row in rows], captions)
    frame["protection"] = column((row.protection for row in rows), str)
    frame["next_hop"] = column(row.next_hop for row in rows)
    frame["edge"] = column(row.edge for row in rows)
    frame["alternate"] = column((row.alternate for row in rows), object)
    frame["alternate_edge"] = column((row.alternate_edge for row in rows), object)
    return frame
