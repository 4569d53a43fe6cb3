"""What loads and alternates share. Both are computed on the snapshot's graph, whose edges are its rows."""

from collections.abc import Iterator
from contextlib import contextmanager

from neo4j_frp.analysis.loads.network import UnusableEdge
from neo4j_frp.database.live_criticality import LiveState
from neo4j_frp.database.naming import Naming
from neo4j_frp.errors import InputError


def element_ids_by_row(naming: Naming) -> list[str]:
    return list(map(bytes.decode, naming.replica.overlay.snapshot.element_ids.tolist()))


@contextmanager
def naming_relationships(naming: Naming) -> Iterator[None]:
    """An error about a weight or a capacity is to name the relationship, and not its row."""
    try:
        yield
    except UnusableEdge as error:
        element_id = element_ids_by_row(naming)[error.edge]
        raise InputError(f"The relationship {element_id}, {error.problem}") from None


def refuse_four_directions(state: LiveState) -> None:
    """Each direction would pass for two parallel links."""
    if state.holds_a_relationship_twice and not state.naming.graph.directed:
        raise InputError(
            "The projection is undirected, and its query returns a relationship in both directions too. "
            "Return each once, or make it directed."
        )
