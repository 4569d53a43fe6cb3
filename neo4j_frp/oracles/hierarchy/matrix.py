"""A hierarchy's matrices: select the nodes, and share the sweeps of `kernels/downward.py` among the cores."""

import math

import numpy as np

from neo4j_frp.graph import Graph
from neo4j_frp.kernels.csr import NONE, Floats, Ids
from neo4j_frp.kernels.pinned import pin
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.kernels.vectors import LANES, aligned_full, whole_vectors
from neo4j_frp.oracles.hierarchy.kernels.downward import (
    GROUP,
    Descent,
    Labels,
    Selection,
    copy_arcs,
    select,
    sweep_group,
    sweep_one,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import DOWN, UP, Metric
from neo4j_frp.oracles.hierarchy.metric import is_short
from neo4j_frp.oracles.hierarchy.skeleton import Skeleton
from neo4j_frp.oracles.matrix import fill_rows_by_search, to_own_weights
from neo4j_frp.workers import on_all_cores

LEAST_GROUP = 6  # fewer starts are swept one at a time, which needs no copy of the arcs


def matrix_by_sweeps(
    skeleton: Skeleton, metric: Metric, graph: Graph, sources: Ids, targets: Ids | None
) -> Floats:
    """The metric must have the graph's weights. Whichever side has fewer nodes gives the starts."""
    matrix = np.empty((len(sources), graph.node_count if targets is None else len(targets)))
    is_forward = targets is None or len(sources) <= len(targets)
    if targets is None or is_forward:
        starts, ends, rows = sources, targets, matrix
    else:
        starts, ends, rows = targets, sources, matrix.T

    rank = skeleton.topology.rank
    end_ranks = rank if ends is None else rank[ends]
    descent = Descent(
        layout=skeleton.layout,
        up_weight=metric.slot_weight[UP if is_forward else DOWN],
        down_weight=metric.slot_weight[DOWN if is_forward else UP],
        selected=_all_ranks(skeleton) if ends is None else _with_ancestors(skeleton, end_ranks),
        out=matrix.reshape(-1),
        start_step=rows.strides[0] // rows.itemsize,
        end_step=rows.strides[1] // rows.itemsize,
    )
    sweep = _sweep_each if len(starts) < LEAST_GROUP else _sweep_groups
    long_rows = sweep(pin(descent), skeleton, rank[starts], end_ranks)

    if is_short(metric):  # it may have rounded those
        csr = graph.arcs.forward if is_forward else graph.arcs.backward
        nodes = np.arange(graph.node_count, dtype=np.uint32) if ends is None else ends
        for part in long_rows:
            fill_rows_by_search(csr, starts[part], nodes, rows[part])
    to_own_weights(graph, sources, targets, matrix)
    return matrix


def _all_ranks(skeleton: Skeleton) -> Ids:
    return np.arange(len(skeleton.topology.parent) - 1, -1, -1, dtype=np.uint32)


def _with_ancestors(skeleton: Skeleton, ranks: Ids) -> Ids:
    selected = np.empty(min(len(skeleton.topology.parent), len(ranks) * skeleton.height), np.uint32)
    descending = np.sort(ranks)[::-1].copy()
    last_at_depth = np.full(skeleton.height, NONE, np.uint32)
    return selected[: select(pin(skeleton.layout), descending, last_at_depth, selected)]


def _sweep_each(descent: Descent, skeleton: Skeleton, start_ranks: Ids, end_ranks: Ids) -> list[slice]:
    """Fill in the matrix. Return the starts that have an entry which is too long for short floats."""
    selected_count = len(descent.selected)
    if selected_count == len(skeleton.topology.parent):
        end_places = np.uint32(selected_count - 1) - end_ranks
    else:
        end_places = (selected_count - 1 - descent.selected[::-1].searchsorted(end_ranks)).astype(np.uint32)
    long_rows = []

    def sweep(number: int) -> None:
        labels = _new_labels(descent, size=whole_vectors(skeleton.height), spare_size=selected_count)
        if sweep_one(descent, labels, int(start_ranks[number]), number, end_places):
            long_rows.append(slice(number, number + 1))

    on_all_cores("Sweeping the hierarchy", len(start_ranks), sweep)
    return long_rows


def _sweep_groups(descent: Descent, skeleton: Skeleton, start_ranks: Ids, end_ranks: Ids) -> list[slice]:
    """Act as `_sweep_each`, for a group of starts at a time."""
    selection = _selection(descent, end_ranks)
    scratch = ScratchPool()
    long_rows = []

    def sweep(group: int) -> None:
        part = slice(group * GROUP, (group + 1) * GROUP)
        labels = scratch.borrow(_new_labels, descent, GROUP * skeleton.height, whole_vectors(skeleton.height))
        if sweep_group(descent, selection, labels, start_ranks[part], part.start):
            long_rows.append(part)
        scratch.give_back(_new_labels, labels)

    on_all_cores("Sweeping the hierarchy", math.ceil(len(start_ranks) / GROUP), sweep)
    return long_rows


def _selection(descent: Descent, end_ranks: Ids) -> Selection:
    nodes = descent.layout.nodes.take(descent.selected)
    widths = np.where(nodes["first_block"] < descent.layout.wide_count, LANES, 1)
    slot_count = int((widths * (nodes["end_block"] - nodes["first_block"])).sum())
    end_number = end_ranks.argsort()[::-1].astype(np.uint32)
    selection = Selection(
        depth=np.empty(len(nodes), np.uint32),
        first_arc=np.empty(len(nodes) + 1, np.uint32),
        upper_label=np.empty(slot_count, np.uint32),
        weight=np.empty(slot_count, descent.down_weight.dtype),
        end_rank=np.append(end_ranks[end_number], np.uint32(NONE)),
        end_number=end_number,
    )
    selection = pin(selection)
    copy_arcs(descent, selection)
    return selection


def _new_labels(descent: Descent, size: int, spare_size: int) -> Labels:
    dtype = descent.down_weight.dtype
    labels = Labels(
        ancestor=aligned_full((size,), NONE, np.uint32),
        up=aligned_full((size,), np.inf, dtype),
        down=aligned_full((size,), np.inf, dtype),
        spare=np.empty(spare_size, dtype),
        lanes=np.empty(LANES, dtype),
    )
    return pin(labels)
