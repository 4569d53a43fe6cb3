"""Read delimited text with pyarrow, which is some twenty times as fast as the csv module.

It is trusted only with a *regular* table, which the two read alike: each row is one line, has a cell for each
column, and has quotes only round whole cells. Every column is parsed as text, so the rules for keys and
numbers stay ours.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow
import pyarrow.compute
import pyarrow.csv
from numpy.typing import NDArray

from neo4j_frp.formats.file import File
from neo4j_frp.graph.columns import Coded, Column
from neo4j_frp.graph.tabular.cells import Cells
from neo4j_frp.graph.tabular.number_columns import Notation
from neo4j_frp.graph.tabular.numerals import decimal_mark_of
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.kernels.csr import Flags, Ints

_QUOTE = ord('"')
_LINE_ENDS = (ord("\n"), ord("\r"))
_CELLS_TO_SHOW_DECIMALS = 1000


def read_regular_table(file: File, header: list[str], separator: str, *, first_line: int) -> Sheet | None:
    """The rows from that line on, or `None` if they are not regular."""
    data = file.utf8_from(first_line)
    has_quotes = file.utf8.find(b'"', len(file.utf8) - len(data)) != -1
    if len(data) == 0 or (has_quotes and not _has_regular_quotes(np.frombuffer(data, np.uint8), separator)):
        return None
    names = [str(column) for column in range(len(header))]
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(data),
            read_options=pyarrow.csv.ReadOptions(column_names=names),
            parse_options=pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            convert_options=pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pyarrow.string()), check_utf8=False
            ),
        )
    except pyarrow.ArrowInvalid:
        return None

    columns = [_ArrowCells(column) for column in table.columns]
    if separator == " " and any(column.are_blank().any() for column in columns):
        return None  # several spaces are one separator
    lines: Any = range(first_line, first_line + table.num_rows)
    is_blank = columns[0].are_blank()
    for column in columns[1:]:
        if is_blank.any():
            is_blank &= column.are_blank()
    if is_blank.all():
        return None
    if is_blank.any():
        lines = (first_line + np.flatnonzero(~is_blank)).tolist()
        columns = [_ArrowCells(column) for column in table.filter(~is_blank).columns]
    return Sheet(file.name, header, list(columns), lines, notation=Notation(separator))


def _has_regular_quotes(characters: NDArray[np.uint8], separator: str) -> bool:
    """Whether each quote begins a cell, ends one or is doubled, and no line ends between quotes."""
    quotes = np.flatnonzero(characters == _QUOTE)
    if len(quotes) % 2 == 1:
        return False
    is_a_boundary = np.zeros(256, np.bool_)
    is_a_boundary[[ord(separator), *_LINE_ENDS, _QUOTE]] = True
    # At the very start or end, `clip` gives the quote itself.
    before_opening = characters.take(quotes[0::2] - 1, mode="clip")
    after_closing = characters.take(quotes[1::2] + 1, mode="clip")
    if not (is_a_boundary[before_opening].all() and is_a_boundary[after_closing].all()):
        return False
    controls = np.flatnonzero(characters <= max(_LINE_ENDS))
    quotes_before_line_ends = quotes.searchsorted(controls[np.isin(characters[controls], _LINE_ENDS)])
    return not (quotes_before_line_ends % 2).any()


class _ArrowCells(Cells):
    """A column that becomes Python's objects only as far as it must."""

    def __init__(self, chunks: Any) -> None:
        self._chunks = chunks

    def written(self) -> list[str]:
        return self.coded.spread(self.coded.distinct)

    def first(self, count: int) -> list[str]:
        return [cell.lstrip(" ") for cell in self._chunks[:count].to_pylist()]

    @cached_property
    def coded(self) -> Coded:
        chunks = self._without_first_spaces().dictionary_encode().chunks  # they share one dictionary
        codes = _as_numpy([chunk.indices for chunk in chunks]).astype(np.int64)
        return Coded(chunks[-1].dictionary.to_pylist(), codes)

    def are_blank(self) -> Flags:
        is_blank: Flags = np.concatenate(
            [starts[1:] == starts[:-1] for starts, _ in _buffers_of(self._chunks)]
        )
        if self._has_spaces:
            is_blank |= (
                _as_numpy(pyarrow.compute.utf8_is_space(self._chunks).cast(pyarrow.int8()).chunks) == 1
            )
        return is_blank

    def integers(self) -> Ints | None:
        cells = self._without_first_spaces()
        integers = _cast(cells, pyarrow.int64())
        if integers is None or not all(_start_plainly(*buffers) for buffers in _buffers_of(cells)):
            return None
        return integers

    def plain_numbers(self) -> Column | None:
        top = self.first(_CELLS_TO_SHOW_DECIMALS)
        if not any("." in cell and decimal_mark_of(cell) == "." for cell in top):
            return self.integers()
        floats = _cast(self._without_first_spaces(), pyarrow.float64())
        return floats if floats is not None and np.isfinite(floats).all() else None

    @cached_property
    def _has_spaces(self) -> bool:
        """Or any other character that is not printable ASCII."""
        for starts, characters in _buffers_of(self._chunks):
            used = characters[starts[0] : starts[-1]]
            if len(used) > 0 and (used.min() <= ord(" ") or used.max() > ord("~")):
                return True
        return False

    def _without_first_spaces(self) -> Any:
        """The csv module skips those after a separator."""
        return pyarrow.compute.ascii_ltrim(self._chunks, " ") if self._has_spaces else self._chunks


def _cast(cells: Any, number_type: Any) -> NDArray[Any] | None:
    try:
        cells[:1].cast(number_type)  # failing on every cell of a long column is slow
        return _as_numpy(cells.cast(number_type).chunks)
    except pyarrow.ArrowInvalid:
        return None


def _as_numpy(arrays: list[Any]) -> NDArray[Any]:
    """Join arrays of numbers. pyarrow's own `to_numpy` would import pandas."""
    return np.concatenate([np.from_dlpack(array) for array in arrays])


def _buffers_of(cells: Any) -> Iterator[tuple[NDArray[np.int32], NDArray[np.uint8]]]:
    """For each chunk of a column: where each cell starts and the last ends, and the bytes of them all."""
    for chunk in cells.chunks:
        _, offsets, data = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32, count=chunk.offset + len(chunk) + 1)[chunk.offset :]
        yield starts, np.frombuffer(data or b"", np.uint8)


def _start_plainly(starts: NDArray[np.int32], characters: NDArray[np.uint8]) -> bool:
    """Whether integers begin as `str` writes them. pyarrow also takes 007, 0x7 and -0."""
    unusual = np.flatnonzero(characters.take(starts[:-1]) <= ord("0"))
    first = characters[starts[unusual]]
    second = characters.take(starts[unusual] + 1, mode="clip")
    is_zero = starts[unusual + 1] - starts[unusual] == 1
    is_negative = (first == ord("-")) & (second != ord("0"))
    return bool((is_zero | is_negative).all())
