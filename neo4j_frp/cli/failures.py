"""The flags that say what has failed, for every command that takes them.

Put `@with_failure_flags` under `@on_a_network`. Then `failed = read_failures(opened)` gives the request its
`failed.fields`, and `print_result` its `failed.heading`.
"""

import csv
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from neo4j_frp.cli import file_flags, flags
from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr, stored_repr, suggest
from neo4j_frp.operations.printable import counted

if TYPE_CHECKING:
    from neo4j_frp.graph import Key
    from neo4j_frp.graph.selection import Selection

FailEdge = Annotated[
    list[str] | None,
    Option(help="FROM,TO as keys or names, an element id, or in a file a 0-based position. Repeat for more."),
]
FailNode = Annotated[list[str] | None, Option(help="A node's key or name, or LAT,LON. Repeat for more.")]
FailStreet = Annotated[
    list[str] | None, Option(metavar="NAME", help="Every link with that name, both ways. Repeat for more.")
]
FailWay = Annotated[
    list[str] | None, Option(metavar="ID", help="Every link of an OpenStreetMap way. Repeat for more.")
]
FailGroup = Annotated[list[str] | None, Option(help="A group's name. Repeat for more.")]
FailWhere = Annotated[
    list[str] | None,
    Option(metavar="PROPERTY=VALUE", help="Every edge and node with that value. Repeat for more."),
]

_MOST_PARALLEL_LINKS_LISTED = 6
_MOST_FAILURES_DESCRIBED = 8


def _failure_flags(
    fail_edge: FailEdge = None,
    fail_node: FailNode = None,
    fail_street: FailStreet = None,
    fail_way: FailWay = None,
    fail_group: FailGroup = None,
    fail_where: FailWhere = None,
    groups: flags.GroupFile = None,
    group_column: file_flags.GroupColumns = None,
    group_property: flags.GroupProperty = None,
) -> None:
    """Only its signature is used: see `flags.with_flags`."""


with_failure_flags = flags.with_flags(_failure_flags)  # `read_failures` reads their values


@dataclass
class Failures:
    """`edges` and `nodes` are as a request takes them, and may repeat."""

    edges: list[Any]
    nodes: list["Key"]
    descriptions: list[str]  # one for each flag

    @property
    def fields(self) -> dict[str, Any]:
        """Those of a `FailuresRequest`."""
        return {"failed_edges": self.edges, "failed_nodes": self.nodes}

    @property
    def heading(self) -> str:
        """A line that says what has failed, for `print_result`. It is empty if nothing has."""
        if not self.descriptions:
            return ""
        shown = self.descriptions[:_MOST_FAILURES_DESCRIBED]
        if len(self.descriptions) > len(shown):
            shown.append(f"and {len(self.descriptions) - len(shown):,} more")
        return f"Already failed: {'; '.join(shown)}."


def read_failures(opened: OpenNetwork) -> Failures:
    """All that the command's `--fail-` flags name."""
    given = opened.given
    edges: list[Any] = []
    nodes = []
    descriptions = []
    for text in dict.fromkeys(given["fail_node"] or ()):
        nodes.append(opened.key(text, fails=True))
        descriptions.append(f"the node {text}")

    for text in dict.fromkeys(given["fail_edge"] or ()):
        edges.append(_failed_edge(opened, text))
        descriptions.append(f"the edge {text}")

    for kind in ("street", "way"):
        for text in dict.fromkeys(given[f"fail_{kind}"] or ()):
            edges += _road_edges(opened, kind, text)
            descriptions.append(f"the {kind} {text}")

    known_groups = opened.groups(file=given["groups"], property_name=given["group_property"]) or {}
    for name in dict.fromkeys(given["fail_group"] or ()):
        if name not in known_groups:
            near = suggest(name, known_groups) or " Define it with --groups or --group-property."
            raise NotFoundError(f"There is no group {short_repr(name)}.{near}")
        edges += known_groups[name]
        descriptions.append(f"the group {name}")

    for condition in dict.fromkeys(given["fail_where"] or ()):
        selection = _selected_by(opened, condition)
        edges += selection.edges
        nodes += selection.nodes
        descriptions.append(f"all with {condition}")
    return Failures(edges, nodes, descriptions)


def note_failed_ends(opened: OpenNetwork, failures: Failures, *, source: "Key", target: "Key") -> None:
    """Otherwise "cut off" would send the user looking for a gap in the network."""
    for role, key in (("source", source), ("target", target)):
        if key in failures.nodes:
            choices.warning(
                f"The {role}, {opened.quoted(key)}, is itself a failed node, so there is no route."
            )
        elif key in opened.graph.keys and opened.frozen.is_closed(key):
            choices.warning(
                f"The {role}, {opened.quoted(key)}, is closed in the database, so there is no route."
            )
        elif source != target and _has_only_failed_edges(opened, failures, key):
            choices.warning(
                f"All links at the {role}, {opened.quoted(key)}, have failed, so there is no route."
            )


def _has_only_failed_edges(opened: OpenNetwork, failures: Failures, key: "Key") -> bool:
    """Whoever closes a street has not listed its links, and may not know that a place has snapped to it."""
    if not (opened.given["fail_street"] or opened.given["fail_way"]):
        return False
    own_edges = opened.geography.edges_at([key]).get(key, [])
    failed_edges = opened.frozen.edge_names(opened.frozen.edge_numbers(failures.edges))
    return bool(own_edges) and set(own_edges) <= set(failed_edges)


def note_failed_facilities(opened: OpenNetwork, failed: Failures, facilities: list["Key"]) -> None:
    failed_nodes = set(failed.nodes)
    idle = [
        key
        for key in facilities
        if key in failed_nodes or (key in opened.graph.keys and opened.frozen.is_closed(key))
    ]
    if idle:
        others = f" So have {len(idle) - 1:,} more." if len(idle) > 1 else ""
        choices.warning(f"The facility {opened.quoted(idle[0])} has failed, and serves nobody.{others}")


def _selected_by(opened: OpenNetwork, condition: str) -> "Selection":
    from neo4j_frp.graph.selection import select

    name, value = flags.property_and_value(condition, flag="--fail-where", example="line=11")
    selection = select(opened.properties, name, value)
    edges = counted(len(selection.edges), "edge")
    nodes = counted(len(selection.nodes), "node")
    choices.warning(f"--fail-where {short_repr(condition)} fails {edges} and {nodes}.")
    return selection


def _road_edges(opened: OpenNetwork, kind: str, text: str) -> list[Any]:
    """Those of a street or of a way. Two towns may have streets of one name, so the parts are counted."""
    from neo4j_frp.graph.streets import count_stretches, edges_of_street, edges_of_way

    find = edges_of_street if kind == "street" else edges_of_way
    edges = find(opened.properties, text)
    stretch_count = count_stretches(map(opened.frozen.edge_ends, edges))
    apart = f", in {stretch_count:,} stretches that do not meet" if stretch_count > 1 else ""
    directions = " Each direction is a link." if opened.frozen.graph.directed and len(edges) > 1 else ""
    choices.warning(
        f"--fail-{kind} {short_repr(text)} closes {counted(len(edges), 'link')}{apart}.{directions}"
    )
    return edges


def edge_named(opened: OpenNetwork, text: str, *, flag: str) -> Any:
    """A pair of keys, a position in the file, or an element id."""
    if "," not in text:
        edge = int(text) if re.fullmatch(r"[0-9]{1,18}", text) else text
        opened.frozen.edge_numbers([edge])  # refuses one that does not exist
        return edge
    start, end = _two_ends(opened, text, flag=flag)
    pair = (opened.key(start, fails=True), opened.key(end, fails=True))
    try:
        opened.frozen.edge_numbers([pair])
    except NotFoundError:
        source, target = map(opened.quoted, pair)
        raise NotFoundError(
            f"No edge leads from {source} to {target}. Check that they are neighbours, and their order."
        ) from None
    return pair


def _failed_edge(opened: OpenNetwork, text: str) -> Any:
    try:
        edge = edge_named(opened, text, flag="--fail-edge")
    except InputError as error:
        if "," in text or not opened.geography.unit:
            raise
        raise type(error)(f"{error} To close a road, use --fail-street or --fail-way.") from None
    edges = sorted(set(opened.frozen.edge_names(opened.frozen.edge_numbers([edge]))))
    ends = edge if isinstance(edge, tuple) else ()
    if not edges and all(key in opened.graph.keys for key in ends):  # or else `key` has said it
        _note_not_projected(text)
    if len(edges) > 1:
        _note_parallel_links(opened, text, edges)
    return edge


def _two_ends(opened: OpenNetwork, text: str, *, flag: str) -> tuple[str, str]:
    """Cut FROM,TO in two. Of several commas outside quotes, the one with a node on either side is meant."""
    with suppress(csv.Error):
        cells = next(csv.reader([text], skipinitialspace=True))
        if len(cells) == 2:
            return cells[0], cells[1]

    commas = [place for place, character in enumerate(text) if character == ","]
    cuts = [(text[:place].strip(), text[place + 1 :].strip()) for place in commas]
    nodes_found = [opened.has_node(start) + opened.has_node(end) for start, end in cuts]
    most = max(nodes_found)
    if most == 0 or nodes_found.count(most) > 1:
        raise InputError(
            f"Cannot tell which two nodes {flag} {short_repr(text)} names. "
            'Write FROM,TO, with double quotes round a name that has a comma: "Paris, Nord",Lille.'
        )
    return cuts[nodes_found.index(most)]  # if one of its halves is no node, the error will be about that


def _note_not_projected(text: str) -> None:
    choices.warning(
        f"The edge {short_repr(text)} is outside the oracle's graph, so its failure changes nothing."
    )


def _note_parallel_links(opened: OpenNetwork, text: str, edges: list[Any]) -> None:
    shown = edges[:_MOST_PARALLEL_LINKS_LISTED]
    names = opened.frozen.captions.of_edges(shown)
    listed = [
        f"{edge} ({stored_repr(name)})" if name else str(edge)
        for edge, name in zip(shown, names, strict=True)
    ]
    if len(edges) > len(shown):
        listed.append(f"and {len(edges) - len(shown):,} more")
    identity = "position" if opened.live is None else "element id"
    choices.warning(
        f"--fail-edge {short_repr(text)} names {len(edges):,} parallel links, and all of them fail. "
        f"To fail only one, pass its {identity}: {', '.join(listed)}."
    )
