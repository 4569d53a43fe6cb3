"""Tell where a table begins, from the first rows of a file: under a header, or at once if it has none."""

import re
from collections.abc import Callable, Iterable
from itertools import dropwhile, islice
from typing import NamedTuple

from neo4j_frp.errors import choices
from neo4j_frp.formats.rows import MOST_COLUMNS, Row
from neo4j_frp.graph.key_text import is_whole_number
from neo4j_frp.graph.tabular.cells import cleaned
from neo4j_frp.graph.tabular.number_columns import is_number

_HEADER_WITHIN = 30  # rows that are not blank
_COMMENT_STARTS = ("#", "%")
_NUMBERED_COLUMN = re.compile(r"column\W?\d+", re.IGNORECASE)


class TableKind(NamedTuple):
    """The table that is sought.

    Attributes:
        is_header: Whether a row's cells are its header.
        given_names: The columns that the user has named. `column 2` is one of a table without a header.
        bare_layouts: The columns that it may have without a header: two keys, and then any number.
    """

    is_header: Callable[[list[str]], bool]
    given_names: tuple[object, ...] = ()
    bare_layouts: tuple[tuple[str, ...], ...] = ()


class BareTable(NamedTuple):
    """A table without a header."""

    first_line: int
    header: list[str]  # the one that it is read under


def top_rows(rows: Iterable[Row]) -> list[Row]:
    """The first rows, among which a header is sought. Each is cut just past the most columns allowed."""
    return [(line, cells[: MOST_COLUMNS + 1]) for line, cells in islice(rows, _HEADER_WITHIN)]


def find_bare_table(top: list[Row], kind: TableKind) -> BareTable | None:
    """For rows without a header of this kind. They must be equally wide, and the first like the rest."""
    rows = list(dropwhile(_is_comment, top))
    if not rows:
        return None
    first_line, _ = rows[0]
    table = [_without_blank_end(cells) for _, cells in rows]
    width = max(map(len, table))
    if width > 1 and any(_NUMBERED_COLUMN.fullmatch(str(name)) for name in kind.given_names):
        return BareTable(first_line, [f"column {number}" for number in range(1, width + 1)])

    for layout in kind.bare_layouts:
        if all(len(cells) == len(layout) for cells in table) and _starts_with_data(table):
            return BareTable(first_line, list(layout))
    return None


def say_there_is_no_header(file_name: str, table: BareTable) -> None:
    if not _NUMBERED_COLUMN.fullmatch(table.header[0]):  # or else the user has said so
        choices.warning(
            "%s has no header. From line %d on, each row is read as %s.",
            file_name,
            table.first_line,
            ", ".join(table.header),
        )


def _is_comment(row: Row) -> bool:
    _, cells = row
    return cells[0].lstrip().startswith(_COMMENT_STARTS)


def _without_blank_end(cells: list[str]) -> list[str]:
    cells = list(map(cleaned, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _starts_with_data(table: list[list[str]]) -> bool:
    """Whether the first row is no header whose names we do not know."""
    first_keys, *other_keys = [cells[:2] for cells in table]
    later_keys = {key for keys in other_keys for key in keys}
    first_are_integers = all(map(is_whole_number, first_keys))
    if later_keys and first_are_integers != all(map(is_whole_number, later_keys)):
        return False
    values = table[0][2:]
    if values:
        return all(map(is_number, values))
    return first_are_integers or not later_keys.isdisjoint(first_keys)
