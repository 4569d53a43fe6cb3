"""One column of a sheet. It may hold text from a file, or Python's values from another library."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from neo4j_frp.graph.columns import Coded, Column
from neo4j_frp.graph.properties import Property
from neo4j_frp.graph.tabular.numerals import plain_integers
from neo4j_frp.kernels.csr import Ints

DATE_OR_ERROR = "\0"  # begins a workbook's cell that holds one of those; no text file has this character


def cleaned(cell: str) -> str:
    """A cell without the spaces round it, and without any mark of ours."""
    return cell.strip().removeprefix(DATE_OR_ERROR)


class Cells(ABC):
    """A subclass needs only `written`. The other methods are there for it to do faster."""

    typed: Property | None = None  # the values, if they need not be told from the text

    @abstractmethod
    def written(self) -> list[str]:
        """The text of each cell, which the caller must not change."""

    def first(self, count: int) -> list[str]:
        """Up to so many cells from the top."""
        return self.written()[:count]

    @cached_property
    def coded(self) -> Coded:
        """The distinct cells, in the order in which they first occur. Each needs interpreting only once."""
        cells = self.written()
        code_of = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        return Coded(list(code_of), np.fromiter(map(code_of.__getitem__, cells), np.int64, len(cells)))

    def distinct(self) -> list[str]:
        return self.coded.distinct

    def integers(self) -> Ints | None:
        """The cells as integers, if each is written just as `str` would write it."""
        return plain_integers(self.written())

    def plain_numbers(self) -> Column | None:
        """The cells as numbers, if that is quick to tell and none of them leaves any doubt."""
        return self.integers()


class TextCells(Cells):
    """`cells` may stop short of `count`, so that an empty column takes no memory until it is used."""

    def __init__(self, cells: list[str], count: int | None = None) -> None:
        self._cells = cells
        self._count = len(cells) if count is None else count

    def written(self) -> list[str]:
        self._cells.extend([""] * (self._count - len(self._cells)))
        return self._cells

    def first(self, count: int) -> list[str]:
        return self._cells[:count]

    def distinct(self) -> list[str]:
        return self.coded.distinct if self._cells else [""]


class ValueCells(Cells):
    """Values that have their types already. `numbers` are the same in an array, if the source has one."""

    typed: Property

    def __init__(self, values: Property, numbers: Column | None = None) -> None:
        self.typed = values
        self._numbers = numbers

    def written(self) -> list[str]:
        return _as_text(self.typed.values)

    def first(self, count: int) -> list[str]:
        if self._numbers is not None:
            return _as_text(self._numbers[:count])
        return _as_text(self.typed.values[:count])

    def plain_numbers(self) -> Column | None:
        if self._numbers is not None:
            return self._numbers
        values = self.typed.values
        kinds = set(map(type, values))
        if bool not in kinds and all(issubclass(kind, Real | Decimal) for kind in kinds):
            return values
        return None


def _as_text(values: Sequence[Any] | Column) -> list[str]:
    return ["" if value is None else str(value) for value in values]
