"""The operations that the service offers over HTTP, and so to the plugin."""

from neo4j_frp.operations import (
    coverage,
    criticality,
    disjoint,
    distance,
    distances,
    matrix,
    nearest,
    paths,
    prices,
    remove_routes,
    route,
    table,
    write_coverage,
    write_criticality,
    write_routes,
    write_table,
)

SERVED = (
    distance.OPERATION,
    route.OPERATION,
    distances.OPERATION,
    matrix.OPERATION,
    nearest.OPERATION,
    table.OPERATION,
    paths.OPERATION,
    disjoint.OPERATION,
    prices.OPERATION,
    criticality.OPERATION,
    coverage.OPERATION,
    write_table.OPERATION,
    write_criticality.OPERATION,
    write_coverage.OPERATION,
    write_routes.OPERATION,
    remove_routes.OPERATION,
)
