"""Grow the tree of `Answers` for several failures, and estimate its size beforehand.

Only a failure on the current route can make it longer. So each branch fails one more part of its parent's
route, and solves all single failures on the detour. This is also how Vassilevska Williams, Woldeghebriel and
Xu (2022) get from two failures to any number, in their Corollaries 2 and 5.
"""

import random
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.workers import on_all_cores

# Takes what has failed, and the further failures to leave out. Returns None if there is no route.
Solve: TypeAlias = Callable[[Ids, Ids], Answers | None]
# Takes a number of rows, and raises if that is too many.
CheckRows: TypeAlias = Callable[[float], None]

_CHECK_EVERY = 1024  # branches solved between two checks of a growing table's size
_CHECK_SAMPLE = 64  # about how many branches such a check looks at
_DESCENTS = 12  # from the root to the last level, for one estimate
_FAR_TOO_MANY = 1e17  # rows, at which an estimate stops counting


class Branch(NamedTuple):
    """Some answers, and the failures that led to them."""

    answers: Answers
    failed: Ids = NOTHING
    skip: Ids = NOTHING  # with any of these, a set of failures belongs to another branch

    def child(self, place: int, solve: Solve) -> "Branch":
        """The branch in which this place has failed too. It must have a detour."""
        failing = self.answers.failing
        failed = np.concatenate((self.failed, failing[place : place + 1]))
        skip = np.concatenate((self.skip, failing[:place]))
        answers = solve(failed, skip)
        assert answers is not None
        return Branch(answers, failed, skip)


def branch_out(root: Answers, *, depth: int, solve: Solve, solve_last: Solve, check: CheckRows) -> None:
    """Add `depth` levels below the root, each on all cores. The last level is solved by `solve_last`."""
    level = [Branch(root)]
    rows = root.row_count
    for failures in range(1, depth):
        level = _next_level(level, solve, failures=failures, check=check, rows_above=rows)
        if not level:
            return
        rows += sum(branch.answers.row_count for branch in level)
    _next_level(level, solve_last, failures=depth, check=check, rows_above=rows)


def _next_level(
    level: list[Branch], solve: Solve, *, failures: int, check: CheckRows, rows_above: int
) -> list[Branch]:
    """Solve all children of these branches, each of which has so many `failures`, and return them."""
    tasks = [(branch, place) for branch in level for place in branch.answers.places_with_detours]
    children: list[Branch] = []

    def solve_child(task: int) -> None:
        branch, place = tasks[task]
        child = branch.child(place, solve)
        children.append(child)
        branch.answers.below[place] = child.answers
        if (task + 1) % _CHECK_EVERY == 0:  # in case the estimate was far too low
            sample = children[:: task // _CHECK_SAMPLE]
            check(rows_above + task * fmean(each.answers.row_count for each in sample))

    on_all_cores(f"Solving {len(tasks):,} routes with {failures} failed", len(tasks), solve_child)
    return children


def estimate_rows(root: Answers, faults: int, solve: Solve) -> float:
    """About how many rows the table for so many `faults` has, by Knuth's (1975) estimate of a tree's size.

    A descent follows one random branch at each level, and counts as if all its siblings were like it. The
    estimate is the mean of a few descents, whose first steps are spread evenly over the route.
    """
    rng = random.Random(0)
    total = float(_DESCENTS * root.row_count)
    for descent in range(_DESCENTS):
        branch = Branch(root)
        branches_in_level = 1.0
        for failures in range(2, faults + 1):
            places = branch.answers.places_with_detours
            if not places or total > _FAR_TOO_MANY:
                break
            share_of_route = (descent + 0.5) / _DESCENTS if failures == 2 else rng.random()
            place = places[int(len(places) * share_of_route)]
            branches_in_level *= len(places)
            if failures < faults:
                branch = branch.child(place, solve)
                total += branches_in_level * branch.answers.row_count
            else:
                total += branches_in_level * _new_edges_on_detour(branch.answers, place)
    return total / _DESCENTS


def _new_edges_on_detour(answers: Answers, place: int) -> int:
    """About the rows of a branch, without solving it: its route's edges, but for those before the failure."""
    earlier = answers.edges[:place]
    return int(np.isin(answers.path(place), earlier, invert=True).sum())
