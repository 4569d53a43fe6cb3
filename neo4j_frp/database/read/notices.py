"""Tell the user what we have assumed of their data, or doubt in it."""

import logging

from neo4j.time import Duration

from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.export import query_is_weighted
from neo4j_frp.database.read.reading import Reading
from neo4j_frp.database.read.snapshot import Snapshot
from neo4j_frp.database.read.working_snapshot import WorkingSnapshot
from neo4j_frp.errors import choices, short_repr, stored_repr
from neo4j_frp.graph.spellings import warn_of_lookalike_keys
from neo4j_frp.graph.symmetry import warn_of_doubled_links

log = logging.getLogger(__name__)


def tell_at_build(server: Server, projection: Projection, reading: Reading, snapshot: Snapshot) -> None:
    """What follows from the projection itself, or takes too long to look for at each refresh."""
    if projection.query is None:
        if projection.weight is None:
            choices.warning("No weight was given, so distances count relationships.")
    elif not query_is_weighted(server, projection):
        choices.warning("The query returns no column 'weight', so distances count relationships.")
    weight_types = set(map(type, reading.weights))
    if Duration in weight_types and not weight_types.isdisjoint({int, float}):
        log.warning("Some weights are durations and some are numbers, which are taken as seconds too.")
    graph = snapshot.graph
    if projection.key is not None:
        warn_of_lookalike_keys(graph.keys)
    if not projection.directed:
        warn_of_doubled_links(graph.tail, graph.head)


class ValueNotices:
    """What any commit may bring about. Each is said once, however often the graph is read again."""

    def __init__(self, oracle: str, projection: Projection) -> None:
        self._projection = projection
        self._oracle = short_repr(oracle)
        self._told_of_default = False
        self._told_of_closures = False

    def tell(self, snapshot: Snapshot | WorkingSnapshot) -> None:
        if snapshot.defaulted and not self._told_of_default:
            self._told_of_default = True
            choices.warning(
                "In %s, the default weight of %s stands in for a missing or unusable weight on %s of %s "
                "relationships.",
                self._oracle,
                self._projection.default_weight,
                f"{snapshot.defaulted:,}",
                f"{snapshot.relationship_count:,}",
            )
        if snapshot.unclear_closures and not self._told_of_closures:
            self._told_of_closures = True
            log.warning(
                "In %s, %s is neither true nor false on %s of the nodes and relationships, which count as "
                "open. One has %s. To close them, set it to true.",
                self._oracle,
                short_repr(self._projection.failed_property),
                f"{len(snapshot.unclear_closures):,}",
                stored_repr(snapshot.unclear_closures[0]),
            )
