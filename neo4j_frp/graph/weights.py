"""Decide whether weights can be added up safely, and whether the sums are exact."""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, stored
from neo4j_frp.graph.columns import Column, is_integer
from neo4j_frp.kernels.csr import Floats

EXACT = 2**53  # floats hold every integer up to here


def read_weights(column: Column, describe: Callable[[int], str], fix: str) -> tuple[Floats, bool]:
    """Return the weights as floats, and whether the finite ones were all integers.

    `describe` names the edge at a position, and `fix` tells how to mend a value that is no number.
    """

    def refuse(position: int) -> InputError:
        value = column[position]
        value = value.item() if isinstance(value, np.generic) else value
        if is_integer(value):
            return InputError(
                f"{describe(position)} has a weight beyond 2^53, where integers stop being exact. "
                "Use a coarser unit, or floats. To close an edge, use infinity."
            )
        has = "no weight" if value is None else f"the weight {stored(value)}, which is not a usable number"
        return InputError(f"{describe(position)} has {has}. {fix}")

    types = {column.dtype.type} if isinstance(column, np.ndarray) else set(map(type, column))
    try:
        numeric = all(map(_is_numeric, types))
        weights = np.array(column, np.float64) if numeric else None
    except (OverflowError, ValueError):
        weights = None
    if weights is None:
        raise refuse(next(i for i, value in enumerate(column) if not _is_float(value)))
    if (unusable := np.isnan(weights) | (weights == -np.inf)).any():
        raise refuse(int(unusable.argmax()))
    for position in np.flatnonzero((abs(weights) >= EXACT) & (weights < np.inf)).tolist():
        if is_integer(column[position]) and abs(int(column[position])) > EXACT:
            raise refuse(position)

    integral = all(issubclass(each, int | np.integer) for each in types) or all(
        is_integer(value) or value == math.inf for value in column
    )
    weights += 0.0  # -0.0 becomes 0.0, so that equal weights have equal bytes
    return weights, integral


def check_sums(weights: Floats, node_count: int, *, integral: bool) -> None:
    """Refuse weights whose sum along some path could be inexact (integers) or overflow (floats)."""
    finite = weights[weights < np.inf]
    hops = min(node_count - 1, len(finite))
    limit = EXACT if integral else np.finfo(np.float64).max / 8
    if hops <= 0 or 2 * hops * float(abs(finite).max()) < limit:
        return
    # A path under the price function also carries the most negative path's weight.
    extremes = [*np.sort(abs(finite))[-hops:].tolist(), *np.sort(-finite[finite < 0])[-hops:].tolist()]
    if sum(map(int, extremes)) > int(limit):
        cause = "pass 2^53, where integers stop being exact" if integral else "overflow a float"
        raise InputError(
            f"The weights along a path could {cause}. Use a coarser unit"
            f"{', or floats' if integral else ''}. To close an edge, use infinity."
        )


def _is_numeric(kind: type) -> bool:
    return kind is not bool and issubclass(kind, Real | Decimal)


def _is_float(value: Any) -> bool:
    try:
        return _is_numeric(type(value)) and not math.isnan(value)
    except (OverflowError, ValueError):
        return False
