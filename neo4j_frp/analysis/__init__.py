"""What operators ask next: critical links, prices, alternatives, and many pairs at once."""

from neo4j_frp.analysis.criticality.groups import two_way_groups
from neo4j_frp.analysis.criticality.study import Criticality, criticality
from neo4j_frp.analysis.pairs.tables import replacement_rows, vickrey_prices
from neo4j_frp.analysis.paths.ranking import iter_shortest_paths, k_shortest_paths

__all__ = [
    "Criticality",
    "criticality",
    "iter_shortest_paths",
    "k_shortest_paths",
    "replacement_rows",
    "two_way_groups",
    "vickrey_prices",
]
