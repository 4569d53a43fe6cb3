"""What each format's reader is given and returns, and how that becomes a `Graph`."""

import logging
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.keys import keys_of_one_kind
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import Coded, EdgeColumns, GraphColumns, KeyColumn, NodeColumns
from neo4j_frp.graph.tabular.directions import DirectionOptions
from neo4j_frp.graph.tabular.node_table import NodeOptions

log = logging.getLogger(__name__)

_MOST_ISOLATED_NODES = 10_000_000  # so that one short line cannot claim all memory


class ReadOptions(NamedTuple):
    """The arguments of `read_graph` that a format's reader needs. `None` leaves the choice to the reader."""

    source: str | None = None
    target: str | None = None
    weight: str | Literal[False] | None = None
    sheet: str | None = None
    decimal: str | None = None
    directions: DirectionOptions = DirectionOptions()
    nodes: NodeOptions = NodeOptions()


@dataclass
class Network:
    """A graph as its files give it. Each column of keys is an array of integers, or `Coded` text.

    Attributes:
        edges: The edges, in the file's order.
        directed: What the file says; true if it does not say.
        node_lists: The file's own list of nodes, if it has one, and then that of a second file. Where both
            give a node's name or coordinates, the later wins.
        forbidden_turns: Pairs of positions among the edges: one edge, and another that may not follow it.
    """

    edges: EdgeColumns
    directed: bool = True
    node_lists: list[NodeColumns] = field(default_factory=list)
    forbidden_turns: list[tuple[int, int]] = field(default_factory=list)

    def to_graph(self) -> Graph:
        """Make the graph. Its keys are integers only if those of the edges and of every list are."""
        listed_keys = [each.keys for each in self.node_lists]
        sources, targets, *listed_keys = keys_of_one_kind(
            [self.edges.sources, self.edges.targets, *listed_keys], node_lists=listed_keys
        )
        edges = self.edges._replace(sources=sources, targets=targets)
        node_lists = [
            each._replace(keys=keys) for each, keys in zip(self.node_lists, listed_keys, strict=True)
        ]
        columns = GraphColumns(
            edges, node_lists, zones=[], directed=self.directed, forbidden_turns=self.forbidden_turns
        )
        graph = Graph.from_columns(columns)
        if listed_keys:
            _warn_of_unlisted_nodes(graph, listed_keys)
        return graph


def numbered_nodes(file: File, *, node_count: int, edge_count: int) -> NodeColumns:
    """The nodes from 1 to the count that a file's header claims, unless that is far too many."""
    if node_count > 2 * edge_count + _MOST_ISOLATED_NODES:
        raise InputError(
            f"{file.name} claims {node_count} nodes for only {edge_count} edges. Correct its header."
        )
    return NodeColumns(keys=np.arange(1, node_count + 1))


def check_count(file: File, things: str, *, found: int, promised: int | None) -> None:
    """Refuse a file that has more or fewer things than its header promises. It may be cut short."""
    if promised is not None and found != promised:
        raise InputError(
            f"{file.name} has {found} {things}, but its header says {promised}. If the file is not cut "
            "short, correct the header."
        )


def only_nodes_error(file: File) -> InputError:
    """The error for a list of nodes that was passed in place of the edges."""
    return InputError(f"{file.name} lists nodes, not edges. Pass it with the nodes option, beside the edges.")


def _warn_of_unlisted_nodes(graph: Graph, listed_keys: list[KeyColumn]) -> None:
    is_listed = np.zeros(graph.node_count, np.bool_)
    for keys in listed_keys:
        is_listed[graph.keys.nodes(keys.distinct if isinstance(keys, Coded) else keys)] = True
    unlisted = np.flatnonzero(~is_listed)
    if len(unlisted) > 0:
        (example,) = graph.keys.of(unlisted[:1])
        log.warning(
            "Edges name %d nodes that the list of nodes lacks, such as %s.",
            len(unlisted),
            short_repr(example),
        )
