"""A graph's keys after some nodes were added, renamed or deleted. No other node gets a new number."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.graph.columns import Column, integer_array
from neo4j_frp.graph.keys import Key, Keys, is_key
from neo4j_frp.kernels.csr import Ids


class EditedKeys(Keys):
    """They are not in order, so they only translate: a graph with them cannot be saved or compared."""

    def __init__(self, original: Keys) -> None:
        super().__init__(np.empty(0, np.int64), [])
        self._original = original
        self._count = len(original)  # with the deleted nodes
        self._outdated = np.zeros(len(original), np.bool_)  # node -> whether its original key is gone
        self._node_with_new_key: dict[Key, int] = {}
        self._new_key_of: dict[int, Key] = {}

    def copy(self) -> "EditedKeys":
        twin = EditedKeys(self._original)
        twin._count = self._count
        twin._outdated[:] = self._outdated
        twin._node_with_new_key.update(self._node_with_new_key)
        twin._new_key_of.update(self._new_key_of)
        return twin

    def edit(self, *, deleted: Iterable[int], new_keys: Mapping[int, Key]) -> None:
        """`new_keys` has the renamed nodes, and the added ones, which take the next free numbers."""
        for node in [*deleted, *new_keys]:
            if node < len(self._original):
                self._outdated[node] = True
            if node in self._new_key_of:
                del self._node_with_new_key[self._new_key_of.pop(node)]
        for node, key in new_keys.items():
            self._new_key_of[node] = key
            self._node_with_new_key[key] = node
            self._count = max(self._count, node + 1)

    def __len__(self) -> int:
        return self._count

    def nodes(self, keys: Column) -> Ids:
        integers = integer_array(keys)
        if integers is not None:
            nodes = self._original._find_integers(integers)
            if nodes is not None and not self._outdated[nodes].any():
                return nodes
        return np.fromiter(map(self.node, keys), np.uint32, len(keys))

    def of(self, nodes: NDArray[np.integer[Any]] | list[int]) -> list[Key]:
        """What it gives for a deleted node means nothing."""
        original_count = len(self._original)
        if not self._new_key_of and self._count == original_count:
            return self._original.of(nodes)
        numbers = np.asarray(nodes, np.int64)
        if original_count == 0:
            return [self._new_key_of.get(node, 0) for node in numbers.tolist()]
        keys = self._original.of(np.minimum(numbers, original_count - 1))
        return list(map(self._new_key_of.get, numbers.tolist(), keys))

    def _find(self, key: Any) -> int | None:
        # Looking for text among integers would make a dictionary of them all.
        if self._original.texts or not isinstance(key, str):
            node = self._original._find(key)
            if node is not None and not self._outdated.item(node):
                return node
        return self._node_with_new_key.get(key) if is_key(key) else None

    def _hint(self, key: object) -> str:
        was_a_key = key in self._original
        return super()._hint(key) if was_a_key else self._original._hint(key)
