"""The shortcuts whose true weights one query has worked out.

It is a hash table with linear probing. Its memory is fixed, so that a query allocates nothing, and emptying
it takes time only for the entries that were used. At first it uses few of its buckets, which then stay in the
processor's cache.
"""

from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ints, Records
from neo4j_frp.kernels.jit import inline

NO_ENTRY: Final = 0  # entries are numbered from 1

_BUCKET_COUNT: Final = 2**16
_ENTRY_COUNT: Final = _BUCKET_COUNT // 2  # at most half full, so that probes stay short
_FEW_BUCKETS: Final = 2**11
_FEW_ENTRIES: Final = _FEW_BUCKETS // 4  # up to so many, only the few buckets are used
_HASH_FACTOR: Final = 0x9E3779B1  # a prime near 2^32 over the golden ratio, which spreads near numbers apart

_ENTRY: Final = np.dtype(
    [
        ("shortcut", np.uint32),
        ("bucket", np.uint32),  # the one that points to this entry
        ("first_half", np.uint32),  # what the shortcut stands for under the failures, as in `Metric.choice`
        ("second_half", np.uint32),
        ("weight", np.float64),
    ],
    align=True,
)


class Memo(NamedTuple):
    buckets: NDArray[np.uint16]  # bucket -> entry, or NO_ENTRY
    entries: Records  # of `_ENTRY`
    size: Ints  # one number: how many entries are in use


def new_memo() -> Memo:
    return Memo(
        buckets=np.zeros(_BUCKET_COUNT, np.uint16),
        entries=np.empty(_ENTRY_COUNT, _ENTRY),
        size=np.zeros(1, np.int64),
    )


@inline
def find_entry(memo: Memo, shortcut: int) -> int:
    """The number of the shortcut's entry, or NO_ENTRY."""
    return memo.buckets[_bucket_of(memo, shortcut)]  # type: ignore[no-any-return]


@inline
def remember(memo: Memo, shortcut: int, weight: float, first_half: int, second_half: int) -> None:
    """Add a shortcut that has no entry yet. The memo must not be full."""
    newest = memo.size[0] + 1
    memo.size[0] = newest
    entry = memo.entries[newest]
    entry.shortcut = shortcut
    entry.first_half = first_half
    entry.second_half = second_half
    entry.weight = weight

    first_without_bucket = newest
    if newest == _FEW_ENTRIES + 1:  # from now on, all buckets are used
        memo.buckets[:_FEW_BUCKETS] = NO_ENTRY
        first_without_bucket = 1
    for number in range(first_without_bucket, newest + 1):
        bucket = _bucket_of(memo, memo.entries[number].shortcut)
        memo.buckets[bucket] = number
        memo.entries[number].bucket = bucket


@inline
def forget_all(memo: Memo) -> None:
    for entry in range(1, memo.size[0] + 1):
        memo.buckets[memo.entries[entry].bucket] = NO_ENTRY
    memo.size[0] = 0


@inline
def is_full(memo: Memo) -> bool:
    return bool(memo.size[0] + 1 >= len(memo.entries))


@inline
def _bucket_of(memo: Memo, shortcut: int) -> Any:
    """The bucket that points to the shortcut's entry, or else the empty one that would."""
    last_bucket = _FEW_BUCKETS - 1 if memo.size[0] <= _FEW_ENTRIES else _BUCKET_COUNT - 1
    bucket = (np.int64(shortcut) * _HASH_FACTOR >> 16) & last_bucket
    while memo.buckets[bucket] != NO_ENTRY and memo.entries[memo.buckets[bucket]].shortcut != shortcut:
        bucket = (bucket + 1) & last_bucket
    return bucket
