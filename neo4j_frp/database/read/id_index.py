"""From the database's ids to positions in a reading or a snapshot."""

from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ints


class _HashTable(NamedTuple):
    """Memory views, which give Python's own integers several times as fast as arrays do."""

    mask: int  # a hash's bucket is `hash & mask`
    first: "memoryview[int]"  # bucket -> where its rows start
    rows: "memoryview[int]"


class IdIndex:
    """It is made of arrays, which take a tenth of a dictionary's memory. They are made on first use."""

    def __init__(self, node_ids: Ints, element_ids: NDArray[np.bytes_]) -> None:
        self._node_ids = node_ids
        self._element_ids = element_ids

    def node(self, id: int) -> int | None:
        """The position of the node with this id."""
        ids, nodes = self._nodes_by_id
        place = ids.searchsorted(id)
        if place < len(ids) and ids[place] == id:
            return int(nodes[place])
        return None

    def rows(self, element_id: str) -> list[int]:
        """The positions of a relationship: two, if a query returns it in both directions."""
        mask, first, rows = self._rows_by_hash
        wanted = element_id.encode(errors="replace")
        bucket = hash(wanted) & mask
        found = []
        for row in rows[first[bucket] : first[bucket + 1]]:
            if self._element_ids.item(row) == wanted:
                found.append(row)
        return found

    def has(self, id: int | str) -> bool:
        """Whether a node has this id, or a relationship this element id."""
        if isinstance(id, str):
            return bool(self.rows(id))
        return self.node(id) is not None

    def element_ids(self, rows: Ints) -> list[str]:
        return list(map(bytes.decode, self._element_ids[rows].tolist()))

    def warm_up(self) -> None:
        """Make the arrays now."""
        self.node(0)
        self.rows("")

    @cached_property
    def _nodes_by_id(self) -> tuple[Ints, Ints]:
        nodes = np.argsort(self._node_ids)
        return self._node_ids[nodes], nodes

    @cached_property
    def _rows_by_hash(self) -> _HashTable:
        count = len(self._element_ids)
        bucket_count = 1 << count.bit_length()
        buckets = np.fromiter(map(hash, self._element_ids.tolist()), np.int64, count) & (bucket_count - 1)
        first = np.append(0, np.bincount(buckets, minlength=bucket_count).cumsum())
        rows = np.argsort(buckets)
        return _HashTable(bucket_count - 1, first.astype(np.uint32).data, rows.astype(np.uint32).data)


class EditedIdIndex(IdIndex):
    """An index, and the positions that have since lost their ids or got others. No id has two positions."""

    def __init__(self, original: IdIndex) -> None:
        super().__init__(original._node_ids, original._element_ids)
        self._nodes_by_id = original._nodes_by_id
        self._rows_by_hash = original._rows_by_hash
        self._edited_nodes = _EditedIds()
        self._edited_rows = _EditedIds()

    def copy(self) -> "EditedIdIndex":
        twin = copy(self)
        twin._edited_nodes = self._edited_nodes.copy()
        twin._edited_rows = self._edited_rows.copy()
        return twin

    def set_node(self, node: int, id: int | None) -> None:
        """`None` deletes it."""
        self._edited_nodes.set(node, id)

    def set_row(self, row: int, element_id: str | None) -> None:
        """`None` deletes it."""
        self._edited_rows.set(row, element_id)

    def node(self, id: int) -> int | None:
        edited = self._edited_nodes
        if id in edited.position_of:
            return edited.position_of[id]
        node = super().node(id)
        return None if node in edited.id_at else node

    def rows(self, element_id: str) -> list[int]:
        edited = self._edited_rows
        if element_id in edited.position_of:
            return [edited.position_of[element_id]]
        rows = super().rows(element_id)
        return [] if rows and rows[0] in edited.id_at else rows

    def element_ids(self, rows: Ints) -> list[str]:
        """None of the rows may be deleted."""
        id_at = self._edited_rows.id_at
        if not id_at:
            return super().element_ids(rows)
        return [id_at.get(row) or self._element_ids.item(row).decode() for row in rows.tolist()]

    def all_element_ids(self, row_count: int) -> NDArray[np.bytes_]:
        """What it has for a deleted row means nothing."""
        edited = self._edited_rows.position_of
        new_ids = np.array(list(edited), np.bytes_)
        element_ids = np.zeros(row_count, np.result_type(self._element_ids, new_ids))
        element_ids[: len(self._element_ids)] = self._element_ids
        element_ids[list(edited.values())] = new_ids
        return element_ids


class _EditedIds:
    def __init__(self) -> None:
        self.id_at: dict[int | None, Any] = {}  # position -> its id now; `None` once deleted
        self.position_of: dict[Any, int] = {}

    def copy(self) -> "_EditedIds":
        twin = _EditedIds()
        twin.id_at.update(self.id_at)
        twin.position_of.update(self.position_of)
        return twin

    def set(self, position: int, id: int | str | None) -> None:
        self.position_of.pop(self.id_at.get(position), None)
        self.id_at[position] = id
        if id is not None:
            self.position_of[id] = position
