"""Merge the detours that all sources found into lists of labels, whose ends the sources share.

A *group* is all the detours with one target and one terminal, sorted so that those that leave first come
first. A source's list takes each detour of the group that leaves from its own path and is cheaper than all
taken so far. What follows a detour in a list does not depend on the source. So a source needs new labels only
until it meets a detour that has one already.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Ints, Records
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.oracles.gupta_singh.kernels.index import LABEL, on_path

# Where one source's list for a target and a terminal starts.
FIRST_LABEL: Final = np.dtype([("source", np.uint32), ("target", np.uint32), ("label", np.uint32)])

_NO_LABEL: Final = -1


class Lists(NamedTuple):
    """What `link_labels` fills, and its working memory."""

    labels: Records  # of LABEL
    first_labels: Records  # of FIRST_LABEL
    label_of: Ints  # detour -> its label, or _NO_LABEL
    labels_after: Ints  # label -> how many follow it in its list
    distinct: Ints  # the current group's detours, less those that leave where the one before does
    unlabelled: Ints  # the detours of the current list that need new labels
    last_group: Ints  # source -> the start of the last group in which it got a list, or -1


def new_lists(detour_count: int, source_count: int) -> Lists:
    """Room for the worst case, in which no label is shared."""
    return Lists(
        labels=np.empty(detour_count, LABEL),
        first_labels=np.empty(detour_count, FIRST_LABEL),
        label_of=np.full(detour_count, _NO_LABEL, np.int64),
        labels_after=np.empty(detour_count, np.int64),
        distinct=np.empty(detour_count, np.int64),
        unlabelled=np.empty(detour_count, np.int64),
        last_group=np.full(source_count, -1, np.int64),
    )


def sorted_for_linking(detours: Records) -> Records:
    """In groups; and within each, those that leave first come first, and of those the cheapest."""
    falling_before = ~detours["before"]
    keys = [detours["target"], detours["terminal"], falling_before, detours["excess"], detours["leaves_at"]]
    return detours.take(np.lexsort(keys[::-1]))  # `lexsort` wants the main key last


@bare_kernel
def link_labels(detours: Records, pairs: Records, lists: Lists) -> tuple[int, int]:
    """Give each source a list in each group that it has a detour in. Return how many labels and lists."""
    label_count = 0
    list_count = 0
    start = 0
    while start < len(detours):
        end, distinct_count = _scan_group(detours, start, lists.distinct)
        candidates = lists.distinct[:distinct_count]
        for member in range(start, end):
            source = detours[member].source
            if lists.last_group[source] == start:
                continue
            lists.last_group[source] = start

            new_count, head = _find_unlabelled(detours, candidates, pairs[source], lists)
            for i in range(new_count - 1, -1, -1):
                detour = lists.unlabelled[i]
                _prepend(lists, detours[detour], new=label_count, following=head)
                lists.label_of[detour] = label_count
                head = label_count
                label_count += 1

            first = lists.first_labels[list_count]
            first.source = source
            first.target = detours[start].target
            first.label = head
            list_count += 1
        start = end
    return label_count, list_count


@inline
def _scan_group(detours: Records, start: int, distinct: Ints) -> tuple[int, int]:
    """Fill `distinct` for the group at `start`. Return where the group ends, and how many are distinct."""
    target = detours[start].target
    terminal = detours[start].terminal
    end = start
    count = 0
    while end < len(detours) and detours[end].target == target and detours[end].terminal == terminal:
        if end == start or detours[end].leaves_at != detours[end - 1].leaves_at:
            distinct[count] = end
            count += 1
        end += 1
    return end, count


@inline
def _find_unlabelled(detours: Records, candidates: Ints, pairs: Records, lists: Lists) -> tuple[int, int]:
    """Put the detours of a source's list in `lists.unlabelled`, until one has a label already.

    `pairs` are that source's. Return how many were put there, and that label or _NO_LABEL.
    """
    count = 0
    lowest_excess = NONE
    for candidate in candidates:
        detour = detours[candidate]
        if detour.excess < lowest_excess and on_path(pairs, detour.target, detour.leaves_at):
            if lists.label_of[candidate] != _NO_LABEL:
                return count, lists.label_of[candidate]
            lists.unlabelled[count] = candidate
            count += 1
            lowest_excess = detour.excess
    return count, _NO_LABEL


@inline
def _prepend(lists: Lists, detour: Any, new: int, following: int) -> None:
    """Make label `new` from a detour, in front of the list that starts at `following`."""
    labels = lists.labels
    labels_after = lists.labels_after
    label = labels[new]
    label.before = detour.before
    label.excess = detour.excess
    label.b = detour.terminal
    if following == _NO_LABEL:
        label.next = new
        label.jump = new
        labels_after[new] = 0
        return

    label.next = following
    labels_after[new] = labels_after[following] + 1
    # If the next two jumps are equally long, the new one spans both. Jumps so have lengths 1, 3, 7, 15...
    after_one_jump = labels[following].jump
    after_two_jumps = labels[after_one_jump].jump
    first_length = labels_after[following] - labels_after[after_one_jump]
    second_length = labels_after[after_one_jump] - labels_after[after_two_jumps]
    if first_length == second_length:
        label.jump = after_two_jumps
    else:
        label.jump = following
