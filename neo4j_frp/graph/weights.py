"""Check the users' weights: that they are numbers, that they can be added up safely, and whether exactly.

All weights are kept as floats, and infinity closes an edge. They are *integral* if every finite one was
given as an integer. Distances are then promised to be exact, so no sum may pass 2^53.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, stored_repr
from neo4j_frp.graph.columns import Column, is_integer
from neo4j_frp.kernels.csr import Floats

EXACT = 2**53  # floats hold every integer up to here
_LARGEST_FLOAT_SUM = float(np.finfo(np.float64).max) / 8  # searches add a few such sums together


def read_weights(column: Column, describe: Callable[[int], str], fix: str) -> tuple[Floats, bool]:
    """Return the weights as floats, and whether they are integral.

    Args:
        column: The weights as the user gave them.
        describe: Names the edge at a position, to start an error message.
        fix: Tells how to mend a value that is no number, to end an error message.

    Raises:
        InputError: A weight is missing, no number, NaN, minus infinity, or an integer beyond 2^53.
    """
    types = _types_in(column)
    weights = _as_floats(column, types)
    if weights is None:
        position = next(i for i, value in enumerate(column) if not _converts_to_float(value))
        raise _weight_error(describe(position), column[position], fix)
    unusable = _first_unusable(column, weights)
    if unusable is not None:
        raise _weight_error(describe(unusable), column[unusable], fix)

    weights += 0.0  # -0.0 becomes 0.0, so that equal weights have equal bytes
    return weights, _is_integral(column, types)


def check_sums(weights: Floats, node_count: int, *, integral: bool) -> None:
    """Refuse weights whose sum along some path could be inexact (integers) or overflow (floats).

    A path has at most n - 1 edges, so it weighs no more than the n - 1 largest weights together. Under
    reduced weights (see `arcs.py`) it may also carry the weight of the most negative path.
    """
    is_finite = weights < np.inf
    finite = weights if is_finite.all() else weights[is_finite]
    most_edges = min(node_count - 1, len(finite))
    if most_edges <= 0:
        return
    limit = EXACT if integral else _LARGEST_FLOAT_SUM
    rough_bound = 2 * most_edges * max(float(finite.max()), -float(finite.min()))
    if rough_bound < limit:  # the usual case, which needs no sorting
        return

    negative = finite[finite < 0]
    bound = _sum_of_largest(abs(finite), most_edges) + _sum_of_largest(-negative, most_edges)
    if bound <= limit:
        return
    if integral:
        raise InputError(
            "The weights along a path could pass 2^53, where integers stop being exact. "
            "Use a coarser unit, or floats. To close an edge, use infinity."
        )
    raise InputError(
        "The weights along a path could overflow a float. Use a coarser unit. To close an edge, use infinity."
    )


def as_integers(weights: Floats) -> list[float]:
    """Integral weights as Python's integers, with infinity for each closed edge."""
    return [weight if weight == math.inf else int(weight) for weight in weights.tolist()]


def _types_in(column: Column) -> set[type]:
    if isinstance(column, np.ndarray):
        return {column.dtype.type}
    return set(map(type, column))


def _as_floats(column: Column, types: set[type]) -> Floats | None:
    """A copy of the column as floats, or `None` if an item is no number or is too large for a float."""
    if not all(_is_number_type(each) for each in types):
        return None
    try:
        return np.array(column, np.float64)
    except (OverflowError, ValueError):
        return None


def _first_unusable(column: Column, weights: Floats) -> int | None:
    """The position of the first NaN or minus infinity, or else of the first integer beyond 2^53."""
    is_undefined = np.isnan(weights) | (weights == -np.inf)
    if is_undefined.any():
        return int(is_undefined.argmax())
    # As a float, 2^53 + 1 has become 2^53. So large weights are judged as the user gave them.
    is_large = (abs(weights) >= EXACT) & (weights < np.inf)
    for position in np.flatnonzero(is_large).tolist():
        given = column[position]
        if is_integer(given) and abs(int(given)) > EXACT:
            return int(position)
    return None


def _is_integral(column: Column, types: set[type]) -> bool:
    if all(issubclass(each, int | np.integer) for each in types):
        return True
    return all(is_integer(value) or value == math.inf for value in column)


def _weight_error(edge: str, value: object, fix: str) -> InputError:
    if isinstance(value, np.generic):
        value = value.item()  # so that the message says nan, and not np.float64(nan)
    if value is None:
        return InputError(f"{edge} has no weight. {fix}")
    if is_integer(value):
        return InputError(
            f"{edge} has a weight beyond 2^53, where integers stop being exact. "
            "Use a coarser unit, or floats. To close an edge, use infinity."
        )
    return InputError(f"{edge} has the weight {stored_repr(value)}, which is not a usable number. {fix}")


def _sum_of_largest(values: Floats, count: int) -> int:
    """Added as Python's integers, which neither round nor overflow."""
    largest = np.sort(values)[-count:]
    return sum(int(value) for value in largest.tolist())


def _is_number_type(kind: type) -> bool:
    return kind is not bool and issubclass(kind, Real | Decimal)


def _converts_to_float(value: Any) -> bool:
    """Whether this is a number that a float can hold, other than NaN."""
    try:
        return _is_number_type(type(value)) and not math.isnan(value)
    except (OverflowError, ValueError):
        return False
