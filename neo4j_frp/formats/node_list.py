"""Files with one node a row: find the table, and in it the column with the keys."""

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.apoc import with_admin_names
from neo4j_frp.formats.file import File
from neo4j_frp.formats.keys import check_no_repeated_key, keys_in
from neo4j_frp.formats.network import ReadOptions
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.table_top import TableKind
from neo4j_frp.graph.columns import NodeColumns
from neo4j_frp.graph.tabular.column_names import NODE_KEYS
from neo4j_frp.graph.tabular.headers import admin_role, columns_named, find_end_names, first_present
from neo4j_frp.graph.tabular.node_table import nodes_in_table
from neo4j_frp.graph.tabular.sheet import Sheet


def read_node_list(file: File, options: ReadOptions) -> NodeColumns:
    """Read CSV, TSV or xlsx, also from `neo4j-admin` and APOC."""
    given_key = options.nodes.key

    def is_header(cells: list[str]) -> bool:
        return bool(columns_named(cells, given_key)) if given_key else is_node_header(cells)

    sheet = find_sheet(file, TableKind(is_header, given_names=options.nodes))
    if "_labels" in sheet.header:
        sheet.header = with_admin_names(sheet.header)
    if not given_key and not is_node_header(sheet.header):
        raise InputError(
            f"{file.name} has the header {short_repr(sheet.header)}. Expected one such as id,x,y,name; or "
            "name the column of keys with the node_key option (--node-column key=NAME)."
        )
    key_column = sheet.find_column(given_key) if given_key else _find_key_column(sheet)
    return nodes_in_sheet(sheet, options, key_column=key_column)


def is_node_header(cells: list[str]) -> bool:
    """Whether a row names a column of keys, and not the two ends of an edge."""
    return first_present(cells, NODE_KEYS) is not None and find_end_names(cells) is None


def nodes_in_sheet(sheet: Sheet, options: ReadOptions, *, key_column: int) -> NodeColumns:
    """Take the nodes from a sheet of any format that has a row for each."""
    sheet.use_decimal_mark(options.decimal)
    (keys,) = keys_in(sheet, key_column)
    check_no_repeated_key(sheet, key_column)
    return nodes_in_table(sheet, options.nodes, key_column=key_column, keys=keys)


def _find_key_column(sheet: Sheet) -> int:
    admin_ids = [column for column, cell in enumerate(sheet.header) if admin_role(cell) == "id"]
    if len(admin_ids) > 1:
        raise InputError(f"{sheet.name} has a key of several columns. Join them into one.")
    if admin_ids:
        return admin_ids[0]
    return sheet.find_column(first_present(sheet.header, NODE_KEYS) or "id")
