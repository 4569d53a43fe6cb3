"""Several failures by recursion on the detour: only what lies on the current route can lengthen it."""

import random
from collections.abc import Callable
from statistics import fmean
from typing import NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.kernels.csr import Ids
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.workers import on_all_cores

Solve: TypeAlias = Callable[[Ids, Ids], Answers | None]  # (failed, skip)
CheckRows: TypeAlias = Callable[[float], None]  # raises if so many are too many

_PROBES = 12
_HOPELESS = 1e17


class Branch(NamedTuple):
    answers: Answers
    failed: Ids = NOTHING
    skip: Ids = NOTHING  # with any of these, a set of failures belongs to another branch

    def child(self, place: int, solve: Solve) -> "Branch":
        failing = self.answers.failing
        failed = np.concatenate((self.failed, failing[place : place + 1]))
        skip = np.concatenate((self.skip, failing[:place]))
        answers = solve(failed, skip)
        assert answers is not None  # its length was finite
        return Branch(answers, failed, skip)


def branch_out(root: Answers, depth: int, solve: Solve, last: Solve, check: CheckRows) -> None:
    """Hang so many levels below the root, each on all cores. The last level has its own solver."""
    level, rows = [Branch(root)], root.row_count
    for failures in range(1, depth + 1):
        level = _next_level(level, last if failures == depth else solve, failures, check, rows)
        if not level or failures == depth:
            break
        rows += sum(branch.answers.row_count for branch in level)


def _next_level(
    level: list[Branch], solve: Solve, failures: int, check: CheckRows, rows: int
) -> list[Branch]:
    tasks = [(branch, place) for branch in level for place in branch.answers.survivable]
    children: list[Branch] = []

    def work(task: int) -> None:
        branch, place = tasks[task]
        children.append(child := branch.child(place, solve))
        branch.answers.below[place] = child.answers
        if task % 1024 == 1023:  # in case the estimate was far out
            check(rows + task * fmean(each.answers.row_count for each in children[:: task // 64]))

    on_all_cores(f"Solving {len(tasks):,} routes with {failures} failed", len(tasks), work)
    return children


def estimate_rows(root: Answers, faults: int, solve: Solve) -> float:
    """Knuth's (1975) estimate of a tree's size, from a few descents. Their first steps are spread evenly."""
    rng, total = random.Random(0), float(_PROBES * root.row_count)
    for probe in range(_PROBES):
        branch, alike = Branch(root), 1.0
        for failures in range(2, faults + 1):
            places = branch.answers.survivable
            if not places or total > _HOPELESS:
                break
            place = places[int(len(places) * ((probe + 0.5) / _PROBES if failures == 2 else rng.random()))]
            alike *= len(places)
            if failures < faults:
                branch = branch.child(place, solve)
                total += alike * branch.answers.row_count
            else:  # the last level needs no solving: its rows are what is new on the detour
                earlier = branch.answers.edges[:place]
                total += alike * np.isin(branch.answers.path(place), earlier, invert=True).sum()
    return total / _PROBES
