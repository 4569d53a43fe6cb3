"""Put the data, the script and the style into one page. Names travel as JSON, and are only shown as text."""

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
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from neo4j_frp.analysis import Criticality
from neo4j_frp.analysis.criticality.kernels.impact import DELAYED, EXTRA, LOST
from neo4j_frp.errors import InputError, StorageError
from neo4j_frp.graph import Graph, Key
from neo4j_frp.report.layout import positions
from neo4j_frp.tables import replacement_paths


def write_report(
    path: str | os.PathLike[str],
    result: Any,
    *,
    route: tuple[Key, Key] | None = None,
    coordinates: Mapping[Key, tuple[float, float]] | None = None,
    title: str = "Critical links",
) -> None:
    """Draw the criticality of single edges, and for a `route` (source, target) each link's detour.

    `coordinates` are (x, y) or (longitude, latitude) by key; by default the graph's own. Without any
    it is laid out.
    """
    result = getattr(result, "_result", result)  # a live oracle's
    if not isinstance(result, Criticality) or (result.fail, result.faults, result._names) != (
        "edges",
        1,
        None,
    ):
        raise InputError(
            "A report shows single edges. Pass the result of criticality() without fail, faults or groups."
        )
    graph, impact = result._sweep.graph, result._sums.impact
    data = {
        "names": [f"{graph.names[key]} ({key})" if key in graph.names else str(key) for key in graph.nodes],
        "directed": graph.directed,
        "points": _packed(positions(graph, coordinates or graph.coordinates), "<f4"),
        **{name: _packed(getattr(graph, name), "<u4") for name in ("tail", "head")},
        **{
            name: _packed(impact[:, i], "<f4")
            for name, i in [("lost", LOST), ("extra", EXTRA), ("delayed", DELAYED)]
        },
        "route": route and _route(graph, *route),
    }
    facts = f"{graph.node_count:,} nodes and {graph.edge_count:,} links. Demand: {result.demand}."
    if result.unreachable_demand:
        facts += f" A volume of {result.unreachable_demand:,.10g} has no route even now, and is left out."
    script, style, page = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("js", "css", "html")
    )
    text = Template(page).substitute(
        title=html.escape(title),
        facts=html.escape(
            f"{facts} Costs are fixed: congestion is not modelled. {datetime.now(UTC):%Y-%m-%d}."
        ),
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        style=style,
    )
    try:
        Path(path).write_bytes(text.encode(errors="replace"))
    except OSError as error:
        raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another file.") from error


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def _route(graph: Graph, source: Key, target: Key) -> dict[str, Any]:
    table = replacement_paths(graph, source, target)
    edges, detours = table.route.edges if table.route else [], []
    for row in table.rows():
        detour = table.detour(row.failed)
        detours.append(detour and {"delta": row.delta, "edges": sorted(set(detour.edges) - set(edges))})
    distance = table.distance()
    ends = graph.keys.nodes([source, target]).tolist()
    return {
        "ends": ends,
        "distance": distance if distance < math.inf else None,
        "edges": edges,
        "detours": detours,
    }
