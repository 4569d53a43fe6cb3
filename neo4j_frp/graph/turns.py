"""Forbidden turns: how they are stated, checked and handed on. `junctions.py` has how they are obeyed.

A *turn* is a pair of edges, of which the second leaves the node that the first enters. A graph holds its
forbidden ones as an array with a row for each, sorted and without repeats.

Edges have no positions in Neo4j, in a data frame or in NetworkX. There an edge lists under `frpNoTurns` the
`frpTurnId` of each edge that may not follow it.
"""

import ast
import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr, stored_repr
from neo4j_frp.graph.columns import as_column, is_integer
from neo4j_frp.graph.keys import Keys
from neo4j_frp.graph.properties import NO_TURNS, TURN_ID, Property, items_of, unused_name
from neo4j_frp.graph.whole import as_integer_if_whole
from neo4j_frp.kernels.csr import Ids, Ints, frozen

log = logging.getLogger(__name__)

NONE_FORBIDDEN: Ids = frozen(np.empty((0, 2), np.uint32))


def in_order(pairs: Any) -> Ids:
    """Pairs of edges in the form that a graph holds."""
    if len(pairs) == 0:
        return NONE_FORBIDDEN
    return np.unique(np.array(pairs, np.uint32), axis=0)


def renumbered(turns: Ids, *, old_edges: Ints) -> Ids:
    """The same turns in a graph whose edge i was `old_edges[i]`. Those of an edge that is gone go with it."""
    if len(turns) == 0:
        return NONE_FORBIDDEN
    new_edge = np.full(max(turns.max(), old_edges.max(initial=0)) + 1, -1)
    new_edge[old_edges] = np.arange(len(old_edges))
    pairs = new_edge[turns]
    return in_order(pairs[(pairs >= 0).all(axis=1)])


def read_turns(given: Iterable[Any], tail: Ids, head: Ids, describe: Callable[[int], str]) -> Ids:
    """Check the user's pairs of positions. `describe` names an edge at the start of a sentence."""
    pairs = as_column(given, "forbidden_turns")
    for number, pair in enumerate(pairs):
        if not isinstance(pair, tuple | list) or len(pair) != 2 or not all(map(is_integer, pair)):
            raise InputError(
                f"Forbidden turn {number} is {short_repr(pair)}. Give the positions of two edges, such as "
                "(3, 7)."
            )
        if not all(0 <= edge < len(tail) for edge in pair):
            raise NotFoundError(
                f"Forbidden turn {number} is {short_repr(pair)}, but there are only {len(tail)} edges. "
                "Count their positions from 0."
            )
        edge, next_edge = pair
        if head[edge] != tail[next_edge]:
            raise InputError(
                f"Forbidden turn {number} is no turn. {describe(edge)} does not end where edge {next_edge} "
                "starts. Give the edge into the junction, and then the edge out of it."
            )
    return in_order(pairs)


def are_sound_turns(turns: Any, tail: Ids, head: Ids) -> bool:
    """Whether a saved array has the type, the shape and the values of a graph's forbidden turns."""
    if turns.dtype != np.uint32 or turns.ndim != 2 or turns.shape[1] != 2:
        return False
    if (turns >= len(tail)).any():
        return False
    return bool((head[turns[:, 0]] == tail[turns[:, 1]]).all())


def stated_turns(
    turn_ids: Mapping[int, Any],
    no_turns: Mapping[int, Any],
    *,
    tail: Ids,
    head: Ids,
    directed: bool,
    describe: Callable[[int], str],
) -> Ids:
    """The turns that the edges' `frpTurnId` and `frpNoTurns` forbid. Both are given by position.

    An id need only tell apart the edges that leave one node. If several of those share it, all are meant.
    """
    if no_turns and not directed:
        choices.warning("The graph is undirected, so the turns that %s forbids are allowed.", NO_TURNS)
        return NONE_FORBIDDEN

    leaving: defaultdict[tuple[int, str], list[int]] = defaultdict(list)  # node and id -> edges
    for edge, turn_id in turn_ids.items():
        leaving[int(tail[edge]), _as_text(turn_id)].append(edge)

    pairs = []
    unknown = []
    for edge, value in no_turns.items():
        for turn_id in _listed_ids(value):
            next_edges = leaving.get((int(head[edge]), _as_text(turn_id)), [])
            pairs += [(edge, next_edge) for next_edge in next_edges]
            if not next_edges:
                unknown.append((edge, turn_id))
    if unknown:
        edge, turn_id = min(unknown, key=lambda each: each[0])
        log.warning(
            "%s has %s in %s, but nothing that leaves its end has that %s. Such entries forbid nothing: %d.",
            describe(edge),
            stored_repr(turn_id),
            NO_TURNS,
            TURN_ID,
            len(unknown),
        )
    return in_order(pairs)


def turn_properties(turns: Ids, keys: Keys, tail: Ids, head: Ids) -> dict[str, Property]:
    """The reverse of `stated_turns`: two properties of all edges, or none if no turn is forbidden.

    An edge's id is the key of the node that it leads to, which tells a reader more than its position would.
    """
    if len(turns) == 0:
        return {}
    turn_ids: list[str | None] = [None] * len(tail)
    no_turns: list[list[str] | None] = [None] * len(tail)
    ids_at: defaultdict[int, set[str]] = defaultdict(set)  # parallel edges need different ones
    for edge, next_edge in turns.tolist():
        turn_id = turn_ids[next_edge]
        if turn_id is None:
            (key,) = keys.of([head[next_edge]])
            turn_id = unused_name(str(key), ids_at[tail[next_edge]])
            turn_ids[next_edge] = turn_id
            ids_at[tail[next_edge]].add(turn_id)
        no_turns[edge] = [*(no_turns[edge] or []), turn_id]
    return {TURN_ID: Property.of(turn_ids), NO_TURNS: Property.of(no_turns)}


def _listed_ids(value: Any) -> Iterable[Any]:
    """A CSV file has a list as its text, in JSON or as pandas writes it."""
    if isinstance(value, str) and value.startswith("["):
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            value = ast.literal_eval(value)
    return items_of(value)


def _as_text(turn_id: Any) -> str:
    """7, 7.0 and "7" are one id, since files and data frames turn each into the others."""
    return str(as_integer_if_whole(turn_id))
