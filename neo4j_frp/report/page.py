"""Put the data, the scripts and the style into one page.

Names of nodes may come from anyone. They travel as JSON, and the scripts show them only as text. The page's
content security policy lets it fetch nothing, and run no script but ours.
"""

import base64
import hashlib
import html
import json
import math
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from neo4j_frp.analysis import Criticality, Impact
from neo4j_frp.analysis.criticality.kernels.impact import DELAYED, EXTRA, LOST
from neo4j_frp.errors import InputError, StorageError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.report.layout import positions
from neo4j_frp.tables import replacement_paths

_SCRIPTS = ("data.js", "map.js", "table.js", "page.js")  # joined in this order, into one script

# What the scripts read as a Float32Array and a Uint32Array.
_FLOAT32 = "<f4"
_UINT32 = "<u4"


class _LiveResult(Protocol):
    """A `LiveCriticality`, which this package may not import. It wraps a `Criticality`."""

    def rows(self) -> list[Impact]: ...


def write_report(
    path: str | os.PathLike[str],
    result: Criticality | _LiveResult,
    *,
    route: tuple[Key, Key] | None = None,
    coordinates: Mapping[Key, tuple[float, float]] | None = None,
    title: str = "Critical links",
) -> None:
    """Write one HTML file that draws the network, coloured by the criticality of each edge.

    The page fetches nothing. It marks the edges that cut off more than 2% of what the worst one does, and
    has a table of the edges to sort and search.

    Args:
        path: The file to write. If it exists, it is replaced.
        result: The result of `criticality`, or of a live oracle's. It must be of single edges: without
            `fail="nodes"`, `faults=2` or `groups`. All edges are shown, whatever its `top`.
        route: The keys of a source and a target. Their shortest route is drawn, and a click on one of its
            edges draws the detour.
        coordinates: For each node's key, (x, y) or (longitude, latitude). By default, the graph's own. A
            node without any goes between its neighbours. If no node has any, the graph is laid out.
        title: The page's heading.

    Raises:
        InputError: If `result` is of another kind, or the coordinates are not two numbers each.
        NotFoundError: If `route` or `coordinates` names a node that the graph lacks.
        StorageError: If the file cannot be written.

    Cost:
        The file takes about 27 bytes for each edge, and 11 bytes and the name for each node. A `route`
        takes one `replacement_paths`, and adds its detours. Laying a graph out takes 24 searches, and up
        to 600 nodes also 150 rounds over all pairs of nodes.
    """
    criticality = _of_single_edges(result)
    data = _page_data(criticality, route, coordinates)
    page = _filled_page(title=title, facts=_facts(criticality), data=data)
    try:
        Path(path).write_bytes(page.encode(errors="replace"))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another file.") from error


def _of_single_edges(result: object) -> Criticality:
    """The `Criticality` itself, or the one inside a live oracle's result. Any other kind is refused."""
    result = getattr(result, "_result", result)
    if isinstance(result, Criticality):
        has_groups = result._group_names is not None
        if result.fail == "edges" and result.faults == 1 and not has_groups:
            return result
    raise InputError(
        "A report shows single edges. Pass the result of criticality() without fail, faults or groups."
    )


def _page_data(
    result: Criticality,
    route: tuple[Key, Key] | None,
    coordinates: Mapping[Key, tuple[float, float]] | None,
) -> dict[str, Any]:
    """What `data.js` reads."""
    graph = result._problem.graph
    impact = result._sums.impact
    return {
        "names": _node_names(graph),
        "directed": graph.directed,
        "points": _packed(positions(graph, coordinates or graph.coordinates), _FLOAT32),
        "tail": _packed(graph.tail, _UINT32),
        "head": _packed(graph.head, _UINT32),
        "lost": _packed(impact[:, LOST], _FLOAT32),
        "extra": _packed(impact[:, EXTRA], _FLOAT32),
        "delayed": _packed(impact[:, DELAYED], _FLOAT32),
        "route": _route_data(graph, *route) if route else None,
    }


def _node_names(graph: Graph) -> list[str]:
    names = graph.names
    return [f"{names[key]} ({key})" if key in names else str(key) for key in graph.nodes]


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


def _facts(result: Criticality) -> str:
    """The sentences under the heading."""
    graph = result._problem.graph
    sentences = [f"{graph.node_count:,} nodes and {graph.edge_count:,} links.", f"Demand: {result.demand}."]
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
