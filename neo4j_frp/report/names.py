"""What a reader calls a node or a row of links.

Stations and routers have names, and a link goes by its ends. Junctions have none, so a link goes by its
street, and a junction by the streets that meet there or lie near.
"""

import re
from collections import deque
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from neo4j_frp.graph.properties import items_of
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.report.links import Links
from neo4j_frp.report.source import Source

UNNAMED = "Unnamed "  # how the title of a street without a name begins

_STREETS_A_NODE = 3  # so that one of them is not among those that are being described
_DIGIT = re.compile("[0-9]")
_LARGEST_ROUNDABOUT = 250  # metres round
_ROAD_CLASSES = {"motorway": "motorway", "service": "service road", "living_street": "street"}


class Caption(NamedTuple):
    title: str
    where: str = ""  # follows the title, as in "between Mill Lane and High Street, Eastgate area"


class _Landmark(NamedTuple):
    name: str
    is_here: bool  # or else only near


class Names:
    """The names in one report. Nodes and links go by number.

    Attributes:
        of_node: node -> its name, or else its key.
        of_link: link -> its name, which may be empty.
        has_streets: Whether most links go by their streets, and not by their ends.
        node_noun: The word for a node.
    """

    def __init__(self, source: Source, links: Links, metres: Floats | None) -> None:
        keys = source.graph.nodes
        self._keys = keys
        self._source = source
        self._links = links
        self._metres = metres
        self._has_name = [key in source.node_labels for key in keys]
        self.of_node = [source.node_labels.get(key, str(key)) for key in keys]
        self.of_link = [" ".join(source.edge_names[edge].split()) for edge in links.first_edge.tolist()]
        self.has_streets = any(self.of_link) and _are_streets(source, self.of_link)
        self.node_noun = "junction" if self.has_streets else "place" if source.node_labels else "node"

    def is_a_place(self, node: int) -> bool:
        """Whether a reader knows the node itself, by a name or by a key that reads like one."""
        if self._has_name[node]:
            return True
        return not self.has_streets and not self.of_node[node].lstrip("-").isdecimal()

    def spot(self, node: int) -> str:
        """Where a trip starts or ends: the node's name, or else its street."""
        if self._has_name[node] or not self.has_streets:
            return self.of_node[node]
        streets = self._streets_near[node]
        return next(iter(streets), f"junction {self.of_node[node]}")

    def area(self, node: int) -> str:
        """The name of the nearest village or quarter. It is empty if none is known."""
        return str(self._source.areas.get(self._keys[node], ""))

    def caption(self, links: Sequence[int], start: int, end: int, *, is_one_way: bool = False) -> Caption:
        """Of links that follow each other from one node to another; or of that direction, `is_one_way`."""
        streets = [name for name in dict.fromkeys(self.of_link[link] for link in links) if name]
        is_one_way = is_one_way or self._links.is_one_way[links[0]]
        if not self.has_streets:
            joint = "\N{RIGHTWARDS ARROW}" if is_one_way else "\N{EN DASH}"
            return Caption(f"{self.of_node[start]} {joint} {self.of_node[end]}", " / ".join(streets))

        if not is_one_way:  # the words must not depend on which direction comes first
            start, end = sorted((start, end))
        first, last = (self._landmark(node, besides=streets) for node in (start, end))
        where = _between(first, last, is_one_way=is_one_way, is_named=bool(streets))
        title = " / ".join(streets) or self._unnamed(links[0])
        if area := self.area(start):
            where = f"{where}, {area} area".removeprefix(", ")
        return Caption(title, where)

    def _unnamed(self, link: int) -> str:
        if link in self._roundabout_links:
            return f"{UNNAMED}roundabout"
        classes = self._source.road_classes.get(int(self._links.first_edge[link]))
        if classes is None:
            return f"{UNNAMED}link"
        road_class = str(next(iter(items_of(classes)), ""))
        kind = "slip road" if road_class.endswith("_link") else _ROAD_CLASSES.get(road_class, "road")
        return f"{UNNAMED}{kind}"

    def _landmark(self, node: int, *, besides: list[str]) -> _Landmark | None:
        if self._has_name[node]:
            return _Landmark(self.of_node[node], is_here=True)
        for street, is_here in self._streets_near[node].items():
            if street not in besides:
                return _Landmark(street, is_here)
        return None

    @cached_property
    def _roundabout_links(self) -> set[int]:
        """The nameless one-way links that form a small ring."""
        if self._metres is None:
            return set()
        links = np.flatnonzero(self._links.is_one_way & (np.array([not name for name in self.of_link])))
        tail = self._links.tail[links]
        head = self._links.head[links]
        matrix = coo_array((np.ones(len(links)), (tail, head)), shape=(len(self.of_node), len(self.of_node)))
        _, ring_of = connected_components(matrix, connection="strong")
        is_on_a_ring = (ring_of[tail] == ring_of[head]) & (tail != head)
        links = links[is_on_a_ring]
        rings = ring_of[tail[is_on_a_ring]]
        return set(links[np.bincount(rings, self._metres[links])[rings] <= _LARGEST_ROUNDABOUT].tolist())

    @cached_property
    def _streets_near(self) -> list[dict[str, bool]]:
        """node -> its nearest streets, each with whether it meets the node. All spread out at once."""
        streets: list[dict[str, bool]] = [{} for _ in self.of_node]
        neighbours: list[list[int]] = [[] for _ in self.of_node]
        for name, tail, head in sorted(
            zip(self.of_link, self._links.tail.tolist(), self._links.head.tolist(), strict=True)
        ):
            neighbours[tail].append(head)
            neighbours[head].append(tail)
            if name:
                streets[tail][name] = True
                streets[head][name] = True
        waiting = deque((node, name) for node, here in enumerate(streets) for name in here)
        while waiting:
            node, name = waiting.popleft()
            for neighbour in neighbours[node]:
                if len(streets[neighbour]) < _STREETS_A_NODE and name not in streets[neighbour]:
                    streets[neighbour][name] = False
                    waiting.append((neighbour, name))
        return streets


def _are_streets(source: Source, link_names: list[str]) -> bool:
    """A street has many links, and its junctions have numbers. A circuit is one link between two names."""
    if source.credit is not None:
        return True
    named = [name for name in link_names if name]
    keys = source.graph.nodes
    known_count = sum(key in source.node_labels or not _DIGIT.search(str(key)) for key in keys)
    return 2 * known_count < len(keys) and len(set(named)) < len(named)


def _between(first: _Landmark | None, last: _Landmark | None, *, is_one_way: bool, is_named: bool) -> str:
    """Where a piece of street is, given what lies at or near its two ends."""
    landmarks = [each for each in (first, last) if each]
    if not landmarks:
        return ""
    if not any(each.is_here for each in landmarks):
        return f"near {landmarks[0].name}"
    if first is None or last is None or first.name == last.name:
        return f"{'at' if is_named else 'off'} {landmarks[0].name}"
    if not last.is_here:
        return f"from {first.name} towards {last.name}"
    if not first.is_here:
        return f"leading to {last.name}" if is_one_way else f"from {last.name} towards {first.name}"
    return f"from {first.name} to {last.name}" if is_one_way else f"between {first.name} and {last.name}"
