"""A *legend* tells what the edges and nodes of a result are. A result asks it only to make a data frame."""

from collections.abc import Sequence
from typing import Any, Protocol

from neo4j_frp.graph.captions import Captions, GraphCaptions
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.kernels.csr import Floats, Ids


class Legend(Protocol):
    """For a result whose edges may be anywhere in the graph."""

    @property
    def captions(self) -> Captions: ...

    def ends(self, edges: list[Any]) -> tuple[list[Key], list[Key]]:
        """The sources and the targets of these edges, as they are stored."""


class RouteLegend(Protocol):
    """For a route, which knows the ends of its edges itself."""

    @property
    def captions(self) -> Captions: ...

    def weights(self, edges: list[Any]) -> list[float]:
        """The weights of these edges of the route."""


class GraphArrays(Protocol):
    """As much of a `Graph` as a result needs."""

    keys: Keys
    tail: Ids
    head: Ids
    weight: Floats
    turns: Ids
    details: Details


class GraphLegend:
    """Both kinds of legend, for a graph in memory."""

    __slots__ = ("_graph",)  # each route makes one

    def __init__(self, graph: GraphArrays) -> None:
        self._graph = graph

    @property
    def captions(self) -> Captions:
        return GraphCaptions(self._graph.keys, self._graph.details)

    def ends(self, edges: list[Any]) -> tuple[list[Key], list[Key]]:
        graph = self._graph
        return graph.keys.of(graph.tail[edges]), graph.keys.of(graph.head[edges])

    def weights(self, edges: list[Any]) -> list[float]:
        weights: list[float] = self._graph.weight[edges].tolist()
        return weights


class _NoCaptions:
    def of_nodes(self, keys: Sequence[Key]) -> list[str]:
        return [""] * len(keys)

    def of_edges(self, edges: Sequence[Any]) -> list[str]:
        return [""] * len(edges)


class UnknownLegend:
    """For a route that no graph has made: one that was written by hand, or unpickled."""

    captions = _NoCaptions()

    def weights(self, edges: list[Any]) -> list[float]:
        return [float("nan")] * len(edges)
