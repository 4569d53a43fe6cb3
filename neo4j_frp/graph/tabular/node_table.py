"""Tables with one node a row: their names, coordinates, zones and other properties."""

import re
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.graph.columns import KeyColumn, NodeColumns
from neo4j_frp.graph.properties import ZONE
from neo4j_frp.graph.tabular.column_names import NODE_NAMES, X_COORDINATES, Y_COORDINATES
from neo4j_frp.graph.tabular.direction_words import YES, word_in
from neo4j_frp.graph.tabular.headers import admin_role, admin_type, bare_name, columns_among
from neo4j_frp.graph.tabular.property_columns import properties_in
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.typed_values import parse_point
from neo4j_frp.graph.tabular.unread import warn_of_unread_closures
from neo4j_frp.kernels.csr import Flags, Floats

_APOC_POINT = re.compile(r"""\{["'](crs|longitude|x)["']:""")

NODE_ID = "node id"  # the heading of the keys, in a format that does not keep them among the attributes


class NodeOptions(NamedTuple):
    """The columns that the user has named. `None` leaves a column to be found by its usual names."""

    key: str | None = None
    name: str | None = None
    x: str | None = None
    y: str | None = None


USUAL_COLUMNS = NodeOptions()


def nodes_in_table(
    sheet: Sheet, options: NodeOptions = USUAL_COLUMNS, *, key_column: int, keys: KeyColumn
) -> NodeColumns:
    """Take the nodes from a sheet that has a row for each. `keys` is what its `key_column` holds."""
    # The key is not also the name, and nor is `:LABEL` a label in that sense. Such columns are blanked out.
    header = list(sheet.header)
    for column, cell in enumerate(header):
        if column == key_column or admin_role(cell) is not None:
            header[column] = ""
    name_column = _column(sheet, header, given=options.name, usual=NODE_NAMES)
    points = _read_points(sheet, header, options)
    warn_of_unread_closures(sheet, understood={key_column})

    zone_columns = [column for column, cell in enumerate(header) if bare_name(cell) == ZONE]
    leave_out = set(zone_columns)
    key_name = bare_name(sheet.header[key_column]).lower()
    if key_name in ("id", NODE_ID):  # any other name says more than the key
        leave_out.add(key_column)
    return NodeColumns(
        keys,
        points=points,
        names=None if name_column is None else sheet.texts(name_column),
        properties=properties_in(sheet, leave_out=leave_out),
        is_zone=_says_yes(sheet, zone_columns[0]) if zone_columns else None,
    )


def _column(sheet: Sheet, header: list[str], *, given: str | None, usual: tuple[str, ...]) -> int | None:
    if given:
        return sheet.find_column(given)
    found = columns_among(header, usual)
    return found[0] if found else None


def _says_yes(sheet: Sheet, column: int) -> Flags:
    coded = sheet.columns[column].coded
    return np.array([word_in(cell) in YES for cell in coded.distinct], np.bool_)[coded.codes]


def _read_points(sheet: Sheet, header: list[str], options: NodeOptions) -> Floats | None:
    """Each row's x and y, from two columns or from one of `neo4j-admin`'s type `point`. NaN if left empty."""
    x_column = _column(sheet, header, given=options.x, usual=X_COORDINATES)
    y_column = _column(sheet, header, given=options.y, usual=Y_COORDINATES)
    if x_column is not None and y_column is not None:
        fix = "Give it a plain number, or leave it empty."
        x = sheet.numbers(x_column, fix=fix, optional=True)
        y = sheet.numbers(y_column, fix=fix, optional=True)
        return np.array([x, y], np.float64).T
    if options.x or options.y:
        raise InputError(f"Only one coordinate of {sheet.name} is known. Name the columns of both x and y.")
    for column, cell in enumerate(header):
        is_apoc_point = any(_APOC_POINT.match(top) for top in sheet.columns[column].first(1))
        if admin_type(cell) == "point" or is_apoc_point:
            return _read_point_column(sheet, column)
    return None


def _read_point_column(sheet: Sheet, column: int) -> Floats:
    points = np.full((sheet.row_count, 2), np.nan)
    for row, cell in enumerate(sheet.texts(column)):
        if not cell:
            continue
        point = parse_point(cell)
        if point is None:
            raise sheet.error(row, column, "Write it like {latitude:55.6, longitude:12.9}.")
        x, y, *_ = point.values()
        points[row] = (x, y)
    return points
