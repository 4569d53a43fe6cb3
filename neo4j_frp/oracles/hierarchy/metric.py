"""Make a hierarchy's metric on all cores, and keep a writable one up to date with its graph."""

import math
from typing import Any

import numpy as np

from neo4j_frp.environment import core_count
from neo4j_frp.graph import Graph
from neo4j_frp.graph.editable import EditableGraph
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.pinned import machine_code, pin
from neo4j_frp.kernels.scratch import ScratchPool
from neo4j_frp.kernels.vectors import LANES, aligned_full
from neo4j_frp.oracles.hierarchy.kernels.changes import Changes, customize_changes, new_scratch
from neo4j_frp.oracles.hierarchy.kernels.customize import (
    Customization,
    customize_rows,
    new_row,
)
from neo4j_frp.oracles.hierarchy.kernels.structure import CHOICE, SHORT_EXACT_BELOW, Metric
from neo4j_frp.oracles.hierarchy.skeleton import Skeleton
from neo4j_frp.workers import on_all_cores

# A metric has short floats only if its shortcuts weigh less than this, so that hardly any distance is too
# long for them. The search answers one that is.
SHORT_LIMIT = SHORT_EXACT_BELOW / 4

# To work out one shortcut after a change takes about as long as a full customization spends on so many arcs.
_ARCS_PER_STEP = 2
_LEAST_STEPS = 1000  # so many take no longer than to start a full customization
_STEPS_PER_CHANGE = 80  # on roads, when there are thousands of changes


def customize(skeleton: Skeleton, graph: Graph) -> Metric:
    """A new, writable metric, in time linear in the number of triangles. Each edge must have an arc."""
    dtype = np.float32 if suits_short_floats(graph.arcs.forward.weight) else np.float64
    return _customize_all(skeleton, graph, _new_metric(skeleton, dtype))


def suits_short_floats(weights: Floats) -> bool:
    """Whether a metric with short floats can hold edges of these weights."""
    is_small_and_whole = (weights < SHORT_LIMIT) & (weights == np.floor(weights))
    return bool((is_small_and_whole | (weights == np.inf)).all())


def is_short(metric: Metric) -> bool:
    return bool(metric.weight.dtype == np.float32)


def read_only(metric: Metric) -> Metric:
    return Metric._make(frozen(array.view()) for array in metric)


class EditableMetric:
    """A copy of a metric that changes with the weights of an editable graph.

    Attributes:
        metric: It is replaced by one of doubles when short floats no longer serve.
    """

    def __init__(self, skeleton: Skeleton, editable: EditableGraph, original: Metric) -> None:
        self._skeleton = skeleton
        self._editable = editable
        arcs_per_core = len(skeleton.topology.below) // core_count()
        self._most_steps = max(_LEAST_STEPS, arcs_per_core // _ARCS_PER_STEP)
        self._scratch = new_scratch(self._most_steps, skeleton.height, skeleton.most_lower_neighbours)
        copy = _with_weights_as(original, original.weight.dtype)
        choice = original.choice.view(np.uint32).copy().view(CHOICE)  # numpy copies records field by field
        self._adopt(copy._replace(choice=choice, has_edge=original.has_edge.copy()))

    def set_weights(self, edges: Ids, weights: Floats) -> None:
        """Change the graph, and customize what depends on those edges."""
        graph = self._editable.graph
        self._editable.set_weights(edges, weights)
        if is_short(self.metric) and not suits_short_floats(weights):
            self._adopt(_with_weights_as(self.metric, np.float64))

        if len(edges) * _STEPS_PER_CHANGE <= self._most_steps:
            heaviest = self._code(self._job, np.ascontiguousarray(edges, np.uint32))
            if not math.isnan(heaviest) and _can_hold(self.metric, heaviest):
                return
        self._adopt(_customize_all(self._skeleton, graph, self.metric))

    def _adopt(self, metric: Metric) -> None:
        self.metric = metric
        graph = self._editable.graph
        job = Changes(
            topology=self._skeleton.topology,
            layout=self._skeleton.layout,
            metric=metric,
            forward=graph.arcs.forward,
            tail=graph.tail,
            head=graph.head,
            directed=graph.directed,
            most_steps=self._most_steps,
            scratch=self._scratch,
        )
        self._job = pin(job)
        self._code = machine_code(customize_changes, self._job, np.empty(0, np.uint32))


def _can_hold(metric: Metric, weight: float) -> bool:
    return weight < SHORT_LIMIT or not is_short(metric)


def _new_metric(skeleton: Skeleton, dtype: Any) -> Metric:
    shortcut_count = 2 * len(skeleton.topology.below)
    return Metric(
        weight=np.full(shortcut_count + LANES, np.inf, dtype),
        slot_weight=aligned_full((2, len(skeleton.layout.slot_arc)), np.inf, dtype),
        choice=np.empty(shortcut_count, CHOICE),
        has_edge=np.empty(shortcut_count, np.bool_),
    )


def _with_weights_as(metric: Metric, dtype: Any) -> Metric:
    """A metric with a copy of the weights, which shares the other arrays."""
    slot_weight = aligned_full(metric.slot_weight.shape, np.inf, dtype)
    slot_weight[:] = metric.slot_weight
    return metric._replace(weight=metric.weight.astype(dtype), slot_weight=slot_weight)


def _new_job(skeleton: Skeleton, graph: Graph, metric: Metric) -> Customization:
    job = Customization(
        topology=skeleton.topology,
        layout=skeleton.layout,
        metric=metric,
        forward=graph.arcs.forward,
        backward=graph.arcs.backward,
        row=new_row(skeleton.height, metric.weight.dtype),
    )
    return pin(job)


def _customize_all(skeleton: Skeleton, graph: Graph, metric: Metric) -> Metric:
    """Work out every row. Return the metric, or one of doubles that has taken its place."""
    for tasks in skeleton.stages:
        heaviest = _customize_stage(skeleton, graph, metric, tasks)
        if not _can_hold(metric, heaviest):
            metric = _with_weights_as(metric, np.float64)
            _customize_stage(skeleton, graph, metric, tasks)
    return metric


def _customize_stage(skeleton: Skeleton, graph: Graph, metric: Metric, tasks: list[Ids]) -> float:
    """Return the greatest finite weight in the stage's rows."""
    jobs = ScratchPool()
    heaviest = []

    def customize_task(task: int) -> None:
        job = jobs.borrow(_new_job, skeleton, graph, metric)
        heaviest.append(customize_rows(job, tasks[task]))
        jobs.give_back(_new_job, job)

    on_all_cores("Customizing the hierarchy", len(tasks), customize_task)
    return max(heaviest)
