"""The users' keys for nodes, and the numbers from 0 to n - 1 that kernels use in their place."""

import json
import unicodedata
from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest, values_are_hidden
from neo4j_frp.graph.columns import Coded, Column, KeyColumn, integer_array, is_integer
from neo4j_frp.graph.key_text import PLAIN_INTEGER, plain_spelling
from neo4j_frp.kernels.csr import Ids, Ints

Key: TypeAlias = int | str

_INT64_VALUES = range(-(2**63), 2**63)
_LONGEST_INT64 = len(str(-(2**63)))  # characters
_MOST_KEYS_TO_SUGGEST_FROM = 20_000  # looking for a similar one among more is slow


def is_key(value: Any) -> bool:
    """Whether this can be a node's key: text, or an integer that fits in 64 bits."""
    if isinstance(value, str):
        return True
    return is_integer(value) and int(value) in _INT64_VALUES


def key_named(text: str, keys: Container[Key]) -> Key:
    """The key that a piece of text stands for, where a command or a file cannot tell 7 from "7".

    A plain integer means the integer, unless `keys` has it as text. Text that is no key stands for one that
    differs from it only by a `.0`, by its Unicode form or by the kind of its spaces.

    Raises:
        InputError: `keys` has both the text and the integer.
    """
    as_written = _integer_or_text(text, keys)
    if as_written in keys:
        return as_written
    plain = plain_spelling(text)
    for spelling in (plain, unicodedata.normalize("NFD", plain), plain.replace(" ", "\u00a0"), f"{plain}.0"):
        key = _integer_or_text(spelling, keys)
        if key in keys:
            return key
    return as_written


def _integer_or_text(text: str, keys: Container[Key]) -> Key:
    if not PLAIN_INTEGER.fullmatch(text):
        return text
    if text not in keys:
        return int(text)
    if int(text) in keys:
        raise InputError(
            f"{short_repr(text)} is the key of two nodes, as text and as an integer. Rename one."
        )
    return text


class Keys:
    """A graph's keys, and the translation between them and node numbers.

    Nodes are numbered in the order of their keys, integers first, whatever the order of the input.

    Args:
        integers: The keys that are integers, ascending.
        texts: The keys that are text, ascending.
    """

    def __init__(self, integers: Ints, texts: list[str]) -> None:
        self._integers = integers
        self.texts = texts
        # Integers without gaps, such as 1 to n, are the usual keys. A subtraction gives their numbers.
        self._consecutive = _as_range(integers)
        self._first_consecutive = self._consecutive.start  # a lookup reads these faster than the range
        self._end_consecutive = self._consecutive.stop

    @classmethod
    def number(cls, *columns: KeyColumn) -> tuple["Keys", list[Ids]]:
        """Collect the distinct keys of some columns. Return them, and each column as node numbers.

        Raises:
            InputError: An item cannot be a key.
        """
        keys, numbers = cls._number_plain(
            [each.distinct if isinstance(each, Coded) else each for each in columns]
        )
        for position, column in enumerate(columns):
            if isinstance(column, Coded):
                numbers[position] = numbers[position][column.codes]
        return keys, numbers

    @classmethod
    def _number_plain(cls, columns: Sequence[Column]) -> tuple["Keys", list[Ids]]:
        arrays = []
        for column in columns:
            array = integer_array(column)
            if array is None:
                return cls._number_any_keys(columns)
            arrays.append(array)
        return cls._number_integers(arrays)

    @classmethod
    def _number_integers(cls, columns: Sequence[Ints]) -> tuple["Keys", list[Ids]]:
        filled = [column for column in columns if len(column) > 0]
        if filled:
            lowest = min(int(column.min()) for column in filled)
            if lowest == 1:  # the usual start; counting from 0 spares a copy of each column
                lowest = 0
            span = max(int(column.max()) for column in filled) - lowest + 1
            if span <= 2 * sum(map(len, filled)):
                return cls._number_close_integers(columns, lowest=lowest, span=span)
        integers, nodes = np.unique(np.concatenate(columns), return_inverse=True)
        column_ends = np.cumsum([len(column) for column in columns])
        return cls(integers, []), np.split(nodes.astype(np.uint32), column_ends[:-1])

    @classmethod
    def _number_close_integers(
        cls, columns: Sequence[Ints], *, lowest: int, span: int
    ) -> tuple["Keys", list[Ids]]:
        """Ticking off the integers that occur is ten times as fast as sorting them."""
        offsets = columns if lowest == 0 else [column - lowest for column in columns]
        occurs = np.zeros(span, np.bool_)
        for each in offsets:
            occurs[each] = True
        node_at_offset = np.cumsum(occurs, dtype=np.uint32) - np.uint32(1)
        return cls(np.flatnonzero(occurs) + lowest, []), [node_at_offset[each] for each in offsets]

    @classmethod
    def _number_any_keys(cls, columns: Sequence[Column]) -> tuple["Keys", list[Ids]]:
        for column in columns:
            is_all_text = set(map(type, column)) == {str}
            if not is_all_text:
                _check_keys(column)
        distinct = dict.fromkeys(chain.from_iterable(columns))  # in their order, which is often nearly sorted
        integers = sorted(key for key in distinct if not isinstance(key, str))
        texts = sorted(str(key) for key in distinct if isinstance(key, str))  # `str` for numpy's strings
        keys = cls(np.array(integers, np.int64), texts)

        node_of = keys._node_by_key.__getitem__
        return keys, [np.fromiter(map(node_of, column), np.uint32, len(column)) for column in columns]

    def __len__(self) -> int:
        return len(self._integers) + len(self.texts)

    def __contains__(self, key: object) -> bool:
        return self._find(key) is not None

    def node(self, key: Key) -> int:
        """The number of the node with this key. Raises `NotFoundError` if there is none."""
        if type(key) is int and self._first_consecutive <= key < self._end_consecutive:
            return key - self._first_consecutive
        node = self._find(key)
        if node is None:
            raise NotFoundError(f"No node has the key {short_repr(key)}.{self._hint(key)}")
        return node

    def nodes(self, keys: Column) -> Ids:
        """The numbers of the nodes with these keys. Raises `NotFoundError` for the first unknown one."""
        integers = integer_array(keys)
        if integers is not None:
            nodes = self._find_integers(integers)
            if nodes is not None:
                return nodes
        return np.fromiter(map(self.node, keys), np.uint32, len(keys))

    def nodes_or_minus_one(self, other: "Keys") -> Ints:
        """For each node of another graph, the number of the node with the same key here, or -1."""
        if np.array_equal(self._integers, other._integers) and self.texts == other.texts:
            return np.arange(len(self))
        return np.array([self._node_by_key.get(key, -1) for key in other._node_by_key], np.int64)

    def of(self, nodes: NDArray[np.integer[Any]] | list[int]) -> list[Key]:
        """The keys of the nodes with these numbers."""
        key_by_node = self._mixed_keys if self.texts else self._integers
        keys: list[Key] = key_by_node[nodes].tolist()
        return keys

    def followed_by(self, texts: list[str]) -> "Keys":
        """These keys with their numbers, and then further ones, which must sort after them."""
        return Keys(self._integers, self.texts + texts)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The keys as they are saved and fingerprinted. The texts are the bytes of one JSON list."""
        text = json.dumps(self.texts, separators=(",", ":")).encode()
        return {"integer_keys": self._integers, "text_keys": np.frombuffer(text, np.uint8)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Keys":
        """The reverse of `to_arrays`."""
        return cls(arrays["integer_keys"], json.loads(arrays["text_keys"].tobytes()))

    def _find(self, key: Any) -> int | None:
        """The number of the node with this key, if there is one."""
        if type(key) is not int:
            if isinstance(key, str):
                return self._node_by_key.get(key)
            if not is_integer(key):
                return None  # in a dictionary, 1.0 and True would pass for 1
            key = int(key)
        if not self._consecutive:
            return self._node_by_key.get(key)
        if key in self._consecutive:
            node: int = key - self._consecutive.start
            return node
        return None

    def _find_integers(self, keys: Ints) -> Ids | None:
        """The numbers of the nodes with these keys, found all at once; `None` if any key is unknown."""
        if self._consecutive:
            lowest = self._consecutive[0]
            highest = self._consecutive[-1]
            if ((keys >= lowest) & (keys <= highest)).all():
                return (keys - lowest).astype(np.uint32)
        elif len(self._integers) > 0:
            nodes = np.searchsorted(self._integers, keys)
            if (self._integers.take(nodes, mode="clip") == keys).all():
                return nodes.astype(np.uint32)
        return None

    def _hint(self, key: object) -> str:
        """A sentence on what the user may have meant by an unknown key, with a space before it."""
        if not is_key(key):
            return " Keys are 64-bit integers or text."
        text = str(key)
        if text in self:
            return f" There is the text {short_repr(text)}: pass it as text."
        plain = plain_spelling(text)
        spells_an_integer = plain.removeprefix("-").isdecimal() and len(plain) <= _LONGEST_INT64
        if spells_an_integer and int(plain) in self:
            return f" There is the integer {int(plain)}: pass it without quotes."
        may_show_other_keys = not values_are_hidden()
        if may_show_other_keys and len(self.texts) <= _MOST_KEYS_TO_SUGGEST_FROM:
            suggestion = suggest(text, self.texts)
            if suggestion:
                return suggestion
        return " Check the key, and that the node is part of the graph."

    @cached_property
    def _mixed_keys(self) -> NDArray[np.object_]:
        """Node -> key, as Python objects, so that one array can hold both integers and text."""
        return np.array([*self._integers.tolist(), *self.texts], dtype=object)

    @cached_property
    def _node_by_key(self) -> dict[Key, int]:
        return {key: node for node, key in enumerate(self._mixed_keys.tolist())}


def _as_range(integers: Ints) -> range:
    """Distinct, ascending integers as a range. It is empty if they have gaps."""
    if len(integers) == 0:
        return range(0)
    start = int(integers[0])
    stop = int(integers[-1]) + 1
    if stop - start != len(integers):
        return range(0)
    return range(start, stop)


def _check_keys(column: Column) -> None:
    for position, key in enumerate(column):
        if not is_key(key):
            raise InputError(
                f"The key {short_repr(key)} at position {position} is neither a 64-bit integer nor text. "
                "Convert the keys with int() or str()."
            )
