"""Ways to get an oracle for a snapshot, cheapest first."""

import threading
from collections.abc import Callable

from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.sync.overlay import Overlay
from neo4j_frp.errors import InputError, NegativeCycleError
from neo4j_frp.graph import Graph
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.budget import within_free_memory
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import planned

# The service's builds and all background ones take turns: each uses all cores, and plans as if it were alone.
BUILDING = threading.Lock()


def reuse(base: Oracle, snapshot: Snapshot) -> Overlay | None:
    """Lay the snapshot over the oracle, or else give that new weights. `None` if it needs a new order."""
    if bool(len(base.graph.zone_nodes)) != bool(len(snapshot.graph.zone_nodes)):
        return None
    return Overlay.over(base, snapshot) or _view_by(base._refitted, snapshot)


def build(engine: str, options: OracleOptions, snapshot: Snapshot, only: str | None = None) -> Overlay:
    view = _view_by(lambda graph: planned(graph, engine, options, only), snapshot)
    assert view is not None
    return view


def build_in_background(recipe: BuildSpec, snapshot: Snapshot) -> Oracle:
    """The handle's own engine. Nobody has asked for it now, so it takes only memory that is free."""
    with within_free_memory():
        base = build(recipe.engine, recipe.options, snapshot, only=recipe.chosen).base
    if base.engine != recipe.chosen:
        raise InputError(base.reason)
    return base


def _view_by(make: Callable[[Graph], Oracle | None], snapshot: Snapshot) -> Overlay | None:
    """Closures stay out of the oracle, so that reopening is free, unless one breaks a negative cycle."""
    try:
        base = make(snapshot.graph)
    except NegativeCycleError:
        try:
            base = make(snapshot.open_graph)
        except NegativeCycleError as error:
            relationships = [snapshot.element_ids[int(edge)].decode() for edge in error.edges]
            raise NegativeCycleError(error.cycle, relationships, error.weight) from None
    return Overlay.over(base, snapshot) if base else None
