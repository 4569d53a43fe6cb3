"""Queries that sum up the stored routes for people. They only read."""

from typing import Final

from neo4j_frp.database.bolt.quoting import key_by_parameter

CONFIRMATIONS: Final = """MATCH (r:FrpRoute {oracle: $oracle, prefix: $prefix})
    RETURN collect([r.name, r.confirmedAt])"""

# For each route: its name and digest, how many inner nodes cut it off, and the ends of its worst link.
WEAK_POINTS: Final = """MATCH (d:FrpRouteDetail {oracle: $oracle, prefix: $prefix})
    WITH d, d.deltas AS deltas
    WITH d, reduce(worst = 0, i IN range(1, size(deltas) - 1) |
        CASE WHEN deltas[i] > deltas[worst] THEN i ELSE worst END) AS worst
    RETURN collect([d.name, d.digest, size([delta IN d.nodeDeltas[1..-1] WHERE delta = Infinity]),
        d.nodes[worst..worst + 2]])"""

# It scans. `$wanted` maps each route's name to true, as an interrupted write may have left other entries.
WORST_LINKS: Final = f"""MATCH ()-[x]->() WHERE x[$names] IS NOT NULL
    WITH x, x[$names] AS names, x[$deltas] AS deltas
    WHERE names IS :: LIST<STRING NOT NULL> AND deltas IS :: LIST<FLOAT NOT NULL>
    WITH x, [i IN range(0, size(names) - 1) WHERE $wanted[names[i]] | deltas[i]] AS deltas
    WITH x, size(deltas) AS routes, [delta IN deltas WHERE delta < Infinity] AS finite
    WITH x, routes, routes - size(finite) AS cuts, reduce(sum = 0.0, delta IN finite | sum + delta) AS extra
    WHERE cuts > 0 OR extra > 0
    RETURN elementId(x) AS id, {key_by_parameter("startNode(x)")} AS start,
        {key_by_parameter("endNode(x)")} AS end, routes, cuts, extra
    ORDER BY cuts DESC, extra DESC, start, end LIMIT $count"""
