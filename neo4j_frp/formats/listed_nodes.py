"""Files that pick out some nodes of a graph, such as its hospitals: one a line, or a column of a table."""

from collections.abc import Callable
from typing import NamedTuple

from neo4j_frp.errors import InputError, choices, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.table_top import TableKind
from neo4j_frp.graph.tabular.column_names import NODE_KEYS, NODE_NAMES
from neo4j_frp.graph.tabular.headers import columns_among, columns_named
from neo4j_frp.graph.tabular.sheet import Sheet

# In a table of facilities, `id` is often the facility's own number, so a column that says "node" wins.
_USUAL_COLUMNS = ("node", "nodeid", *NODE_KEYS, *NODE_NAMES)


class ListedNode(NamedTuple):
    text: str  # its key or its name
    where: str  # the file and the line, to start a message


def read_listed_nodes(
    file: File, *, is_node: Callable[[str], bool], role: str, column: str | None, column_flag: str
) -> list[ListedNode]:
    """The nodes in the file's order. It has no header if its first line is a node.

    Args:
        file: Text, or a workbook.
        is_node: Whether a text is the key or the name of a node.
        role: What the nodes are, such as `facility`. A column may have that name.
        column: The column that the user has named.
        column_flag: How they can name one.
    """
    if not column and not file.is_workbook:
        lines = _lines(file)
        if not lines:
            raise InputError(f"{file.name} is empty. List a node's key or name on each line.")
        if is_node(lines[0].text):
            return lines

    usual_names = ("node", role, *_USUAL_COLUMNS)

    def is_header(cells: list[str]) -> bool:
        return bool(columns_named(cells, column) if column else columns_among(cells, usual_names))

    sheet = find_sheet(file, TableKind(is_header, given_names=(column,)))
    position = sheet.find_column(column) if column else _usual_column(sheet, usual_names, column_flag)
    if sheet.row_count == 0:
        raise InputError(f"{sheet.name} has a header and nothing under it. Add the rows.")
    _check_nothing_is_above(file, sheet, is_node)
    return [ListedNode(text, sheet.where(row)) for row, text in enumerate(sheet.texts(position))]


def _lines(file: File) -> list[ListedNode]:
    listed = []
    for number, line in enumerate(file.lines(), start=1):
        text = line.strip()
        if len(text) > 1 and text[0] == text[-1] == '"':  # as a spreadsheet saves a name with a comma
            text = text[1:-1].replace('""', '"')
        if text:
            listed.append(ListedNode(text, f"{file.name}, line {number}"))
    return listed


def _usual_column(sheet: Sheet, usual_names: tuple[str, ...], column_flag: str) -> int:
    found = columns_among(sheet.header, usual_names)
    if not found:
        raise InputError(
            f"{sheet.name} starts with {short_repr(', '.join(sheet.header))}, which is no node, and no "
            f"header such as node, id or name. Check its spelling, or name the column with {column_flag}."
        )
    chosen, *others = found
    if others:
        choices.warning(
            f"The nodes in {sheet.name} are in the column {sheet.label(chosen)}. "
            f"{column_flag} names another, such as {sheet.label(others[0])}."
        )
    return chosen


def _check_nothing_is_above(file: File, sheet: Sheet, is_node: Callable[[str], bool]) -> None:
    """If a list starts with a mistake, a later name may pass for a header, and the nodes above for titles."""
    if file.is_workbook:
        return
    for number, line in zip(range(1, sheet.lines[0] - 1), file.lines(), strict=False):
        if line.strip() and is_node(line.strip()):
            raise file.error(number, "is a node, but the first line is none. Correct or remove that one.")
