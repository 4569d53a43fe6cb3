"""The nearest facility on a live oracle, whose nodes may be closed, or left out by a query."""

from collections.abc import Iterable

from neo4j_frp.database.naming import Naming, NodeName
from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.columns import as_column
from neo4j_frp.oracles import Oracle, failed_nodes_of
from neo4j_frp.oracles.nearest import NearestRows, nearest


def live_nearest(
    naming: Naming,
    oracle: Oracle,
    captions: Captions,
    facilities: Iterable[NodeName],
    *,
    max_cost: float | None,
    inbound: bool,
    targets: Iterable[NodeName] | None,
) -> NearestRows:
    """With `targets`, only those nodes have rows."""
    keys = _keys_in_graph(naming, facilities, "facilities")
    is_closed = naming.content.snapshot.node_closed[naming.graph.keys.nodes(keys)].tolist()
    return nearest(
        oracle.graph,
        failed_nodes_of(oracle),
        [key for key, closed in zip(keys, is_closed, strict=True) if not closed],
        max_cost,
        inbound,
        targets=None if targets is None else _keys_in_graph(naming, targets, "targets"),
        captions=captions,
    )


def _keys_in_graph(naming: Naming, names: Iterable[NodeName], argument: str) -> list[Key]:
    """A node that a query leaves out is cut off, even from itself."""
    return [key for key in naming.end_keys(as_column(names, argument)) if key in naming.graph.keys]
