"""The network as every kind of report draws it."""

from functools import cached_property
from typing import Any

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import Flags
from neo4j_frp.report.document import floats, integers
from neo4j_frp.report.figures import amount
from neo4j_frp.report.layout import lay_out
from neo4j_frp.report.links import Links
from neo4j_frp.report.names import Names
from neo4j_frp.report.source import Source

_EDGE_OF_THE_MAP = 0.02  # of its longer side


class NetworkMap:
    """Nodes and links, with their places on the page and their names.

    Attributes:
        graph: That of the result, in which whatever is closed weighs infinity.
        closed_edges: link -> how many of its edges are closed.
        is_closed: link -> whether all of them are.
    """

    def __init__(self, source: Source, links: Links, graph: Graph) -> None:
        self.source = source
        self.links = links
        self.graph = graph
        self.layout = lay_out(source, links)
        self.names = Names(source, links, self.layout.metres)
        self.closed_edges = links.count(graph.weight == np.inf)
        self.is_closed = links.count(graph.weight < np.inf) == 0

    def cost(self, value: float) -> str:
        return amount(value, self.source.unit)

    @cached_property
    def is_at_the_edge(self) -> Flags:
        """For each node. An extract from OpenStreetMap ends where it was cut out, though the roads go on."""
        points = self.layout.points
        if self.source.credit is None or self.layout.mercator is None:
            return np.zeros(len(points), np.bool_)
        gaps = np.minimum(points - points.min(axis=0), points.max(axis=0) - points)
        is_near: Flags = gaps.min(axis=1) < _EDGE_OF_THE_MAP
        return is_near

    def data(self) -> dict[str, Any]:
        """What `web/data.js` reads."""
        layout = self.layout
        links = self.links
        data: dict[str, Any] = {
            "unit": self.source.unit,
            "directed": self.graph.directed,
            "names": self.names.of_node,
            "hasStreets": self.names.has_streets,
            "points": floats(layout.points),
            "mercator": layout.mercator,
            "places": layout.places,
            "tail": integers(links.tail),
            "head": integers(links.head),
            "oneWay": integers(np.flatnonzero(links.is_one_way)),
            "closed": integers(np.flatnonzero(self.is_closed)),
            "partlyClosed": integers(np.flatnonzero((self.closed_edges > 0) & ~self.is_closed)),
        }
        if self.source.node_labels:
            data["keys"] = [str(key) for key in self.graph.nodes]
        if len(layout.bends) > 0:
            data["firstBend"] = integers(layout.first_bend)
            data["bends"] = floats(layout.bends)
        if self.source.areas:
            data["areas"] = shared_texts([self.names.area(node) for node in range(self.graph.node_count)])
        if any(self.names.of_link):
            data["linkNames"] = shared_texts(self.names.of_link)
        return data


def shared_texts(texts: list[str]) -> dict[str, Any]:
    """Texts that often repeat: each different one once, and for each item its place among those."""
    place_of = {text: place for place, text in enumerate(dict.fromkeys(texts))}
    return {"texts": list(place_of), "places": integers([place_of[text] for text in texts])}
