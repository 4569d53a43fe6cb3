"""Put the data, the scripts and the style into one page.

Names may come from anyone. They travel as JSON, and the scripts show them only as text. The page's
content security policy lets it fetch nothing, and run no script but ours.
"""

import base64
import hashlib
import html
import json
import logging
import math
import os
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from neo4j_frp.analysis import Coverage, Criticality, Impact
from neo4j_frp.analysis.criticality.kernels.impact import DELAYED, EXTRA, LOST
from neo4j_frp.analysis.criticality.worst import worst_first
from neo4j_frp.analysis.routes.overview import ListedRoute
from neo4j_frp.errors import DatabaseError, InputError, StorageError, choices
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import GraphCaptions
from neo4j_frp.graph.node_names import node_labels
from neo4j_frp.report.layout import positions
from neo4j_frp.tables import replacement_paths

log = logging.getLogger(__name__)

_SCRIPTS = ("data.js", "map.js", "table.js", "stored.js", "page.js")  # joined in this order, into one

# What the scripts read as a Float32Array and a Uint32Array.
_FLOAT32 = "<f4"
_UINT32 = "<u4"

# For a coverage, the page knows who is hit by the worst links only, as each takes a search.
_LINKS_WITH_NODES = 20
_MOST_NODES_A_LINK = 5000


class _LiveResult(Protocol):
    """A `LiveCriticality` or `LiveCoverage`, which this package may not import. It wraps a plain result."""

    def rows(self) -> list[Impact]: ...


def write_report(
    path: str | os.PathLike[str],
    result: Criticality | Coverage | _LiveResult,
    *,
    route: tuple[Key, Key] | None = None,
    coordinates: Mapping[Key, tuple[float, float]] | None = None,
    title: str = "Critical links",
    note: str = "",
) -> None:
    """Write one HTML file that draws the network, coloured by what the failure of each edge does.

    The page fetches nothing. It marks the edges that cut off more than 2% of what the worst one does, and
    has a table of the edges to sort and search. Nodes and edges go by their names, where they have any. For
    a live oracle's result those are read now; if its database has been closed, the page shows keys.

    Edges that are closed already, as in a scenario, have a colour of their own. For a coverage, the page also
    marks the facilities, the nodes that are not covered even now, and those that the 20 worst edges uncover.

    Args:
        path: The file to write. If it exists, it is replaced.
        result: The result of `criticality` or `coverage`, or of a live oracle's. It must be of single edges:
            without `fail="nodes"`, `faults=2` or `groups`. All edges are shown, whatever its `top`.
        route: The keys of a source and a target. Their shortest route is drawn, and a click on one of its
            edges draws the detour.
        coordinates: For each node's key, (x, y) or (longitude, latitude). By default, the graph's own. A
            node without any goes between its neighbours. If no node has any, the graph is laid out.
        title: The page's heading.
        note: Text to go under it, such as what has failed in a scenario.

    Raises:
        InputError: If `result` is of another kind, or the coordinates are not two numbers each.
        NotFoundError: If `route` or `coordinates` names a node that the graph lacks.
        StorageError: If the file cannot be written.

    Cost:
        The file takes about 27 bytes for each edge (32 if edges have names), 11 bytes and the key for each
        node, and the names. A `route` takes one `replacement_paths`, and adds its detours. Laying a graph
        out takes 24 searches, and up to 600 nodes also 150 rounds over all pairs of nodes. A coverage takes
        its `hit` 20 times.
    """
    write_page(path, result, route=route, coordinates=coordinates, title=title, note=note, stored_routes=[])


def write_page(
    path: str | os.PathLike[str],
    result: Criticality | Coverage | _LiveResult,
    *,
    route: tuple[Key, Key] | None,
    coordinates: Mapping[Key, tuple[float, float]] | None,
    title: str,
    note: str,
    stored_routes: Sequence[ListedRoute],
) -> None:
    """Act as `write_report`, and list an oracle's stored routes too."""
    plain = _of_single_edges(result)
    log.info("Drawing the report")
    data = _page_data(plain, route, coordinates) | _name_data(result, plain._graph)
    data["storedRoutes"] = [_stored_route_data(plain._graph, each) for each in stored_routes]
    page = _filled_page(title=title, facts=f"{note} {_facts(plain)}".strip(), data=data)
    try:
        Path(path).write_bytes(page.encode(errors="replace"))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another file.") from error


def _of_single_edges(result: object) -> Criticality | Coverage:
    """The result itself, or the one inside a live oracle's. Any other kind is refused."""
    result = getattr(result, "_result", result)
    if isinstance(result, Criticality | Coverage):
        has_groups = result._groups is not None
        if result.fail == "edges" and result.faults == 1 and not has_groups:
            return result
    raise InputError(
        "A report shows single edges. Pass the result of criticality() or coverage() without fail, faults or "
        "groups."
    )


def _page_data(
    result: Criticality | Coverage,
    route: tuple[Key, Key] | None,
    coordinates: Mapping[Key, tuple[float, float]] | None,
) -> dict[str, Any]:
    """What `data.js` reads, besides the names."""
    graph = result._graph
    impact = result._impact
    return {
        "directed": graph.directed,
        "points": _packed(positions(graph, coordinates or graph.coordinates), _FLOAT32),
        "tail": _packed(graph.tail, _UINT32),
        "head": _packed(graph.head, _UINT32),
        "lost": _packed(impact[:, LOST], _FLOAT32),
        "extra": _packed(impact[:, EXTRA], _FLOAT32),
        "delayed": _packed(impact[:, DELAYED], _FLOAT32),
        "closed": _packed(np.flatnonzero(graph.weight == np.inf), _UINT32),
        "route": _route_data(graph, *route) if route else None,
        "coverage": _coverage_data(result) if isinstance(result, Coverage) else None,
    }


def _coverage_data(result: Coverage) -> dict[str, Any]:
    """The facilities, the nodes whose people are not covered even now, and those that the worst edges add."""
    catchment = result._catchment
    uncovered_by = []
    for edge in worst_first(result._impact)[:_LINKS_WITH_NODES].tolist():
        if result._impact[edge, LOST] > 0:
            trips = catchment.most_hurt(np.array([edge], np.uint32), _MOST_NODES_A_LINK)
            nodes = trips["origin" if result._options.inbound else "target"]
            uncovered_by.append([edge, _packed(nodes[trips["delay"] == np.inf], _UINT32)])
    return {
        "facilities": _packed(catchment.facilities, _UINT32),
        "uncovered": _packed(np.flatnonzero((catchment.population > 0) & ~result._is_covered), _UINT32),
        "uncoveredBy": uncovered_by,
        "mostNodes": _MOST_NODES_A_LINK,
    }


def _name_data(result: object, graph: Graph) -> dict[str, Any]:
    """Each node's label, with its key if those differ. Each edge's name, as a place in a list of names."""
    labels, edge_names = _read_names(result, graph)
    keys = graph.nodes
    data: dict[str, Any] = {"names": [labels.get(key, str(key)) for key in keys]}
    if labels:
        data["keys"] = [str(key) for key in keys]
    if any(edge_names):
        distinct = sorted(set(edge_names), key=lambda name: (not name, name.casefold(), name))
        place_of = {name: place for place, name in enumerate(distinct)}
        data["edgeNames"] = distinct
        data["nameOfEdge"] = _packed([place_of[name] for name in edge_names], _UINT32)
    return data


def _read_names(result: Any, graph: Graph) -> tuple[dict[Key, str], list[str]]:
    """The labels of the nodes that have a name, and the name of each edge."""
    if isinstance(result, Criticality | Coverage):
        captions = GraphCaptions(graph.keys, graph.details)
        return node_labels(graph, captions, graph.nodes), captions.of_edges(range(graph.edge_count))
    captions = result._legend.captions
    element_ids = [each.decode() for each in result._naming.replica.overlay.snapshot.element_ids.tolist()]
    try:
        return node_labels(graph, captions, graph.nodes), captions.of_edges(element_ids)
    except DatabaseError as error:
        choices.warning(f"The report shows keys, because the names cannot be read. {error}")
        return {}, []


def _packed(values: ArrayLike, dtype: str) -> str:
    """The array's bytes in Base64, which is smaller and quicker to read than a JSON list."""
    return base64.b64encode(np.asarray(values).astype(dtype).tobytes()).decode()


def _route_data(graph: Graph, source: Key, target: Key) -> dict[str, Any]:
    """The route, and for each of its edges the part of the detour that is off the route."""
    table = replacement_paths(graph, source, target)
    route_edges = table.route.edges if table.route else []
    on_route = set(route_edges)
    detours: list[dict[str, Any] | None] = []
    for row in table.rows():
        detour = table.detour(row.failed)
        if detour is None:
            detours.append(None)
        else:
            detours.append({"delta": row.delta, "edges": sorted(set(detour.edges) - on_route)})
    distance = table.distance()
    return {
        "ends": graph.keys.nodes([source, target]).tolist(),
        "distance": distance if distance < math.inf else None,  # JSON has no infinity
        "edges": route_edges,
        "detours": detours,
    }


def _stored_route_data(graph: Graph, route: ListedRoute) -> dict[str, Any]:
    """A route that is not current may have nodes that the graph has lost. It is then not drawn."""

    def numbers(keys: Sequence[Key] | None) -> list[int]:
        if not keys or not all(key in graph.keys for key in keys):
            return []
        found: list[int] = graph.keys.nodes(list(keys)).tolist()
        return found

    def end(key: Key) -> int | str:
        """Its number, or else its key as text."""
        return graph.keys.node(key) if key in graph.keys else str(key)

    facts = route.facts
    summary = facts.summary
    confirmed_at = facts.confirmed_at
    return {
        "prefix": route.prefix,
        "name": summary.name,
        "source": end(summary.source),
        "target": end(summary.target),
        "distance": summary.distance if summary.reachable else None,
        "worstDelta": summary.worst_delta,
        "cutCount": summary.cut_count,
        "confirmedAt": f"{confirmed_at.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC" if confirmed_at else "",
        "worstLink": numbers(facts.worst_link),
        "nodes": _packed(numbers(route.nodes), _UINT32),
    }


def _facts(result: Criticality | Coverage) -> str:
    """The sentences under the heading."""
    graph = result._graph
    sentences = []
    if result._of_scenario:
        sentences.append("These are the figures of a scenario, and not of the network as it is.")
    sentences.append(f"{graph.node_count:,} nodes and {graph.edge_count:,} links.")
    if isinstance(result, Coverage):
        sentences.append(f"Coverage of {result.demand}.")
        sentences.append(f"Covered now: {result.covered_demand:,.10g}.")
        sentences.append(f"Not covered even now: {result.unreachable_demand:,.10g}.")
    else:
        sentences.append(f"Demand: {result.demand}.")
        if result.unreachable_demand:
            sentences.append(
                f"A volume of {result.unreachable_demand:,.10g} has no route even now, and is left out."
            )
    sentences.append("Costs are fixed: congestion is not modelled.")
    sentences.append(f"{datetime.now(UTC):%Y-%m-%d}.")
    return " ".join(sentences)


def _filled_page(*, title: str, facts: str, data: dict[str, Any]) -> str:
    script = "\n".join(_read_resource(name) for name in _SCRIPTS)
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    data_json = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return Template(_read_resource("page.html")).substitute(
        title=html.escape(title),
        facts=html.escape(facts),
        data=data_json.replace("<", "\\u003c"),  # or a name could end the element that holds the data
        script=script,
        script_hash=script_hash,
        style=_read_resource("page.css"),
    )


def _read_resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")
