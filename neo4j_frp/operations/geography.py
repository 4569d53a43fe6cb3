"""The `Geography` of either kind of network."""

from neo4j_frp.graph.geography import Geography, GraphGeography
from neo4j_frp.operations.network import FrozenNetwork, GraphNetwork


def geography_of(frozen: FrozenNetwork) -> Geography:
    if isinstance(frozen, GraphNetwork):
        return GraphGeography(frozen.graph)
    from neo4j_frp.database.frozen import FrozenOracle  # a command on a file never loads the driver
    from neo4j_frp.database.live_geography import LiveGeography

    assert isinstance(frozen, FrozenOracle)
    return LiveGeography(frozen)
