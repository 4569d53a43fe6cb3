"""What the failure of each group of edges does to the trips from one origin.

A group's edges that are in the origin's tree are its *cuts*, and go by the positions of the nodes below them.
Only the nodes below a cut can get farther from the root, so the search stays in that *region*. It is that of
`search_below`, widened to several subtrees, which may lie side by side or one within another.
"""

from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.analysis.criticality.kernels.impact import POSITIONS_A_CALL, Loads, add_harm, is_loaded
from neo4j_frp.kernels.csr import NONE, Flags, Floats, Ids, Ints, first_at_least
from neo4j_frp.kernels.heap import pop, push
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.subtrees import Links, PreorderTree


class GroupEdges(NamedTuple):
    """The members of all groups, one group after another."""

    first_member: Ints  # group -> its first member; one more entry ends the last group
    edge: Ids  # member -> edge; ascending and without repeats in each group
    tail: Ids  # member -> node that its edge leaves
    head: Ids  # member -> node that its edge enters


class Region(NamedTuple):
    """Working memory for one group at a time. Between groups, no flag is set."""

    has_failed: Flags  # edge -> whether it is in the group
    is_waiting: Flags  # position -> whether it is in the region, and not settled yet
    cuts: Ids  # ascending, and then NONE
    tops: Ids  # the cuts that lie below no other


def new_region(node_count: int, edge_count: int) -> Region:
    return Region(
        has_failed=np.zeros(edge_count, np.bool_),
        is_waiting=np.zeros(node_count, np.bool_),
        cuts=np.empty(node_count + 1, np.uint32),
        tops=np.empty(node_count, np.uint32),
    )


@bare_kernel
def add_group_impacts(
    out: Links,
    into: Links,
    tree: PreorderTree,
    loads: Loads,
    groups: GroupEdges,
    region: Region,
    impact: Floats,
    first_group: int,
) -> int:
    """Add to the groups' rows of `impact`, from `first_group` on. Return the group to go on with."""
    group_count = len(groups.first_member) - 1
    searched = 0
    for group in range(first_group, group_count):
        if searched > POSITIONS_A_CALL:
            return group
        first = groups.first_member[group]
        end = groups.first_member[group + 1]
        cut_count = _find_cuts(out, tree, groups, first, end, region.cuts)
        tops = region.tops[: _find_tops(tree, region, cut_count)]
        if not _any_load_below(tree, loads, tops):
            continue

        for edge in groups.edge[first:end]:
            region.has_failed[edge] = True
        _search_region(out, into, tree, region, tops, cut_count)
        for edge in groups.edge[first:end]:
            region.has_failed[edge] = False

        for top in tops:
            subtree_end = _end_of(tree, top)
            add_harm(loads, top, subtree_end, tree.excess, impact[group])
            searched += np.int64(subtree_end) - np.int64(top)  # type: ignore[assignment]
    return group_count


@inline
def _end_of(tree: PreorderTree, position: Any) -> Any:
    """The position after the subtree at this one."""
    return tree.end[tree.order[position]]


@inline
def _find_cuts(out: Links, tree: PreorderTree, groups: GroupEdges, first: int, end: int, cuts: Ids) -> int:
    """Fill `cuts` for the members from `first` up to `end`, and return how many there are."""
    heap = tree.heap  # which sorts them
    count = 0
    for member in range(first, end):
        for node in (groups.head[member], groups.tail[member]):  # an undirected edge may be used either way
            position = tree.pre[node]
            if position != NONE and position != 0 and out.edge[tree.via[node]] == groups.edge[member]:
                count = push(heap, count, position, position)
    for place in range(count):
        cuts[place] = heap.item[0]
        pop(heap, count - place)
    cuts[count] = NONE
    return count


@inline
def _find_tops(tree: PreorderTree, region: Region, cut_count: int) -> int:
    """Fill `region.tops`, and return how many there are."""
    count = 0
    last_end = np.uint32(0)
    for cut in region.cuts[:cut_count]:
        if cut >= last_end:
            region.tops[count] = cut
            count += 1
            last_end = _end_of(tree, cut)
    return count


@inline
def _any_load_below(tree: PreorderTree, loads: Loads, tops: Ids) -> bool:
    for top in tops:  # noqa: SIM110 (a kernel cannot run a generator)
        if is_loaded(loads, top, _end_of(tree, top)):
            return True
    return False


@bare_kernel
def _search_region(
    out: Links, into: Links, tree: PreorderTree, region: Region, tops: Ids, cut_count: int
) -> None:
    """Fill `tree.excess` below the tops: Dijkstra's algorithm on excesses, from all arcs into the region."""
    for top in tops:
        tree.excess[top : _end_of(tree, top)] = np.inf
        region.is_waiting[top : _end_of(tree, top)] = True

    heap = tree.heap
    heap_size = 0
    for top in tops:
        heap_size = _enter_subtree(into, tree, region, top, heap_size)
    while heap_size > 0:
        excess = heap.key[0]
        position = heap.item[0]
        heap_size = pop(heap, heap_size)
        if region.is_waiting[position]:
            heap_size = _settle_branch(out, tree, region, cut_count, position, excess, heap_size)

    for top in tops:
        region.is_waiting[top : _end_of(tree, top)] = False  # those that are cut off


@inline
def _has_neighbour_outside(tree: PreorderTree, position: Any, start: Any, end: Any) -> bool:
    span = tree.neighbour_span
    return bool(span[position].lowest < start or span[position].highest >= end)


@inline
def _enter_subtree(into: Links, tree: PreorderTree, region: Region, top: Any, heap_size: int) -> int:
    """Push each node below a top, by its best arc from outside the region. Return the heap's new size."""
    end = _end_of(tree, top)
    for position in range(top, end):
        if not _has_neighbour_outside(tree, position, top, end):
            continue
        v = tree.order[position]
        best = np.inf
        for arc in range(into.first_out[v], into.first_out[v + 1]):
            u = into.head[arc]
            u_position = tree.pre[u]
            if u_position == NONE or region.is_waiting[u_position] or region.has_failed[into.edge[arc]]:
                continue
            best = min(best, tree.dist[u] + into.weight[arc])
        if best < np.inf:
            tree.excess[position] = best - tree.dist[v]
            heap_size = push(tree.heap, heap_size, tree.excess[position], position)
    return heap_size


@inline
def _settle_branch(
    out: Links, tree: PreorderTree, region: Region, cut_count: int, start: Any, excess: float, heap_size: int
) -> int:
    """Settle a node, and all that still hangs from it, with this excess. Return the heap's new size.

    That is its subtree without those of the cuts in it, and so a few *runs* of positions.
    """
    end = _end_of(tree, start)
    position = start
    while position < end:
        run_start = position
        next_cut = region.cuts[first_at_least(region.cuts, 0, cut_count, max(run_start, start + 1))]
        run_end = min(next_cut, end)
        while position < run_end:
            if not region.is_waiting[position]:
                position = _end_of(tree, position)  # all that hangs from it was settled with it
                continue
            tree.excess[position] = excess
            region.is_waiting[position] = False
            if _has_neighbour_outside(tree, position, run_start, run_end):
                heap_size = _relax_arcs(out, tree, region, position, run_start, run_end, heap_size)
            position = np.uint32(position + 1)
        if position == next_cut and position < end:
            position = _end_of(tree, position)
    return heap_size


@inline
def _relax_arcs(
    out: Links,
    tree: PreorderTree,
    region: Region,
    position: Any,
    run_start: Any,
    run_end: Any,
    heap_size: int,
) -> int:
    """Relax those arcs of a settled node that lead out of its run. Return the heap's new size."""
    u = tree.order[position]
    for arc in range(out.first_out[u], out.first_out[u + 1]):
        v = out.head[arc]
        v_position = tree.pre[v]
        if run_start <= v_position < run_end or v_position == NONE:
            continue
        if not region.is_waiting[v_position] or region.has_failed[out.edge[arc]]:
            continue
        through_u = tree.excess[position] + (tree.dist[u] + out.weight[arc] - tree.dist[v])
        if through_u < tree.excess[v_position]:
            tree.excess[v_position] = through_u
            heap_size = push(tree.heap, heap_size, through_u, v_position)
    return heap_size
