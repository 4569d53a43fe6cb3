"""Whole floats as integers. JavaScript has no others, so its drivers send 2 as 2.0."""

from typing import Any

import numpy as np

from neo4j_frp.graph.weights import EXACT


def as_integer_if_whole(value: Any) -> Any:
    """The integer that a float stands for. Any other value comes back as it is.

    So does a float from 2^53 on, which several integers round to.

    >>> as_integer_if_whole(2.0), as_integer_if_whole(2.5), as_integer_if_whole("2.0")
    (2, 2.5, '2.0')
    """
    if isinstance(value, float | np.floating) and float(value).is_integer() and abs(int(value)) < EXACT:
        return int(value)
    return value
