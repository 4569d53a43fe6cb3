"""Groups: named sets of edges that fail together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from neo4j_frp.analysis.criticality.kernels.groups import GroupEdges
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import EdgeName, edge_numbers
from neo4j_frp.kernels.csr import Ids, Ints, frozen
from neo4j_frp.oracles import Oracle, graph_of


def two_way_groups(graph: Graph | Oracle) -> dict[str, list[int]]:
    """Group all edges between each two neighbours, either way: both directions of a road.

    Pass the result to `criticality` as `groups`, to close whole roads and not single directions.

    Args:
        graph: The network: a graph, an oracle or a scenario.

    Returns:
        For each two neighbours, a name made of their keys, and the positions of the edges between them.

    Raises:
        InputError: If `graph` is none of those.

    Cost:
        Time and memory in proportion to the number of edges.

    Examples:
        >>> two_way_groups(Graph.from_edges(["A", "B", "B"], ["B", "A", "C"]))
        {"'A' - 'B'": [0, 1], "'B' - 'C'": [2]}
    """
    graph = graph_of(graph)
    lower_keys = graph.keys.of(np.minimum(graph.tail, graph.head))
    higher_keys = graph.keys.of(np.maximum(graph.tail, graph.head))
    groups: defaultdict[str, list[int]] = defaultdict(list)
    for edge, (lower, higher) in enumerate(zip(lower_keys, higher_keys, strict=True)):
        groups[f"{lower!r} - {higher!r}"].append(edge)
    return dict(groups)


def edges_of_groups(graph: Graph, groups: Mapping[str, Iterable[EdgeName]]) -> list[Ids]:
    """Each group's edges as positions, ascending and without repeats."""
    return Groups(graph, groups).edges()


def group_edges(graph: Graph, first_member: Ints, edges: Ids) -> GroupEdges:
    """Groups as the kernels take them, with the ends that their edges have in this graph."""
    return GroupEdges(
        frozen(first_member), frozen(edges), frozen(graph.tail[edges]), frozen(graph.head[edges])
    )


class Groups:
    """The user's groups, checked, and numbered in their order.

    Attributes:
        names: group -> its name.
    """

    def __init__(self, graph: Graph, groups: Mapping[str, Iterable[EdgeName]]) -> None:
        if not isinstance(groups, Mapping):
            raise InputError(
                f"groups must map names to lists of edges, not be {short_repr(groups)}. Pass a dict."
            )
        first_member = [0]
        listed: list[int] = []
        for name, edge_names in groups.items():
            try:
                listed += sorted(set(edge_numbers(graph, edge_names)))
            except InputError as error:
                raise type(error)(f"The group {short_repr(name)}: {error}") from None
            first_member.append(len(listed))
        edges = np.array(listed, np.uint32)
        self.names = [str(name) for name in groups]
        self._members = group_edges(graph, np.array(first_member, np.int64), edges)

    @property
    def members(self) -> GroupEdges:
        """For the kernels, which must always get the same types, though unpickled arrays may be writable."""
        first_member, edge, tail, head = self._members
        return GroupEdges(frozen(first_member), frozen(edge), frozen(tail), frozen(head))

    def __len__(self) -> int:
        return len(self.names)

    def edges(self) -> list[Ids]:
        """For each group, the positions of its edges, ascending."""
        members = self._members
        return [members.edge[first:end] for first, end in pairwise(members.first_member.tolist())]
