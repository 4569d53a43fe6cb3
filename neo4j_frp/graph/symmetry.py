"""Find the edges that have a twin in the opposite direction, so that nobody doubles them by mistake."""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints

log = logging.getLogger(__name__)


def pair_numbers(first: NDArray[Any], second: NDArray[Any]) -> Ints:
    """One number for each pair of numbers below 2^31, which sorts as the pair does."""
    numbers: Ints = (first.astype(np.int64) << 32) | second
    return numbers


def has_opposite(tail: Ids, head: Ids) -> Flags:
    """For each edge, whether some edge leads from its head to its tail. A loop is its own opposite."""
    return _is_among(pair_numbers(head, tail), pair_numbers(tail, head))


def has_opposite_of_weight(tail: Ids, head: Ids, *, weight: Floats, wanted: Floats) -> Flags:
    """For each edge i, whether some edge that weighs `wanted[i]` leads from its head to its tail."""
    ends = np.concatenate([pair_numbers(tail, head), pair_numbers(head, tail)])
    _, end_ranks = np.unique(ends, return_inverse=True)
    _, weight_ranks = np.unique(np.concatenate([weight, wanted]), return_inverse=True)
    present, sought = np.split(pair_numbers(end_ranks, weight_ranks), 2)
    return _is_among(sought, present)


def is_symmetric(tail: Ids, head: Ids) -> bool:
    """Whether most edges other than loops have an opposite, as in a list of both directions of each link."""
    return is_mostly_true(has_opposite(tail, head)[tail != head])


def is_mostly_true(flags: Flags) -> bool:
    return 2 * int(np.count_nonzero(flags)) > len(flags)


def warn_of_doubled_links(tail: Ids, head: Ids) -> None:
    """For edges that the user has asked to be undirected."""
    if is_symmetric(tail, head):
        log.warning(
            "Most links are listed in both directions. As undirected edges they are there twice, so that one "
            "failure seems to cost nothing. Leave out --undirected (directed=False)."
        )


def _is_among(sought: Ints, present: Ints) -> Flags:
    ascending = np.sort(present)
    if len(ascending) == 0:
        return np.zeros(len(sought), np.bool_)
    found: Flags = ascending.take(ascending.searchsorted(sought), mode="clip") == sought
    return found
