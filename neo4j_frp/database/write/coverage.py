"""Coverage as properties of relationships or nodes, beside any criticality under the same prefix."""

import math

from neo4j_frp.analysis import Coverage
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.names import check_name
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.write.criticality import ImpactRows
from neo4j_frp.database.write.records import CoverageRecord
from neo4j_frp.database.write.rows import of_one_type, refuse_projected_names
from neo4j_frp.errors import InputError


def check_coverage_request(prefix: str, groups: object, projection: Projection) -> None:
    if groups is not None:
        raise InputError("Only single relationships or nodes have a place to be stored. Leave out groups.")
    refuse_projected_names(prefix, CoverageRecord.names_under(check_name(prefix, "prefix")), projection)


class CoverageRows(ImpactRows):
    def __init__(
        self,
        server: Server,
        replica: Replica,
        result: Coverage,
        *,
        population: object,
        oracle: str,
        prefix: str,
    ) -> None:
        super().__init__(server, replica, result)
        graph = replica.overlay.snapshot.open_graph
        limit = result._options.limit
        self.record = CoverageRecord(
            oracle=oracle,
            prefix=prefix,
            fail=result.fail,
            fingerprint=graph.fingerprint,
            heap_bytes=self.heap_bytes,
            demand=result.demand,
            unreachable_demand=result.unreachable_demand,
            covered_demand=result.covered_demand,
            facilities=of_one_type(graph.keys.of(result._catchment.facilities)),
            max_cost=limit if limit < math.inf else None,
            inbound=result._options.inbound,
            population_property=population if isinstance(population, str) else None,
        )
