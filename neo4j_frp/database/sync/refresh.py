"""Get an oracle for a new state of the graph, in the cheapest way that is right.

1. Make the feed's edits in a working copy. The other steps all take time for the whole graph.
2. Patch the weights of the overlay in use, if only some rows got dearer or closed.
3. Lay the snapshot over the oracle in use, if nothing is new or cheaper than when that was built.
4. Give that oracle new weights, if its engine can take them.
5. Do 3 or 4 with the oracle in the cache.
6. Let search stand in. `OracleSync` then builds the engine again in the background.
"""

import threading
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.editing import edited_reading, patched_snapshot
from neo4j_frp.database.read.snapshot import Snapshot, take_snapshot
from neo4j_frp.database.sync.cache import Cache
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.database.sync.working_copy import WorkingCopy
from neo4j_frp.errors import InputError, NegativeCycleError
from neo4j_frp.graph import Graph
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.budget import within_free_memory
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import plan_oracle

Content: TypeAlias = Overlay | WorkingCopy

# The service's builds and all background ones take turns: each uses all cores, and plans as if it were alone.
BUILDING = threading.Lock()


def after_edits(in_use: Content, edits: Edits, spec: BuildSpec, cache: Cache) -> Content:
    """The content after some changes from the feed. Bad data changes nothing, and raises `InputError`."""
    working = in_use if isinstance(in_use, WorkingCopy) else WorkingCopy.of(in_use, spec.projection)
    edited = None if working is None else working.after(edits)
    if edited is not None:
        return edited
    if isinstance(in_use, WorkingCopy):
        return cheapest_overlay(in_use.snapshot.sorted(edits), spec, cache, in_use=in_use)

    patch = patched_snapshot(in_use.snapshot, edits)
    if patch is None:
        snapshot = take_snapshot(edited_reading(in_use.snapshot.as_reading(), edits), spec.projection)
    else:
        snapshot = patch.snapshot
        overlay = in_use.patched(snapshot, patch.changed_rows)
        if overlay is not None:
            return overlay
    return cheapest_overlay(snapshot, spec, cache, in_use=in_use)


def for_analyses(spec: BuildSpec, snapshot: Snapshot, last: Overlay) -> Overlay:
    """An overlay for a working copy's present state, from that for an earlier one. Steps 2 to 4, and 6."""
    before = last.snapshot
    if snapshot.ids is before.ids:  # the rows are the same
        is_changed = (snapshot.graph.weight != before.graph.weight) | (snapshot.closed != before.closed)
        overlay = last.patched(snapshot, np.flatnonzero(is_changed))
        if overlay is not None:
            return overlay
    return reuse(last.base, snapshot) or build("search", spec.options, snapshot)


def cheapest_overlay(snapshot: Snapshot, spec: BuildSpec, cache: Cache, *, in_use: Content | None) -> Overlay:
    """Steps 3 to 6."""
    if isinstance(in_use, WorkingCopy):
        in_use = in_use.last_overlay
    if in_use is not None:
        overlay = reuse(in_use.base, snapshot)
        if overlay is not None:
            return overlay

    # Any oracle that fits the snapshot is right, whoever built it and when.
    cached = cache.load()
    if cached is not None and cached.engine == spec.chosen_engine and cached._options == spec.options:
        overlay = reuse(cached, snapshot)
        if overlay is not None:
            return overlay

    overlay = build("search", spec.options, snapshot)
    if spec.chosen_engine == "search":
        cache.save(overlay.base)
    return overlay


def reuse(base: Oracle, snapshot: Snapshot) -> Overlay | None:
    """Lay the snapshot over the oracle, or else give that new weights. `None` if it must be built again."""
    had_zones = len(base.graph.zone_nodes) > 0
    has_zones = len(snapshot.graph.zone_nodes) > 0
    if had_zones != has_zones or base.graph.has_turns != snapshot.graph.has_turns:
        return None
    return Overlay.over(base, snapshot) or _overlay_on_new_oracle(base._refitted, snapshot)


def build(engine: str, options: OracleOptions, snapshot: Snapshot, only: str | None = None) -> Overlay:
    """Build from scratch. With `only`, the planner considers just that engine beside search."""
    overlay = _overlay_on_new_oracle(lambda graph: plan_oracle(graph, engine, options, only), snapshot)
    assert overlay is not None  # an oracle fits the snapshot that it was built from
    return overlay


def build_in_background(spec: BuildSpec, snapshot: Snapshot) -> Overlay:
    """The handle's own engine. Nobody has asked for it now, so it takes only memory that is free."""
    with within_free_memory():
        overlay = build(spec.requested_engine, spec.options, snapshot, only=spec.chosen_engine)
    if overlay.engine != spec.chosen_engine:
        raise InputError(overlay.base.reason)
    return overlay


def _overlay_on_new_oracle(make: Callable[[Graph], Oracle | None], snapshot: Snapshot) -> Overlay | None:
    """Closures stay out of the oracle, so that reopening is free, unless one breaks a negative cycle."""
    try:
        base = make(snapshot.graph)
    except NegativeCycleError:
        try:
            base = make(snapshot.open_graph)
        except NegativeCycleError as error:
            relationships = [snapshot.element_ids[int(edge)].decode() for edge in error.edges]
            raise NegativeCycleError(error.cycle, relationships, error.weight) from None
    if base is None:
        return None
    return Overlay.over(base, snapshot)
