"""Ways to get an oracle for a snapshot, cheapest first."""

from collections.abc import Callable

from neo4j_frp.database.snapshot import Snapshot
from neo4j_frp.database.view import View
from neo4j_frp.errors import NegativeCycleError
from neo4j_frp.graph import Graph
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import planned


def reuse(base: Oracle, snapshot: Snapshot) -> View | None:
    """Lay the snapshot over the oracle, or else give that new weights. `None` if it needs a new order."""
    if bool(len(base.graph.zone_nodes)) != bool(len(snapshot.graph.zone_nodes)):
        return None
    return View.over(base, snapshot) or _view_by(base._refitted, snapshot)


def build(engine: str, options: OracleOptions, snapshot: Snapshot, only: str | None = None) -> View:
    view = _view_by(lambda graph: planned(graph, engine, options, only), snapshot)
    assert view is not None
    return view


def _view_by(make: Callable[[Graph], Oracle | None], snapshot: Snapshot) -> View | None:
    """Closures stay out of the oracle, so that reopening is free, unless one breaks a negative cycle."""
    try:
        base = make(snapshot.graph)
    except NegativeCycleError:
        try:
            base = make(snapshot.open_graph)
        except NegativeCycleError as error:
            relationships = [snapshot.element_ids[int(edge)].decode() for edge in error.edges]
            raise NegativeCycleError(error.cycle, relationships, error.weight) from None
    return View.over(base, snapshot) if base else None
