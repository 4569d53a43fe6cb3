"""What each format's reader is asked for, and what it returns."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.values import alike
from neo4j_frp.graph import Graph
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.details import Details
from neo4j_frp.kernels.csr import Floats

log = logging.getLogger(__name__)

_MOST_ISOLATED_NODES = 10_000_000  # so that one short line cannot claim all memory


class Wanted(NamedTuple):
    source: str | None = None
    target: str | None = None
    weight: str | Literal[False] | None = None
    sheet: str | None = None


class Nodes(NamedTuple):
    """Keys are an array of integers or a list of text, here and in `Network`."""

    keys: Column
    points: Floats | None = None
    names: Sequence[str] | None = None


@dataclass
class Network:
    sources: Column
    targets: Column
    weights: Column | None
    directed: bool = True
    edge_names: Sequence[str] | None = None
    nodes: list[Nodes] = field(default_factory=list)
    zones: Column = field(default_factory=list)

    def graph(self, directed: bool | None) -> Graph:
        sources, targets, zones, *listed = alike(
            self.sources, self.targets, self.zones, *(each.keys for each in self.nodes)
        )
        integers = isinstance(sources, np.ndarray) and bool(listed)
        graph = Graph.from_edges(
            sources,
            targets,
            self.weights,
            self.directed if directed is None else directed,
            nodes=np.concatenate(listed) if integers else [key for keys in listed for key in keys],
            zones=zones,
        )
        graph.details = Details(edge_names=self.edge_names if any(self.edge_names or ()) else None)
        unlisted = np.full(graph.node_count, bool(listed))
        for keys, (_, points, names) in zip(listed, self.nodes, strict=True):
            nodes = graph.keys.nodes(keys)
            graph.details, unlisted[nodes] = (
                graph.details.with_nodes(graph.node_count, nodes, points, names),
                False,
            )
        for key in graph.keys.of(np.flatnonzero(unlisted)[:1]):
            log.warning(
                "Edges name %d nodes that the list of nodes lacks, such as %s.",
                unlisted.sum(),
                short_repr(key),
            )
        return graph


def numbered_nodes(name: str, count: int, edges: int) -> Nodes:
    """1 to `count`, as a file's header claims."""
    if count > 2 * edges + _MOST_ISOLATED_NODES:
        raise InputError(f"{name} claims {count} nodes for only {edges} edges. Correct its header.")
    return Nodes(np.arange(1, count + 1))


def check_count(name: str, what: str, found: int, promised: int | None) -> None:
    if promised not in (None, found):
        raise InputError(
            f"{name} has {found} {what}, but its header says {promised}. If the file is not cut short, "
            "correct the header."
        )


def only_nodes(file: File) -> InputError:
    return InputError(f"{file.name} lists nodes, not edges. Pass it with the nodes option, beside the edges.")
