"""Make a reading usable that commits have overlapped, by asking again about the nodes in doubt.

Such a reading can hold things that were never in the database: a key twice, on a deleted node and on its
successor; no key or weight, on something that was being deleted; or a relationship to the wrong node, because
Neo4j gave a deleted node's id to a new one. Left in, they would be errors or wrong routes.
"""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read import chunks, export
from neo4j_frp.database.read.reading import MISSING, Reading
from neo4j_frp.graph.keys import is_key

_MOST_ROUNDS = 5  # a flaw that outlasts them is in the data


def mended(server: Server, projection: Projection, reading: Reading, *, earlier: Reading) -> Reading:
    """The reading without such flaws. `earlier` is one that ended before it began."""
    # A relationship's ends are sure if they had the same keys before and after it was read. A query's nodes
    # are read after its relationships, and a label's before them.
    if projection.query is None:
        other_keys = _keys_by_id(export.read_nodes(server, projection))
    else:
        other_keys = _keys_by_id(earlier)
    keys = _keys_by_id(reading)
    doubtful = {id for id in keys.keys() | other_keys.keys() if keys.get(id) != other_keys.get(id)}
    lasting_gaps = _gaps(earlier)

    for _ in range(_MOST_ROUNDS):
        doubtful |= {node for node, _ in _gaps(reading) - lasting_gaps}
        doubtful |= _repeats(reading, projection)
        if projection.query is not None:
            doubtful |= _loose_ends(reading)
        if not doubtful:
            break
        before = reading
        reading = _read_again(server, projection, reading, doubtful)
        if len(doubtful) > chunks.CHUNK:  # too many to be chance, and too costly to ask about again
            break
        doubtful = set()
        if projection.query is not None:  # a node that is new to us came with only some of its rows
            doubtful = set(np.setdiff1d(reading.node_ids, before.node_ids).tolist())
    return reading


def _read_again(server: Server, projection: Projection, reading: Reading, doubtful: set[int]) -> Reading:
    """Replace these nodes and their relationships. A node is also sought by key, as it may be a new one."""
    ids = sorted(doubtful)
    in_doubt = np.isin(reading.node_ids, ids)
    keys = [reading.node_keys[node] for node in np.flatnonzero(in_doubt).tolist()]
    fresh = export.read_around(server, projection, ids=ids, keys=list(filter(is_key, keys)))

    fresh_rows = set(fresh.element_ids.tolist())
    old_rows = np.array([id in fresh_rows for id in reading.element_ids.tolist()], np.bool_)
    old_rows |= np.isin(reading.sources, ids) | np.isin(reading.targets, ids)
    old_nodes = in_doubt | np.isin(reading.node_ids, fresh.node_ids)
    return reading.only(nodes=~old_nodes, rows=~old_rows).plus(fresh)


def _keys_by_id(reading: Reading) -> dict[int, Any]:
    return dict(zip(reading.node_ids.tolist(), reading.node_keys, strict=True))


def _gaps(reading: Reading) -> set[tuple[int, bytes | None]]:
    """Each missing value, as a node's id and, if the gap is in one of its relationships, that one's id."""
    gaps: set[tuple[int, bytes | None]] = set()
    for node, key in enumerate(reading.node_keys):
        if key == MISSING:
            gaps.add((int(reading.node_ids[node]), None))
    rows = [row for row, weight in enumerate(reading.weights) if weight == MISSING]
    rows += [row for row, (_, key) in enumerate(reading.relationship_keys) if key is None]
    for row in rows:
        gaps.add((int(reading.sources[row]), bytes(reading.element_ids[row])))
    return gaps


def _loose_ends(reading: Reading) -> set[int]:
    """Both ends of each row of a query that has lost one of them since."""
    loose = ~(np.isin(reading.sources, reading.node_ids) & np.isin(reading.targets, reading.node_ids))
    return {*reading.sources[loose].tolist(), *reading.targets[loose].tolist()}


def _repeats(reading: Reading, projection: Projection) -> set[int]:
    """The ids of nodes that share a key, and of those from which a relationship was read twice."""
    element_ids: Iterable[Hashable] = reading.element_ids.tolist()
    sources = reading.sources.tolist()
    if projection.query is not None:  # it may return a relationship once from each end
        element_ids = zip(element_ids, sources, strict=True)
    rows = _repeated(element_ids)
    if projection.relationship_key:
        keys = map(repr, reading.relationship_keys)
        rows += _repeated(zip(sources, reading.targets.tolist(), keys, strict=True))
    nodes = [node for node in _repeated(map(repr, reading.node_keys)) if reading.node_keys[node] != MISSING]
    return {*reading.node_ids[nodes].tolist(), *reading.sources[rows].tolist()}


def _repeated(values: Iterable[Hashable]) -> list[int]:
    """The positions of the values that occur more than once."""
    column = list(values)
    counts = Counter(column)
    if len(counts) == len(column):
        return []
    return [position for position, value in enumerate(column) if counts[value] > 1]
