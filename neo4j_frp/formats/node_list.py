"""Tables with one node a row: find the columns with the key, the coordinates and the name."""

import re
from collections import Counter

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.column_names import NODE_KEYS, NODE_NAMES, X_COORDINATES, Y_COORDINATES
from neo4j_frp.formats.file import File
from neo4j_frp.formats.headers import admin_role, columns_named, find_end_names, first_present
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.values import parse_number
from neo4j_frp.graph.columns import NodeColumns
from neo4j_frp.kernels.csr import Floats

# One `name:value` of a point such as {latitude:55.6, longitude:12.9}. The name may have quotes.
_POINT_FIELD = re.compile(r"\b(\w++)\W?\s*+:\s*+([^,}\s]+)")


def read_node_list(file: File) -> NodeColumns:
    """Read CSV, TSV, `neo4j-admin` CSV or xlsx."""
    sheet = find_sheet(file, is_node_header)
    if not is_node_header(sheet.header):
        raise InputError(
            f"{file.name} has the header {short_repr(sheet.header)}. Expected one such as id,x,y,name."
        )
    return nodes_in_sheet(sheet, key_column=_find_key_column(sheet))


def is_node_header(cells: list[str]) -> bool:
    """Whether a row names a column of keys, and not the two ends of an edge."""
    return first_present(cells, NODE_KEYS) is not None and find_end_names(cells) is None


def nodes_in_sheet(sheet: Sheet, *, key_column: int) -> NodeColumns:
    """Take the nodes from a sheet of any format that has a row for each."""
    (keys,) = sheet.keys(key_column)
    _check_no_repeated_key(sheet, key_column)

    # The key is not also the name, and nor is `:LABEL` a label in that sense. Such columns are blanked out.
    header = list(sheet.header)
    for column, cell in enumerate(header):
        if column == key_column or admin_role(cell) is not None:
            header[column] = ""

    name_column = _first_column(header, NODE_NAMES)
    names = None if name_column is None else sheet.texts(name_column)
    return NodeColumns(keys, points=_read_points(sheet, header), names=names)


def _find_key_column(sheet: Sheet) -> int:
    admin_ids = [column for column, cell in enumerate(sheet.header) if admin_role(cell) == "id"]
    if len(admin_ids) > 1:
        raise InputError(f"{sheet.name} has a key of several columns. Join them into one.")
    if admin_ids:
        return admin_ids[0]
    return sheet.find_column(first_present(sheet.header, NODE_KEYS) or "id")


def _check_no_repeated_key(sheet: Sheet, key_column: int) -> None:
    keys = sheet.texts(key_column)
    if len(set(keys)) == len(keys):
        return
    repeated, _ = Counter(keys).most_common(1)[0]
    first_row = keys.index(repeated)
    second_row = keys.index(repeated, first_row + 1)
    raise sheet.error(second_row, key_column, f"So has line {sheet.lines[first_row]}: list a node once.")


def _first_column(header: list[str], names: tuple[str, ...]) -> int | None:
    """The position of a column with the first of these names that the header has."""
    name = first_present(header, names)
    if name is None:
        return None
    return columns_named(header, name)[0]


def _read_points(sheet: Sheet, header: list[str]) -> Floats | None:
    """Each row's x and y, from two columns or from one of `neo4j-admin`'s type `point`. NaN if left empty."""
    x_column = _first_column(header, X_COORDINATES)
    y_column = _first_column(header, Y_COORDINATES)
    if x_column is not None and y_column is not None:
        fix = "Give it a plain number, or leave it empty."
        x = sheet.numbers(x_column, fix=fix, optional=True)
        y = sheet.numbers(y_column, fix=fix, optional=True)
        return np.array([x, y], np.float64).T
    for column, cell in enumerate(header):
        if ":point" in cell.lower():
            return _read_point_column(sheet, column)
    return None


def _read_point_column(sheet: Sheet, column: int) -> Floats:
    points = np.full((sheet.row_count, 2), np.nan)
    for row, cell in enumerate(sheet.texts(column)):
        if not cell:
            continue
        fields = {name.lower(): value for name, value in _POINT_FIELD.findall(cell)}
        x = parse_number(fields.get("longitude") or fields.get("x", ""))
        y = parse_number(fields.get("latitude") or fields.get("y", ""))
        if x is None or y is None:
            raise sheet.error(row, column, "Write it like {latitude:55.6, longitude:12.9}.")
        points[row] = (x, y)
    return points
