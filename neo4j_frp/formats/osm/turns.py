"""Turn the file's restrictions into pairs of edges that no route may take one after the other.

A restriction is a relation whose members are the way `from`, the node `via` and the way `to`. `no_left_turn`
and the like forbid that turn. `only_left_turn` and the like forbid every other turn out of `from`.
"""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.formats.osm.extract import Extract, Restriction
from neo4j_frp.formats.osm.profiles import Profile
from neo4j_frp.formats.osm.tags import Tags, is_there, values_in
from neo4j_frp.formats.osm.tally import Restricted, Tally
from neo4j_frp.kernels.csr import Ints

Turn: TypeAlias = tuple[int, int]  # the positions of an edge and of the next

_TIME_TAGS = ("day_on", "hour_on", "date_on", "time")  # an older way to write a condition


class EdgeIds(NamedTuple):
    """Item i of each field describes edge i."""

    source: Ints  # the id of the node
    target: Ints
    way: Ints  # the id of its way
    link: Ints  # a number that it shares with the edge in the other direction


class _Rule(NamedTuple):
    kind: str  # such as `no_left_turn`
    from_ways: list[int]
    via: int
    to_ways: list[int]


def forbidden_turns(extract: Extract, edges: EdgeIds, profile: Profile, tally: Tally) -> list[Turn]:
    nodes_of_way = {way.id: way.node_ids if is_there(way.tags) else None for way in extract.ways}
    rules = []
    for restriction in extract.restrictions:
        rule = _rule_of(restriction, nodes_of_way, profile)
        if isinstance(rule, Restricted):
            tally.counts[rule] += 1
        else:
            rules.append(rule)

    vias = [rule.via for rule in rules]
    arriving = _edges_by_node(edges.target, vias)
    leaving = _edges_by_node(edges.source, vias)
    forbidden: set[Turn] = set()
    for rule in rules:
        turns = _turns_against(rule, edges, arriving=arriving[rule.via], leaving=leaving[rule.via])
        if isinstance(turns, Restricted):
            tally.counts[turns] += 1
        else:
            tally.counts[Restricted.OBEYED] += 1
            forbidden.update(turns)
    return sorted(forbidden)


def _rule_of(
    restriction: Restriction, nodes_of_way: dict[int, list[int] | None], profile: Profile
) -> _Rule | Restricted:
    """`nodes_of_way` has `None` for a road that is not built or is gone."""
    kind = _kind_of(restriction.tags, profile)
    if isinstance(kind, Restricted):
        return kind

    def members(role: str, of_kind: str) -> list[int]:
        return [each.id for each in restriction.members if each.role == role and each.kind == of_kind]

    if members("via", "w"):
        return Restricted.THROUGH_A_WAY
    from_ways = members("from", "w")
    vias = members("via", "n")
    to_ways = members("to", "w")
    if not from_ways or len(vias) != 1 or not to_ways:
        return Restricted.MALFORMED
    (via,) = vias
    for way in from_ways + to_ways:
        if way not in nodes_of_way:
            return Restricted.INCOMPLETE
        nodes = nodes_of_way[way]
        if nodes is None:
            return Restricted.NOT_NEEDED
        if via not in nodes:
            return Restricted.MALFORMED
    return _Rule(kind, from_ways, via, to_ways)


def _kind_of(tags: Tags, profile: Profile) -> str | Restricted:
    """The value of the most specific `restriction` tag that binds this traffic."""
    if any(mode in profile.modes for mode in values_in(tags.get("except", "").replace(",", ";"))):
        return Restricted.NOT_NEEDED
    keys = [f"restriction:{mode}" for mode in profile.modes]
    if tags["type"] in keys or (tags["type"] == "restriction" and profile.is_vehicle):
        keys.append("restriction")
    kind = next((tags[key].strip().lower() for key in keys if key in tags), None)
    if kind is None:
        if any(f"{key}:conditional" in tags for key in keys):
            return Restricted.CONDITIONAL
        is_for_others = any(key.startswith("restriction") for key in tags)
        return Restricted.NOT_NEEDED if is_for_others else Restricted.MALFORMED
    if kind.endswith("_on_red") or any(key in tags for key in _TIME_TAGS):
        return Restricted.CONDITIONAL
    if kind in ("none", "stop", "give_way"):
        return Restricted.NOT_NEEDED
    return kind if kind.startswith(("no_", "only_")) else Restricted.MALFORMED


def _edges_by_node(end_of_edge: Ints, node_ids: list[int]) -> defaultdict[int, list[int]]:
    found: defaultdict[int, list[int]] = defaultdict(list)
    for edge in np.flatnonzero(np.isin(end_of_edge, node_ids)).tolist():
        found[int(end_of_edge[edge])].append(edge)
    return found


def _turns_against(
    rule: _Rule, edges: EdgeIds, *, arriving: list[int], leaving: list[int]
) -> list[Turn] | Restricted:
    """The turns that break a rule, among the edges that arrive at its node and those that leave it."""

    def on_ways(ways: list[int], candidates: list[int]) -> list[int]:
        return [edge for edge in candidates if edges.way[edge] in ways]

    def is_unclear(found: list[int]) -> bool:
        """A two-way road that runs on through the node has two sides, and the rule does not say which."""
        return len(set(edges.way[found].tolist())) < len(found)

    from_edges = on_ways(rule.from_ways, arriving)
    to_edges = on_ways(rule.to_ways, leaving)
    if not from_edges:
        return Restricted.NOT_NEEDED
    named = [(edge, next_edge) for edge in from_edges for next_edge in to_edges]
    if rule.kind == "no_u_turn" and rule.from_ways == rule.to_ways:
        turning_back = [(a, b) for a, b in named if a != b and edges.link[a] == edges.link[b]]
        return turning_back or Restricted.NOT_NEEDED
    if is_unclear(from_edges):
        return Restricted.MALFORMED
    if rule.kind.startswith("no_"):
        if is_unclear(to_edges):
            return Restricted.MALFORMED
        return named or Restricted.NOT_NEEDED
    if not to_edges and on_ways(rule.to_ways, arriving):  # it orders a turn against a one-way street
        return Restricted.MALFORMED
    return [(edge, next_edge) for edge in from_edges for next_edge in leaving if next_edge not in to_edges]
