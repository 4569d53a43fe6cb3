"""What the relationships and nodes of a live result are. Only their names are read from the database."""

from collections.abc import Sequence
from typing import Any

from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read.captions import read_node_names, read_relationship_names
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.kernels.csr import Floats, Ints


class LiveLegend:
    """The `Legend` of a snapshot."""

    def __init__(self, snapshot: Snapshot, captions: Captions) -> None:
        self._snapshot = snapshot
        self.captions = captions

    def ends(self, edges: list[Any]) -> tuple[list[Key], list[Key]]:
        # A query may return a relationship in both directions.
        rows = [min(self._snapshot.ids.rows(element_id)) for element_id in edges]
        return GraphLegend(self._snapshot.graph).ends(rows)


class RouteCaptions:
    """The `Captions` of a few nodes, and of any relationships.

    A program may keep routes while the database changes. So they must not keep whole snapshots in memory.
    """

    def __init__(self, server: Server, keys: list[Key], node_ids: Ints) -> None:
        self._server = server
        self._keys = keys
        self._node_ids = node_ids  # in the order of `keys`

    def of_nodes(self, keys: Sequence[Key]) -> list[str]:
        id_of = dict(zip(self._keys, self._node_ids.tolist(), strict=True))
        return read_node_names(self._server, [id_of[key] for key in keys])

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        return read_relationship_names(self._server, edges)


class LiveRouteLegend:
    """The `RouteLegend` of one route. Like its captions, it holds only what concerns that route."""

    def __init__(self, captions: RouteCaptions, edges: list[str], weights: Floats) -> None:
        self.captions = captions
        self._edges = edges
        self._weights = weights  # in the order of `edges`

    def weights(self, edges: list[Any]) -> list[float]:
        weight_of = dict(zip(self._edges, self._weights.tolist(), strict=True))
        return [weight_of[edge] for edge in edges]
