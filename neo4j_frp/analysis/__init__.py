"""Questions beyond one distance: critical links, coverage, prices, alternative routes, many pairs at once."""

from neo4j_frp.analysis.coverage.result import Coverage
from neo4j_frp.analysis.coverage.study import coverage
from neo4j_frp.analysis.criticality.groups import two_way_groups
from neo4j_frp.analysis.criticality.result import Criticality, Impact, Trip
from neo4j_frp.analysis.criticality.study import criticality
from neo4j_frp.analysis.disjoint.routes import disjoint_paths
from neo4j_frp.analysis.loads.alternates import Alternate, Alternates, loop_free_alternates
from neo4j_frp.analysis.loads.result import Loads
from neo4j_frp.analysis.loads.rows import FailureLoad, LinkLoad, MovedDemand
from neo4j_frp.analysis.loads.study import link_loads
from neo4j_frp.analysis.pairs.tables import replacement_rows
from neo4j_frp.analysis.pairs.vickrey import vickrey_prices
from neo4j_frp.analysis.paths.ranking import iter_shortest_paths, k_shortest_paths
from neo4j_frp.analysis.routes.named import StoredRoute

__all__ = [
    "Alternate",
    "Alternates",
    "Coverage",
    "Criticality",
    "FailureLoad",
    "Impact",
    "LinkLoad",
    "Loads",
    "MovedDemand",
    "StoredRoute",
    "Trip",
    "coverage",
    "criticality",
    "disjoint_paths",
    "iter_shortest_paths",
    "k_shortest_paths",
    "link_loads",
    "loop_free_alternates",
    "replacement_rows",
    "two_way_groups",
    "vickrey_prices",
]
