"""Split the junctions at which a turn is forbidden, so that a plain search finds only legal routes.

At such a junction, each edge that enters or leaves gets a node of its own, a *port*. Free edges, the
*connectors*, lead from each port of arrival to the ports of departure that are allowed. The junction itself
stays, as a zone: a route can start there and take any port of departure, or end there from any port of
arrival, but cannot pass through.

Nodes and edges keep their numbers, and the ports and connectors come after them. So a question needs no
translation, but for a failed junction, whose ports fail with it. An answer only needs the connectors left
out.
"""

import numpy as np

from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints

_PORT_KEY = "\U0010ffff port {:010d}"  # sorts after every key of a user's, and in the order of the numbers


class SplitJunctions:
    """The nodes and edges of the *expanded* graph, which has no weights yet.

    Attributes:
        nodes: The junctions that are split, ascending.
        keys: The user's keys, and then those of the ports, which no result shows.
        tail: edge or connector -> the node or port that it leaves.
        head: edge or connector -> the node or port that it enters.
        zones: The user's zones and the split junctions, ascending.
    """

    def __init__(self, keys: Keys, tail: Ids, head: Ids, *, zones: Ids, turns: Ids) -> None:
        self._node_count = len(keys)
        self._edge_count = len(tail)
        self.nodes: Ids = np.unique(head[turns[:, 0]])
        self.zones: Ids = np.union1d(zones, self.nodes)
        self._is_split = np.zeros(len(keys), np.bool_)
        self._is_split[self.nodes] = True

        arriving = np.flatnonzero(self._is_split[head])
        departing = np.flatnonzero(self._is_split[tail])
        arrival_port, departure_port = self._number_ports(head[arriving], tail[departing])
        port_count = len(arriving) + len(departing)
        self.keys = keys.followed_by([_PORT_KEY.format(port) for port in range(port_count)])

        edge_tail = tail.copy()
        edge_tail[departing] = departure_port
        edge_head = head.copy()
        edge_head[arriving] = arrival_port
        passing = arriving[~np.isin(head[arriving], zones)]
        turn_from, turn_to = _allowed_turns(passing, departing, tail=tail, head=head, forbidden=turns)

        # The connectors: those that start a route, those that turn, and those that end a route.
        self.tail: Ids = np.concatenate((edge_tail, tail[departing], edge_head[turn_from], arrival_port))
        self.head: Ids = np.concatenate((edge_head, departure_port, edge_tail[turn_to], head[arriving]))
        self._junction_of_turn = tail[turn_to]
        self._departing = departing
        self._edge_after_connector = np.concatenate((departing, turn_to))  # none follows the last kind

    def weights(self, weight: Floats) -> Floats:
        """The weights of the expanded graph, given those of the user's edges."""
        return np.concatenate((weight, np.zeros(len(self.tail) - self._edge_count)))

    def positive_weights(self, weight: Floats) -> Floats:
        """Other weights, with the same shortest routes, that are all positive if the user's are.

        An edge weighs double, and shares that with the connector before it if there is one. All routes to a
        split junction pay the same for their last connector.
        """
        doubled = 2 * weight
        doubled[self._departing] = weight[self._departing]
        before_edges = weight[self._edge_after_connector]
        last_count = len(self.tail) - len(doubled) - len(before_edges)
        lightest = weight.min(where=weight < np.inf, initial=np.inf)
        last_weight = lightest if lightest < np.inf else 1.0
        return np.concatenate((doubled, before_edges, np.full(last_count, last_weight)))

    def are_split(self, nodes: Ids) -> Flags:
        return self._is_split[nodes]

    def own_edges(self, path: Ids) -> Ids:
        """A path of the expanded graph without its connectors."""
        return path[path < self._edge_count]

    def own_nodes(self, nodes: Ids) -> Ids:
        """The same nodes, with its junction in place of each port."""
        junctions = self._first_port.searchsorted(nodes, side="right") - 1
        return np.where(nodes < self._node_count, nodes, junctions).astype(np.uint32)

    def turns_at(self, nodes: Ids) -> Ids:
        """The connectors that lead from one port to another at these nodes."""
        first_turn = self._edge_count + len(self._departing)
        return (first_turn + np.flatnonzero(np.isin(self._junction_of_turn, nodes))).astype(np.uint32)

    def with_ports(self, nodes: Ids) -> Ids:
        """The user's nodes, each followed by any ports that it has."""
        if len(nodes) == 0 or not self._is_split[nodes].any():
            return nodes
        _, with_ports = self.lists_with_ports(np.array([0, len(nodes)]), nodes)
        return with_ports

    def lists_with_ports(self, first: Ints, nodes: Ids) -> tuple[Ints, Ids]:
        """`with_ports` for each of some lists. List i is `nodes[first[i]:first[i + 1]]`, before and after."""
        first_port = self._first_port[nodes]
        sizes = 1 + self._first_port[nodes + 1] - first_port
        starts = np.append(0, sizes.cumsum())
        with_ports = _ranges(first_port - 1, sizes)  # with one place before the ports, for the node
        with_ports[starts[:-1]] = nodes
        return starts[first], with_ports.astype(np.uint32)

    def _number_ports(self, arrive_at: Ids, depart_from: Ids) -> tuple[Ids, Ids]:
        """The ports of the arrivals and of the departures. Those of one junction have consecutive numbers."""
        junction = np.concatenate((arrive_at, depart_from))
        port = np.empty(len(junction), np.uint32)
        port[np.argsort(junction, kind="stable")] = self._node_count + np.arange(len(junction))
        port_counts = np.bincount(junction, minlength=self._node_count)
        self._first_port = self._node_count + np.append(0, port_counts.cumsum())
        return port[: len(arrive_at)], port[len(arrive_at) :]


def _allowed_turns(
    arriving: Ints, departing: Ints, *, tail: Ids, head: Ids, forbidden: Ids
) -> tuple[Ints, Ints]:
    """Each pair of an arriving edge and a departing one that may follow it, as two columns."""
    departing = departing[np.argsort(tail[departing], kind="stable")]
    first = np.searchsorted(tail[departing], head[arriving], side="left")
    counts = np.searchsorted(tail[departing], head[arriving], side="right") - first
    check_graph_size(len(arriving) + len(departing), len(tail) + int(counts.sum()))
    turn_from = np.repeat(arriving, counts)
    turn_to = departing[_ranges(first, counts)]

    forbidden_from, forbidden_to = forbidden.astype(np.int64).T
    edge_count = len(tail)
    is_allowed = ~np.isin(turn_from * edge_count + turn_to, forbidden_from * edge_count + forbidden_to)
    return turn_from[is_allowed], turn_to[is_allowed]


def _ranges(starts: Ints, sizes: Ints) -> Ints:
    """`range(start, start + size)` for each start and size, one after another."""
    place_of_start = sizes.cumsum() - sizes
    ranges: Ints = np.repeat(starts - place_of_start, sizes) + np.arange(sizes.sum())
    return ranges
