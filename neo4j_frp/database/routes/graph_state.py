"""A frozen oracle, with hashes by which it can be compared with an earlier one, or with another process's."""

from functools import cached_property
from typing import Any

import numpy as np
import xxhash
from numpy.typing import NDArray

from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.kernels.csr import Ints

Hashes = NDArray[np.uint64]

_MIX = np.uint64(0x9E3779B97F4A7C15)  # any large odd number
_HALF = np.uint64(32)


class GraphState:
    def __init__(self, frozen: FrozenOracle) -> None:
        self.frozen = frozen
        self.snapshot = frozen.overlay.snapshot
        self.graph = self.snapshot.open_graph

    @cached_property
    def fingerprint(self) -> str:
        """Unlike a graph's own, it covers the element ids, and not the order of parallel relationships."""
        graph = self.graph
        ends = mixed(graph.tail.astype(np.uint64), graph.head.astype(np.uint64))
        digest = xxhash.xxh3_128(b"directed" if graph.directed else b"undirected")
        digest.update(int(mixed(ends, self._contents).sum()).to_bytes(8, "little"))
        for array in (*graph.keys.to_arrays().values(), graph.zone_nodes, self.snapshot.node_closed):
            digest.update(array.tobytes())
        for pair in self.forbidden_turns:
            digest.update(b" ".join(pair))
        return digest.hexdigest()

    @cached_property
    def forbidden_turns(self) -> list[list[bytes]]:
        """As sorted pairs of element ids."""
        return sorted(self.snapshot.element_ids[self.graph.turns].tolist())

    @cached_property
    def identities(self) -> Hashes:
        """For each row, a hash of its ends' keys, its element id and its weight."""
        return mixed(self.pairs(slice(None)), self._contents)

    def pairs(self, rows: Ints | slice, *, backwards: bool = False) -> Hashes:
        """For each of these rows, a hash of its ends' keys."""
        tails = self._key_hashes[self.graph.tail[rows]]
        heads = self._key_hashes[self.graph.head[rows]]
        return mixed(heads, tails) if backwards else mixed(tails, heads)

    @cached_property
    def _key_hashes(self) -> Hashes:
        return hashes_of(self.graph.nodes)

    @cached_property
    def _contents(self) -> Hashes:
        """For each row, a hash of its element id and its weight that is the same in every process."""
        ids = self.snapshot.element_ids
        word_count = -(-ids.itemsize // 8)
        words = ids.astype(f"S{8 * word_count}").view(np.uint64).reshape(len(ids), word_count)
        hashes = _stirred(self.graph.weight.view(np.uint64))
        for column in words.T:
            hashes = np.where(column == 0, hashes, mixed(hashes, column))  # zeros only pad a short id
        return hashes


def hashes_of(values: list[Any]) -> Hashes:
    """They are good only within this process."""
    return np.fromiter(map(hash, values), np.int64, len(values)).view(np.uint64)


def mixed(first: Hashes, second: Hashes) -> Hashes:
    return _stirred(_stirred(first) + second)


def shortened(hashes: Hashes) -> NDArray[np.uint32]:
    return (hashes >> _HALF).astype(np.uint32)


def _stirred(hashes: Hashes) -> Hashes:
    product = (hashes ^ (hashes >> _HALF)) * _MIX
    stirred: Hashes = product ^ (product >> _HALF)
    return stirred
