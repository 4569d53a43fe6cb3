"""`write_report`: from a result to the page of its kind."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Protocol

from neo4j_frp.analysis import Coverage, Criticality, Loads
from neo4j_frp.analysis.routes.overview import ListedRoute
from neo4j_frp.errors import InputError, StorageError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.report.closures.both_ways import by_link, groups_are_links
from neo4j_frp.report.closures.content import closures_content
from neo4j_frp.report.document import filled_page
from neo4j_frp.report.figures import counted
from neo4j_frp.report.layout import checked_positions
from neo4j_frp.report.links import find_links
from neo4j_frp.report.loads.content import loads_content
from neo4j_frp.report.network_map import NetworkMap
from neo4j_frp.report.routes import route_data, stored_route_data
from neo4j_frp.report.source import Source, source_of_graph, source_of_oracle

_OF_A_SCENARIO = "These are the figures of a scenario, and not of the network as it is."


class _LiveResult(Protocol):
    """A live oracle's result, whose class this package may not import. It wraps a plain result."""

    def rows(self) -> Sequence[Any]: ...


def write_report(
    path: str | os.PathLike[str],
    result: Criticality | Coverage | Loads | _LiveResult,
    *,
    route: tuple[Key, Key] | None = None,
    coordinates: Mapping[Key, tuple[float, float]] | None = None,
    title: str = "Critical links",
    note: str = "",
    unit: str | None = None,
) -> None:
    """Write one HTML file with the findings, a map, and the worst links in tables to sort and search.

    For a criticality or a coverage, a two-way link is closed both ways, and links that follow each other
    with much the same effect share a row. Those that cause detours are listed apart from those that cut
    places off, and a click shows who is hit and the way round. For loads, the map is coloured by the worst
    utilization, and a click shows the failure that causes it and the traffic that it moves.

    The page fetches nothing. It uses the names and shapes of the network. For a live oracle's result those
    are read now; if its database has been closed, the page shows keys. Edges that are closed already, as in
    a scenario, have a colour of their own.

    Args:
        path: The file to write. If it exists, it is replaced.
        result: The result of `criticality`, `coverage` or `link_loads`, or of a live oracle's. The first two
            must be of edges: without `fail="nodes"` or `faults=2`, and with no `groups` but those of
            `two_way_groups`. All edges are shown, whatever its `top`.
        route: The keys of a source and a target. Their shortest route is drawn, and a click on one of its
            edges draws the detour.
        coordinates: For each node's key, (x, y) or (longitude, latitude). By default, the network's own. A
            node without any goes between its neighbours. If no node has any, the graph is laid out.
        title: The page's heading.
        note: Text to go under it, such as what has failed in a scenario.
        unit: What the weights measure, such as `"min"`. With `"s"` and `"m"`, large figures are shown in
            minutes and kilometres. By default it is known only for roads from OpenStreetMap.

    Raises:
        InputError: If `result` is of another kind, or the coordinates are not two numbers each.
        NotFoundError: If `route` or `coordinates` names a node that the graph lacks.
        StorageError: If the file cannot be written.

    Cost:
        If a directed graph has two-way links, a criticality or a coverage of single edges is worked out
        again, on this machine. One with `groups=two_way_groups(graph)` is not. Finding who is hit takes some
        seconds, or for a large demand 20 times the result's `hit`. The file takes about 60 bytes for each
        link, 11 for each bend, the names, and up to a few megabytes for what clicks show. Laying a graph out
        takes 24 searches, and up to 600 nodes also 150 rounds over all pairs of nodes.
    """
    plain = _plain(result)
    live: Any = result
    positions = checked_positions(plain._graph, coordinates) if coordinates else None
    if result is plain:
        source = source_of_graph(plain._graph, positions)
    else:
        source = source_of_oracle(live._naming, positions)
    write_page(path, result, with_unit(source, unit), route=route, title=title, note=note, stored_routes=[])


def with_unit(source: Source, unit: str | None) -> Source:
    """The user's unit goes before the network's own."""
    if unit is None:
        return source
    if not isinstance(unit, str) or not unit.strip():
        raise InputError(f"The unit is {short_repr(unit)}. Give a word such as min or km.")
    return replace(source, unit=unit.strip())


def write_page(
    path: str | os.PathLike[str],
    result: Criticality | Coverage | Loads | _LiveResult,
    source: Source,
    *,
    route: tuple[Key, Key] | None,
    title: str,
    note: str,
    stored_routes: Sequence[ListedRoute],
) -> None:
    """Act as `write_report`, and list an oracle's stored routes too."""
    plain = _plain(result)
    graph = plain._graph
    if route:
        graph.keys.nodes(list(route))  # refuses an unknown end before the long work
    if isinstance(plain, Loads):
        network = NetworkMap(source, find_links(source), graph)
        content = loads_content(plain, network)
    else:
        by_links, links = by_link(plain, source)
        network = NetworkMap(source, links, graph)
        content = closures_content(by_links, network)
    if plain._of_scenario:
        note = f"{note} {_OF_A_SCENARIO}".strip()

    content.data.update(network.data())
    content.data["route"] = route_data(network, *route) if route else None
    content.data["storedRoutes"] = [stored_route_data(graph, each) for each in stored_routes]
    content.notes.append(_colophon(network))
    page = filled_page(content, title=title, note=note, credit=source.credit)
    try:
        Path(path).write_bytes(page.encode(errors="replace"))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another file.") from error


def _plain(result: object) -> Criticality | Coverage | Loads:
    """The result itself, or the one inside a live oracle's. One that has no page is refused."""
    result = getattr(result, "_result", result)
    if isinstance(result, Loads):
        return result
    if isinstance(result, Criticality | Coverage) and result.fail == "edges" and result.faults == 1:
        is_by_edge_or_link = result._groups is None or groups_are_links(result)
        if is_by_edge_or_link:
            return result
    raise InputError(
        "A report shows single edges. Pass the result of criticality() or coverage() without fail, faults or "
        "groups, or that of link_loads()."
    )


def _colophon(network: NetworkMap) -> str:
    today = datetime.now(UTC)
    nodes = counted(network.graph.node_count, "junction" if network.names.has_streets else "node")
    words = f"The network has {nodes} and {counted(len(network.links), 'link')}."
    if network.source.credit:
        words += f" Map data {network.source.credit}, openstreetmap.org/copyright."
    return f"{words} Written on {today.day} {today:%B %Y}."
