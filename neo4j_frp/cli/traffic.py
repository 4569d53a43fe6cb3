"""The flags for a demand's loads and for changed weights, which several commands share."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from neo4j_frp.cli import failures
from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.errors import InputError, choices, short_repr

if TYPE_CHECKING:
    from neo4j_frp.operations.network import Network

Capacity = Annotated[
    str | None,
    Option(metavar="PROPERTY|NUMBER", help="The edges' column or property, or one number for all of them."),
]
SetWeight = Annotated[
    list[str] | None,
    Option(metavar="EDGE=WEIGHT", help="Suppose this weight, such as A,B=90. Repeat for more."),
]


def capacity_fields(text: str | None) -> dict[str, Any]:
    """Those of a `TrafficRequest`."""
    if text is None:
        return {}
    capacity = _as_number(text)
    if capacity is None:
        return {"capacity_property": text}
    if capacity <= 0:
        raise InputError(f"Cannot use --capacity {text}. Give a number above 0, or the name of a property.")
    return {"capacity": capacity}


def with_weights(opened: OpenNetwork, settings: list[str] | None) -> "Network":
    """The network with the weights of `--set-weight`."""
    weights: dict[Any, float] = {}
    for setting in settings or ():
        edge, _, value = setting.rpartition("=")
        weight = _as_number(value)
        if not edge or weight is None:
            raise InputError(f"--set-weight takes EDGE=WEIGHT, such as A,B=90, not {short_repr(setting)}.")
        name = failures.edge_named(opened, edge.strip(), flag="--set-weight")
        if weights.setdefault(name, weight) != weight:
            raise InputError(
                f"--set-weight names {short_repr(edge)} twice, with different weights. Keep one."
            )
        if not opened.frozen.edge_numbers([name]):
            choices.warning(
                f"The edge {short_repr(edge)} is outside the oracle's graph, so it has no weight."
            )
    return opened.network.supposing(None, None, list(weights.items()))


def scenario_heading(failed: failures.Failures, settings: list[str] | None) -> str:
    """A line that says what is supposed. It is empty if nothing is."""
    if not settings:
        return failed.heading
    return f"{failed.heading} Supposed weights: {'; '.join(settings)}.".lstrip()


def _as_number(text: str) -> float | None:
    """A whole one is an integer, or it would make an integer graph a float one."""
    try:
        value = float(text)
    except ValueError:
        return None
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else value
