"""Judge a car's route by an OpenStreetMap file's own tags and relations, without our reader."""

from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import osmium

MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROADS = (*MAIN_ROADS, "unclassified", "residential", "service", "living_street")
ALLOWING = ("yes", "permissive", "designated", "destination", "customers")
PASSABLE = ("gate", "lift_gate", "toll_booth", "cattle_grid", "border_control", "entrance")


class Segment(NamedTuple):
    way: int
    start: int  # a node's id
    end: int


class RawMap:
    def __init__(self, extract: Path) -> None:
        self.points = {}
        self.node_tags = {}
        self.way_tags = {}
        self.way_nodes = {}
        self.ways_between = defaultdict(list)  # by the set of a segment's two nodes
        self.restrictions = defaultdict(list)  # by (from, via): (kind, to)
        for each in osmium.FileProcessor(extract):
            if each.is_node():
                self.points[each.id] = (each.lon, each.lat)
                self.node_tags[each.id] = dict(each.tags) if len(each.tags) else {}
            elif each.is_way() and ("highway" in each.tags or "route" in each.tags):
                self.way_tags[each.id] = dict(each.tags)
                self.way_nodes[each.id] = [node.ref for node in each.nodes]
                for pair in pairwise(self.way_nodes[each.id]):
                    self.ways_between[frozenset(pair)].append(each.id)
            elif each.is_relation() and "restriction" in each.tags:
                member = {member.role: member.ref for member in each.members}
                self.restrictions[member["from"], member["via"]].append(
                    (each.tags["restriction"], member["to"])
                )

    def segments_along(self, way: int, points: list[tuple[float, float]]) -> list[Segment]:
        node_at = {self.points[node]: node for node in self.way_nodes[way]}
        return [Segment(way, node_at[start], node_at[end]) for start, end in pairwise(points)]

    def faults(self, route: list[Segment]) -> list[str]:
        """Why a car may not drive along these segments."""
        found = [self._fault_of_segment(segment) for segment in route]
        found += [self._fault_of_turn(*turn) for turn in pairwise(route)]
        return [fault for fault in found if fault]

    def _fault_of_segment(self, segment: Segment) -> str | None:
        tags = self.way_tags[segment.way]
        access = _access(tags)
        is_road = tags.get("highway", "").removesuffix("_link") in ROADS or tags.get("route") == "ferry"
        if access not in (None, *ALLOWING):
            return f"way {segment.way} has the access {access}"
        if (not is_road and access is None) or tags.get("area") == "yes":
            return f"way {segment.way} is no road"
        in_order = list(pairwise(self.way_nodes[segment.way]))
        is_implied = tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"
        oneway = tags.get("oneway", "yes" if is_implied else "no")
        is_forward = oneway != "-1" and (segment.start, segment.end) in in_order
        is_backward = oneway != "yes" and (segment.end, segment.start) in in_order
        return None if is_forward or is_backward else f"way {segment.way} does not lead that way"

    def _fault_of_turn(self, arriving: Segment, leaving: Segment) -> str | None:
        node = arriving.end
        if leaving.start != node:
            return f"the route jumps at node {node}"
        tags = self.node_tags[node]
        if _access(tags) not in ALLOWING and (_access(tags) or tags.get("barrier") not in (None, *PASSABLE)):
            return f"node {node} is a barrier"
        for kind, to_way in self.restrictions[arriving.way, node]:
            if (leaving.way == to_way) == kind.startswith("no_"):
                return f"node {node} has {kind}"
        return None


def _access(tags: dict[str, str]) -> str | None:
    return next(
        (tags[key] for key in ("motorcar", "motor_vehicle", "vehicle", "access") if key in tags), None
    )
