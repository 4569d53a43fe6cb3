"""What a result puts on a map. It names nodes and edges, and `Geography` knows where those are."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from neo4j_frp.graph.keys import Key


class Step(NamedTuple):
    """An edge, in the direction in which it is travelled."""

    edge: Any  # its position in a graph, or in the database its element id
    start: Key
    end: Key


class NodeValue(NamedTuple):
    """A property that holds a node. The property `xName` is added beside `x`."""

    key: Key


class Feature(NamedTuple):
    """A line along `steps`, or else a point at each of `nodes`. It gets their names as the property `name`.

    A property is text, a number, a boolean, a `NodeValue` or `None`, and of one type in all features. An
    infinite number becomes null, so a boolean should say what that means.
    """

    kind: str  # what a GIS can tell the features of one file apart by
    properties: Mapping[str, Any]
    steps: Sequence[Step] = ()
    nodes: Sequence[Key] = ()


def steps_along(nodes: Sequence[Key], edges: Sequence[Any]) -> list[Step]:
    return [Step(edge, start, end) for edge, (start, end) in zip(edges, pairwise(nodes), strict=True)]


def link_feature(step: Step, properties: Mapping[str, Any], *, kind: str = "link") -> Feature:
    own = {"edge": step.edge, "from": NodeValue(step.start), "to": NodeValue(step.end)}
    return Feature(kind, {**own, **properties}, steps=[step])


def node_feature(key: Key, properties: Mapping[str, Any], *, kind: str = "node") -> Feature:
    return Feature(kind, {"node": NodeValue(key), **properties}, nodes=[key])


def failure_feature(record: Mapping[str, Any], properties: Mapping[str, Any]) -> Feature:
    """The record has what has `failed`: nodes, or else edges with their ends as `links`."""
    failed = record["failed"]
    if "links" not in record:
        if len(failed) == 1:
            return node_feature(failed[0], properties)
        return Feature("nodes", properties, nodes=failed)
    steps = [Step(edge, *ends) for edge, ends in zip(failed, record["links"], strict=True)]
    if len(steps) == 1:
        return link_feature(steps[0], properties)
    return Feature("links", properties, steps=steps)


def route_feature(nodes: Sequence[Key], edges: Sequence[Any], properties: Mapping[str, Any]) -> Feature:
    """The route from a node to itself is a point."""
    own = {"source": NodeValue(nodes[0]), "target": NodeValue(nodes[-1]), "reachable": True}
    if not edges:
        return Feature("route", {**own, **properties}, nodes=nodes)
    return Feature("route", {**own, **properties}, steps=steps_along(nodes, edges))


def cut_off_feature(source: Key, target: Key, properties: Mapping[str, Any]) -> Feature:
    """In place of a route that does not exist: its two ends."""
    own = {"source": NodeValue(source), "target": NodeValue(target), "reachable": False}
    return Feature("cut off", {**own, **properties}, nodes=[source, target])
