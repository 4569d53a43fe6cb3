"""What float weights need in a table: rough lengths are found again, and noise makes no difference.

`graph/rounding.py` defines both words.
"""

import math
from dataclasses import replace

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.graph.rounding import length_of, merge_ties
from neo4j_frp.graph.route import nodes_along
from neo4j_frp.kernels.csr import Ids
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.search.oracle import SearchOracle
from neo4j_frp.tables.answers import NOTHING, Answers


class RoughLengths:
    """Finds the rough ones among the answers for one pair again, by a query for each."""

    def __init__(self, graph: Graph, s: int, t: int, *, nodes_fail: bool) -> None:
        self._graph = graph
        self._rounding = graph.arcs.rounding
        self._search = SearchOracle(graph, OracleOptions())
        self._s = s
        self._t = t
        self._nodes_fail = nodes_fail

    def mended(self, answers: Answers, failed: Ids, skip: Ids) -> Answers:
        """The same answers, in which no length is rough. The arguments are those of `Trees.solve`."""
        if self._rounding.size_of(answers.edges) < self._rounding.rough_below:
            answers = self._with_new_route(answers, failed, skip)

        lengths = answers.lengths.copy()
        detours: dict[int, Ids] = {}
        for place in np.flatnonzero(abs(lengths) < self._rounding.rough_below).tolist():
            length, detours[place] = self._without(np.append(failed, answers.failing[place]))
            lengths[place] = self._less_noise(length, detours[place], route=answers.edges)

        def path(place: int) -> Ids:
            return detours[place].copy() if place in detours else answers.path(place)

        return replace(answers, lengths=lengths, path=path)

    def _with_new_route(self, answers: Answers, failed: Ids, skip: Ids) -> Answers:
        """The true route, with a length of 0 for each failure that is asked for. That marks it as rough."""
        _, edges = self._without(failed)
        failing = nodes_along(self._graph, self._s, edges)[1:-1] if self._nodes_fail else edges
        lengths = np.where(np.isin(failing, skip), np.nan, 0.0)
        return replace(answers, edges=edges, failing=failing, lengths=lengths)

    def _without(self, failed: Ids) -> tuple[float, Ids]:
        if self._nodes_fail:
            return self._search._precise_path(self._s, self._t, edges=NOTHING, nodes=failed)
        return self._search._precise_path(self._s, self._t, edges=failed, nodes=NOTHING)

    def _less_noise(self, length: float, detour: Ids, *, route: Ids) -> float:
        """The route's own length, if the detour's differs from it only by the noise of their weights."""
        rounding = self._rounding
        route_length = length_of(self._graph.weight, route)
        noise = rounding.noise_share * (rounding.size_of(route) + rounding.size_of(detour))
        return route_length if length - route_length <= noise else length


def has_rough_length(graph: Graph, root: Answers) -> bool:
    """Whether the route's length may be rough, or that of any row."""
    rough_below = graph.arcs.rounding.rough_below
    if rough_below == 0:
        return False
    if abs(length_of(graph.weight, root.edges)) < rough_below:
        return True
    return any((abs(answers.lengths) < rough_below).any() for answers in _all_answers(root))


def merge_equal_lengths(graph: Graph, root: Answers, engine_noise: float) -> None:
    """Give one value to all lengths of a table that differ only by noise, from each other or the route's.

    `engine_noise` is the share of a length by which the engine may have moved it, beyond float arithmetic.
    """
    rounding = graph.arcs.rounding
    if rounding.is_exact:
        return
    every = _all_answers(root)
    lengths = np.concatenate([[length_of(graph.weight, root.edges)], *(each.lengths for each in every)])
    is_finite = lengths < math.inf
    finite = lengths[is_finite]

    # With negative weights, a length may be the sum of far larger numbers. A rough one was found without any.
    sizes = abs(finite)
    if rounding.potential_size > 0:
        sizes[sizes >= rounding.rough_below] += 2 * rounding.potential_size
    noise = rounding.noise_share * sizes + engine_noise * abs(finite)
    noise[0] = 0  # so that the route keeps its length
    lengths[is_finite] = merge_ties(finite, noise)

    start = 1
    for answers in every:
        stop = start + len(answers.lengths)
        answers.lengths = lengths[start:stop]
        start = stop


def _all_answers(root: Answers) -> list[Answers]:
    """The root, and all the answers below it."""
    found = [root]
    for answers in found:  # the list grows while it is read
        found.extend(answers.below.values())
    return found
