"""Add an edge for the way back along each row of a table that can be travelled in reverse.

Edge i stays row i, and the added edges come after all rows.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.errors import choices
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.properties import REVERSED, Property, take
from neo4j_frp.graph.symmetry import has_opposite, has_opposite_of_weight, is_mostly_true
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints


class WaysBack(NamedTuple):
    """What a table says of travel from its rows' targets to their sources."""

    rows: Ints  # those that allow it, ascending
    weights: list[Any]  # for each of those rows, of the way back
    said_by: str  # the columns, for messages
    is_about_streets: bool  # the columns say what a street allows, which may have a row for each direction
    may_be_undirected: bool  # the columns call each single row undirected, and the user has not objected
    opposite_names: Mapping[str, str]  # properties that trade places on the way back: time_ab and time_ba


def are_listed_already(
    ways_back: WaysBack, tail: Ids, head: Ids, *, weight: Floats, back_weight: Floats
) -> Flags:
    """For each way back, whether it needs no edge, since the table has a row for each direction anyway.

    That must be the rule in the table. Where it is the exception, such rows are two parallel links.
    """
    rows = ways_back.rows
    tail = tail[rows]
    head = head[rows]
    is_listed = has_opposite(tail, head)
    if is_mostly_true(is_listed[tail != head]) and not ways_back.is_about_streets:  # whose times may differ
        is_listed = has_opposite_of_weight(tail, head, weight=weight[rows], wanted=back_weight)
    if is_mostly_true(is_listed[tail != head]):
        return is_listed
    return np.zeros(len(rows), np.bool_)


def say_what_is_added(ways_back: WaysBack, *, added_count: int, closed_count: int) -> None:
    facts = []
    if added_count > 0:
        facts.append(f"Edges added for the way back: {added_count:,}.")
    if len(ways_back.rows) > added_count:
        facts.append(f"Rows whose way back is a row already: {len(ways_back.rows) - added_count:,}.")
    if closed_count > 0:
        facts.append(f"Rows that are closed from source to target: {closed_count:,}.")
    if facts:
        choices.warning("Directions are read from %s. %s", ways_back.said_by, " ".join(facts))


def with_added_edges(details: Details, ways_back: WaysBack, *, row_count: int, added: Ints) -> Details:
    """Give the edges that are added along these rows the rows' names and properties."""
    row_of_edge = np.concatenate([np.arange(row_count), added])
    properties = {}
    for name, forward in details.edge_properties.items():
        backward = details.edge_properties.get(ways_back.opposite_names.get(name, name), forward)
        properties[name] = forward.followed_by(backward.at(added))
    properties[REVERSED] = Property(lambda: [False] * row_count + [True] * len(added))
    names = None if details.edge_names is None else take(details.edge_names, row_of_edge)
    return details._replace(edge_names=names, edge_properties=properties)
