"""Which stored routes a change of the graph may concern. It may name too many, and never too few.

1. A relationship has changed between two nodes that follow each other on the route or on one of its detours.
2. One has become cheaper, or is new, and the best way through it is no longer than the longest detour.
3. One joins nodes that were not joined, and a failure that cut the route off no longer does.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes.graph_state import GraphState, hashes_of, mixed, shortened
from neo4j_frp.graph import Key
from neo4j_frp.kernels.csr import Floats, Ints

_MOST_ENTRIES = 20_000_000  # of routes times improvements; past that, all routes are solved again
_NOISE = 1e-9  # more than the share of a length by which rounding can move it


@dataclass
class Footprint:
    """What a stored route depends on."""

    source: Key
    target: Key
    steps: NDArray[np.uint32]  # ascending short hashes of the pairs of nodes along it and its detours
    longest: float  # of its detours
    cut_links: list[tuple[Key, Key]]
    cut_nodes: list[Key]

    @classmethod
    def of(cls, source: Key, target: Key, distance: float, detail: Mapping[str, list[Any]]) -> "Footprint":
        """`detail` has the properties of its `FrpRouteDetail` node."""
        nodes = detail["nodes"]
        starts = detail["detourStarts"]
        walk = list(nodes)  # all of them in a row; the steps from one to the next only add a few hashes
        for number, (leaves, rejoins) in enumerate(
            zip(detail["detourLeaves"], detail["detourRejoins"], strict=True)
        ):
            walk += [
                nodes[leaves],
                *detail["detourNodes"][starts[number] : starts[number + 1]],
                nodes[rejoins],
            ]
        hashes = hashes_of(walk)
        deltas = detail["deltas"]
        inner_deltas = detail["nodeDeltas"][1:-1]
        return cls(
            source=source,
            target=target,
            steps=np.unique(shortened(mixed(hashes[:-1], hashes[1:]))),
            longest=distance + max((delta for delta in deltas + inner_deltas if delta < math.inf), default=0),
            cut_links=[(nodes[i], nodes[i + 1]) for i, delta in enumerate(deltas) if delta == math.inf],
            cut_nodes=[nodes[i + 1] for i, delta in enumerate(inner_deltas) if delta == math.inf],
        )


class _Improvements(NamedTuple):
    sources: list[Key]
    targets: list[Key]
    weights: Floats
    any_is_new: bool


def affected(footprints: Mapping[str, Footprint], old: GraphState, new: GraphState) -> set[str]:
    """The names of the routes that were true of the old state, and may not be of the new one."""
    if old.fingerprint == new.fingerprint:
        return set()
    if old.graph.zones != new.graph.zones or old.graph.directed != new.graph.directed:
        return set(footprints)
    if old.forbidden_turns != new.forbidden_turns:
        return set(footprints)
    gone, came = _changed_rows(old, new)
    changed = [old.pairs(gone), new.pairs(came)]
    if not new.graph.directed:
        changed += [old.pairs(gone, backwards=True), new.pairs(came, backwards=True)]
    changed_steps = np.unique(shortened(np.concatenate(changed)))

    # A route without any step depends on its ends alone, or on all of the graph. It is quickly solved.
    names = {name for name, each in footprints.items() if len(each.steps) == 0}
    names |= {name for name, each in footprints.items() if _share_a_step(each.steps, changed_steps)}
    others = {name: each for name, each in footprints.items() if name not in names}
    improvements = _improvements(old, gone, new, came)
    if others and improvements.sources:
        names |= _that_may_improve(others, improvements, new.frozen)
    if improvements.any_is_new:
        names |= _with_a_cut_healed(others, new.frozen)
        if new.graph.has_turns:
            names |= _with_a_parallel_cut(others, new.frozen)
    return names


def _changed_rows(old: GraphState, new: GraphState) -> tuple[Ints, Ints]:
    """The open rows that only the old state has, and those of the new. A new weight makes one of each."""
    if np.array_equal(old.snapshot.element_ids, new.snapshot.element_ids):  # the usual case needs no sorting
        is_gone = is_new = old.identities != new.identities
    else:
        is_gone = ~np.isin(old.identities, new.identities)
        is_new = ~np.isin(new.identities, old.identities)
    return (
        np.flatnonzero(is_gone & (old.graph.weight < np.inf)),
        np.flatnonzero(is_new & (new.graph.weight < np.inf)),
    )


def _share_a_step(steps: NDArray[np.uint32], others: NDArray[np.uint32]) -> bool:
    """Both ascend."""
    fewer, more = sorted((steps, others), key=len)
    return len(fewer) > 0 and bool((more.take(more.searchsorted(fewer), mode="clip") == fewer).any())


def _improvements(old: GraphState, gone: Ints, new: GraphState, came: Ints) -> _Improvements:
    """The rows that came, but for those which only stand for a lighter one between the same nodes."""
    old_weight = dict(zip(_roles(old, gone), old.graph.weight[gone].tolist(), strict=True))
    replaced = np.array([old_weight.get(role, math.inf) for role in _roles(new, came)])
    rows = came[new.graph.weight[came] < replaced]
    graph = new.graph
    sources = graph.keys.of(graph.tail[rows])
    targets = graph.keys.of(graph.head[rows])
    weights = graph.weight[rows]
    if not graph.directed:
        sources, targets, weights = sources + targets, targets + sources, np.tile(weights, 2)
    return _Improvements(sources, targets, weights, any_is_new=bool(np.isinf(replaced).any()))


def _roles(state: GraphState, rows: Ints) -> list[Any]:
    """They are equal for rows that can stand for each other. Parallel ones may differ in their turns."""
    pairs: list[int] = state.pairs(rows).tolist()
    if not state.graph.has_turns:
        return pairs
    return list(zip(pairs, state.snapshot.element_ids[rows].tolist(), strict=True))


def _that_may_improve(
    footprints: Mapping[str, Footprint], improvements: _Improvements, frozen: FrozenOracle
) -> set[str]:
    if len(footprints) * len(improvements.sources) > _MOST_ENTRIES:
        return set(footprints)
    oracle = frozen.oracle
    before = oracle.matrix([each.source for each in footprints.values()], improvements.sources)
    after = oracle.matrix(improvements.targets, [each.target for each in footprints.values()]).T
    best = (before + improvements.weights + after).min(axis=1)
    longest = np.array([each.longest for each in footprints.values()])
    noise = _NOISE * (abs(longest) + oracle.graph.arcs.rounding.potential_size)
    return {name for name, may in zip(footprints, best <= longest + noise, strict=True) if may}


def _with_a_cut_healed(footprints: Mapping[str, Footprint], frozen: FrozenOracle) -> set[str]:
    queries: list[tuple[str, list[tuple[Key, Key]], list[Key]]] = []
    for name, each in footprints.items():
        queries += [(name, [link], []) for link in each.cut_links]
        queries += [(name, [], [node]) for node in each.cut_nodes]
    distances = frozen.oracle.distances(
        [footprints[name].source for name, _, _ in queries],
        [footprints[name].target for name, _, _ in queries],
        failed_edges=[links for _, links, _ in queries],
        failed_nodes=[nodes for _, _, nodes in queries],
    )
    return {name for (name, _, _), distance in zip(queries, distances, strict=True) if distance < math.inf}


def _with_a_parallel_cut(footprints: Mapping[str, Footprint], frozen: FrozenOracle) -> set[str]:
    """A forbidden turn kept them off a link beside one without a detour. A new way may lead to that."""
    return {
        name
        for name, each in footprints.items()
        if any(len(frozen.overlay.edges_between(*link)) > 1 for link in each.cut_links)
    }
