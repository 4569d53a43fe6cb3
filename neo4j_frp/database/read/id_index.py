"""From the database's ids to positions in a reading or a snapshot."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import Ints


class IdIndex:
    """It searches sorted arrays, which take a tenth of a dictionary's memory. They are made on first use."""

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
        hashes, rows = self._rows_by_hash
        wanted = element_id.encode(errors="replace")
        start = hashes.searchsorted(hash(wanted), side="left")
        stop = hashes.searchsorted(hash(wanted), side="right")
        return [row for row in rows[start:stop].tolist() if self._element_ids[row] == wanted]

    def has(self, id: int | str) -> bool:
        """Whether a node has this id, or a relationship this element id."""
        if isinstance(id, str):
            return bool(self.rows(id))
        return self.node(id) is not None

    @cached_property
    def _nodes_by_id(self) -> tuple[Ints, Ints]:
        nodes = np.argsort(self._node_ids)
        return self._node_ids[nodes], nodes

    @cached_property
    def _rows_by_hash(self) -> tuple[Ints, Ints]:
        hashes = np.fromiter(map(hash, self._element_ids.tolist()), np.int64, len(self._element_ids))
        rows = np.argsort(hashes)
        return hashes[rows], rows
