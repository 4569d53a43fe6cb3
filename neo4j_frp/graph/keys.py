"""The users' names for nodes, and the dense numbers that kernels use in their place."""

import json
import re
from collections.abc import Container, Mapping
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest, values_are_hidden
from neo4j_frp.graph.columns import Column, integer_array, is_integer
from neo4j_frp.kernels.csr import Ids, Ints

Key: TypeAlias = int | str

_INT64 = range(-(2**63), 2**63)


def is_key(value: object) -> bool:
    return isinstance(value, str) or (is_integer(value) and int(value) in _INT64)  # type: ignore[call-overload]


def key_named(text: str, keys: Container[Key]) -> Key:
    """Commands and files have only text: it means the integer if the graph has that and not the text."""
    if not re.fullmatch(r"0|-?[1-9][0-9]{0,18}", text):
        return text
    if text in keys and int(text) in keys:
        raise InputError(
            f"{short_repr(text)} is the key of two nodes, as text and as an integer. Rename one."
        )
    return text if text in keys else int(text)


class Keys:
    """Nodes are numbered in the order of their keys, integers first, whatever the order of the input."""

    def __init__(self, integers: Ints, texts: list[str]) -> None:
        self._integers = integers
        self._texts = texts
        # Keys such as 1..n, the usual kind, need no dictionary.
        dense = len(integers) and int(integers[-1]) - int(integers[0]) == len(integers) - 1
        self._range = range(int(integers[0]), int(integers[-1]) + 1) if dense else range(0)

    @classmethod
    def number(cls, *columns: Column) -> tuple["Keys", list[Ids]]:
        """Collect the distinct keys of some columns; return them, and each column as node numbers."""
        arrays = [array for column in columns if (array := integer_array(column)) is not None]
        if len(arrays) == len(columns):
            integers, numbers = np.unique(np.concatenate(arrays), return_inverse=True)
            ends = np.cumsum([len(array) for array in arrays[:-1]], dtype=np.int64)
            return cls(integers, []), np.split(numbers.astype(np.uint32), ends)

        distinct: set[Key] = set()
        for column in columns:
            if set(map(type, column)) != {str}:
                _check_keys(column)
            distinct.update(column)
        texts = sorted(str(key) for key in distinct if isinstance(key, str))
        keys = cls(np.array(sorted(key for key in distinct if not isinstance(key, str)), np.int64), texts)
        number = keys._numbers.__getitem__
        return keys, [np.fromiter(map(number, column), np.uint32, len(column)) for column in columns]

    def __len__(self) -> int:
        return len(self._integers) + len(self._texts)

    def __contains__(self, key: object) -> bool:
        return self._find(key) is not None

    def node(self, key: Key) -> int:
        node = self._find(key)
        if node is None:
            raise NotFoundError(f"No node has the key {short_repr(key)}.{self._hint(key)}")
        return node

    def nodes(self, keys: Column) -> Ids:
        wanted = integer_array(keys)
        if wanted is not None and self._range:
            if ((wanted >= self._range[0]) & (wanted <= self._range[-1])).all():
                return (wanted - self._range[0]).astype(np.uint32)
        elif wanted is not None and len(self._integers):
            found = np.searchsorted(self._integers, wanted)
            if (self._integers.take(found, mode="clip") == wanted).all():
                return found.astype(np.uint32)
        return np.fromiter(map(self.node, keys), np.uint32, len(keys))

    def nodes_or_minus_one(self, other: "Keys") -> Ints:
        """For each node of another graph, the node with the same key here."""
        if np.array_equal(self._integers, other._integers) and self._texts == other._texts:
            return np.arange(len(self))
        return np.array([self._numbers.get(key, -1) for key in other._numbers], np.int64)

    def of(self, nodes: NDArray[np.integer[Any]] | list[int]) -> list[Key]:
        """The keys of these nodes."""
        found: list[Key] = (self._objects if self._texts else self._integers)[nodes].tolist()
        return found

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        text = json.dumps(self._texts, separators=(",", ":")).encode()
        return {"integer_keys": self._integers, "text_keys": np.frombuffer(text, np.uint8)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Keys":
        return cls(arrays["integer_keys"], json.loads(arrays["text_keys"].tobytes()))

    def _find(self, key: Any) -> int | None:
        if type(key) is int or is_integer(key):
            if self._range:
                return int(key) - self._range.start if int(key) in self._range else None
        elif not isinstance(key, str):
            return None  # 1.0 and True would pass for 1 in a dictionary
        return self._numbers.get(key)

    def _hint(self, key: object) -> str:
        if not is_key(key):
            return " Keys are 64-bit integers or text."
        twin = str(key)
        if twin in self:
            return f" There is the text {short_repr(twin)}: pass it as text."
        if twin.removeprefix("-").isdecimal() and len(twin) < 21 and int(twin) in self:
            return f" There is the integer {int(twin)}: pass it without quotes."
        near = ""
        if len(self._texts) <= 20_000 and not values_are_hidden():  # it is slow, and shows other keys
            near = suggest(twin, self._texts)
        return near or " Check the key, and that the node is part of the graph."

    @cached_property
    def _objects(self) -> NDArray[np.object_]:
        return np.array([*self._integers.tolist(), *self._texts], dtype=object)

    @cached_property
    def _numbers(self) -> dict[Key, int]:
        return {key: node for node, key in enumerate(self._objects.tolist())}


def _check_keys(column: Column) -> None:
    for position, key in enumerate(column):
        if not is_key(key):
            raise InputError(
                f"The key {short_repr(key)} at position {position} is neither a 64-bit integer nor text. "
                "Convert the keys with int() or str()."
            )
