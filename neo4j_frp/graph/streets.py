"""The edges of a street, by its name or by the id of one of its ways in OpenStreetMap."""

import re
from collections.abc import Iterable
from typing import Any

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph.details import WAY_ID
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.node_names import folded, suggest_similar
from neo4j_frp.graph.properties import NAME, items_of
from neo4j_frp.graph.selection import PropertyReader

_WAY = re.compile(r"(?:way/?|w)? *(?P<id>-?[0-9]{1,18})", re.IGNORECASE)  # as editors and addresses have it


def edges_of_street(properties: PropertyReader, text: str) -> list[Any]:
    """Every edge with this name, in any spelling that is `folded` alike. An edge may have a list of names."""
    values = properties.of_edges(NAME)
    if not values:
        raise NotFoundError(f"No link has a name, so none is called {short_repr(text)}. Use --fail-edge.")
    names = {str(name) for value in values.values() for name in items_of(value)}
    wanted = folded(text)
    spellings = {name for name in names if wanted and folded(name) == wanted}
    if not spellings:
        advice = " For a way's id, use --fail-way." if _WAY.fullmatch(text) else " Check the spelling."
        raise NotFoundError(
            f"No street is called {short_repr(text)}.{suggest_similar(text, names) or advice}"
        )
    return [edge for edge, value in values.items() if not spellings.isdisjoint(map(str, items_of(value)))]


def edges_of_way(properties: PropertyReader, text: str) -> list[Any]:
    way = _WAY.fullmatch(text.strip())
    if way is None:
        raise InputError(f"A way's id is a number, not {short_repr(text)}. For a name, use --fail-street.")
    values = properties.of_edges(WAY_ID)
    if not values:
        raise NotFoundError(f"No link has the property {WAY_ID}, which holds its way. Use --fail-edge.")
    way_id = int(way["id"])
    wanted = (way_id, str(way_id))
    edges = [edge for edge, value in values.items() if any(each in wanted for each in items_of(value))]
    if not edges:
        raise NotFoundError(
            f"No link is part of the way {way_id}. Check the id, and that the profile takes that way."
        )
    return edges


def count_stretches(links: Iterable[tuple[Key, Key]]) -> int:
    """Into how many parts some links fall, if those with a common end are joined.

    >>> count_stretches([(1, 2), (3, 2), (7, 8)])
    2
    """
    from scipy.cluster.hierarchy import DisjointSet

    stretches = DisjointSet()
    for start, end in links:
        stretches.add(start)
        stretches.add(end)
        stretches.merge(start, end)
    return int(stretches.n_subsets)
