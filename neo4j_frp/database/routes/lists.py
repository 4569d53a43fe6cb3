"""The two parallel lists on a relationship: the names of the routes that use it, and what its failure adds.

An *entry* is one name with its delta. Lists of any other shape are the user's own, and are never changed.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from neo4j_frp.database.bolt.route_queries import ListQueries
from neo4j_frp.database.bolt.server import Run, single_value
from neo4j_frp.database.routes.solved import SolvedRoute
from neo4j_frp.database.write import rows
from neo4j_frp.database.write.records import in_chunks
from neo4j_frp.errors import InputError, short_repr, stored_repr
from neo4j_frp.graph import Key

ROUTE_SUFFIXES = ("Routes", "Deltas")
MOST_RELATIONSHIPS = 4000  # in one transaction, so that nobody waits long for their locks

_BYTES_AN_ENTRY = 112  # of the server's heap, and 3 for each character of the name


class Edit(NamedTuple):
    """The entries to add to one relationship, if it still has these ends. The query reads it as a list."""

    element_id: str
    source: Key | None
    target: Key | None
    names: list[str]
    deltas: list[float]


@dataclass
class Holdings:
    """What some relationships hold today, by their element ids. Those without lists are left out."""

    lengths: dict[str, int] = field(default_factory=dict)
    deltas: dict[str, dict[str, float]] = field(default_factory=dict)  # by a route's name, and then by id


class Lists:
    """Those under one prefix. `key` is the projection's, with which the ends of relationships are read."""

    def __init__(self, prefix: str, key: str | None) -> None:
        self.property_names = [prefix + suffix for suffix in ROUTE_SUFFIXES]
        self._prefix = prefix
        self._key = key
        self._queries = ListQueries(*self.property_names)

    def check_unused(self, run: Run) -> None:
        """Before the first route. It scans all relationships."""
        for found in run(self._queries.any_with_a_list, key=self._key):
            raise self._taken(found["ends"])

    def inspect(
        self, run: Run, ids: Collection[str], names: Iterable[str], *, to_write: Collection[str]
    ) -> Holdings:
        """Read the lengths, and the entries of these routes. Refuse the user's own lists among `to_write`."""
        wanted = _as_map(names)
        holdings = Holdings(deltas={name: {} for name in wanted})
        for chunk in in_chunks(list(ids)):
            records = run(self._queries.inspect, ids=chunk, wanted=wanted, key=self._key)
            for element_id, *found in single_value(records):
                if len(found) == 2:
                    holdings.lengths[element_id], entries = found
                    for name, delta in entries:
                        holdings.deltas[name][element_id] = delta
                elif element_id in to_write:
                    raise self._taken(found[0])
        return holdings

    def holders(self, run: Run, names: Iterable[str]) -> dict[str, int]:
        """The length of the lists of each relationship that holds one of these routes. It scans."""
        return {found["id"]: found["size"] for found in run(self._queries.holders, wanted=_as_map(names))}

    def edit(self, run: Run, edits: Sequence[Edit], *, dropped: Iterable[str]) -> list[Edit]:
        """Take out the dropped routes' entries, and add the edits'. Return the edits that failed."""
        parameters = {"dropped": _as_map(dropped), "key": self._key}
        done = set()
        for batch in in_batches(edits, lengths={}, name_length=0):
            done.update(single_value(run(self._queries.edit, rows=list(map(list, batch)), **parameters)))
        return [edit for edit in edits if edit.names and edit.element_id not in done]

    def _taken(self, ends: list[Any]) -> InputError:
        names = " or ".join(map(short_repr, self.property_names))
        return InputError(
            f"The prefix {short_repr(self._prefix)} would overwrite your own property {names} on the "
            f"relationship from {stored_repr(ends[0])} to {stored_repr(ends[1])}. Choose another prefix."
        )


def additions(routes: Sequence[SolvedRoute]) -> list[Edit]:
    """An edit for each relationship of these routes, which were solved together. Neighbours come together."""
    frozen = routes[0].moment.frozen
    graph = frozen.oracle.graph
    edges = np.concatenate([route.table.edges for route in routes])
    order = edges.argsort(kind="stable")
    route_names = np.array([route.name for route in routes], object)
    names = route_names.repeat([len(route.table.edges) for route in routes])[order].tolist()
    deltas = np.concatenate([route.table.deltas for route in routes])[order].tolist()
    distinct, starts = np.unique(edges[order], return_index=True)

    columns = zip(
        frozen.overlay.element_ids(distinct.astype(np.int64)),
        graph.keys.of(graph.tail[distinct]),
        graph.keys.of(graph.head[distinct]),
        starts.tolist(),
        [*starts[1:].tolist(), len(edges)],
        strict=False,  # without any edge, the last column is still one long
    )
    edits: dict[str, Edit] = {}
    for element_id, source, target, start, stop in columns:
        # A query may return one relationship in both directions, which makes it two edges.
        edit = edits.setdefault(element_id, Edit(element_id, source, target, [], []))
        edit.names.extend(names[start:stop])
        edit.deltas.extend(deltas[start:stop])
    return list(edits.values())


def removal(element_id: str) -> Edit:
    return Edit(element_id, source=None, target=None, names=[], deltas=[])


def heap_bytes(length: int, name_length: int) -> int:
    """About what a transaction needs to rewrite one relationship's lists, if they get so long."""
    return 2 * rows.BYTES_A_ROW + length * (_BYTES_AN_ENTRY + 3 * name_length)


def in_batches(edits: Iterable[Edit], lengths: dict[str, int], name_length: int) -> Iterator[list[Edit]]:
    """As many at a time as one short transaction takes."""

    def heap_bytes_of(edit: Edit) -> int:
        return heap_bytes(lengths.get(edit.element_id, 0) + len(edit.names), name_length)

    return rows.batched(edits, heap_bytes_of, most_items=MOST_RELATIONSHIPS)


def _as_map(names: Iterable[str]) -> dict[str, bool]:
    return dict.fromkeys(names, True)
