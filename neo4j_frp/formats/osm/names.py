"""Name roads and junctions as people know them."""

from collections.abc import Sequence

from neo4j_frp.formats.osm.tags import Tags
from neo4j_frp.graph.properties import NAME
from neo4j_frp.kernels.csr import Ints

BETWEEN_NAMES = " / "


def road_name(tags: Tags) -> str | None:
    """Its name, or else that of its bridge or tunnel, or else its number."""
    return tags.get(NAME) or tags.get("bridge:name") or tags.get("tunnel:name") or tags.get("ref") or None


def junction_names(node_count: int, tail: Ints, head: Ints, streets: Sequence[Sequence[str]]) -> list[str]:
    """Name each junction after the streets that meet there. `streets` has the names of each edge.

    A junction with one street is not called by that street's bare name, which means the whole street.
    """
    streets_at: list[set[str]] = [set() for _ in range(node_count)]
    neighbours: list[set[int]] = [set() for _ in range(node_count)]
    for start, end, names in zip(tail.tolist(), head.tolist(), streets, strict=True):
        neighbours[start].add(end)
        neighbours[end].add(start)
        if len(names) == 1:  # of an edge with several, we cannot tell which holds at which end
            streets_at[start].update(names)
            streets_at[end].update(names)
    return [_name(sorted(names), len(others)) for names, others in zip(streets_at, neighbours, strict=True)]


def _name(streets: list[str], neighbour_count: int) -> str:
    if len(streets) != 1:
        return BETWEEN_NAMES.join(streets)
    return f"end of {streets[0]}" if neighbour_count == 1 else f"on {streets[0]}"
