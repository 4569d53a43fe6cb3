"""Files with one edge a row: find the table, and in it the columns with the ends."""

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.apoc import is_apoc_header, split_apoc_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.keys import keys_in
from neo4j_frp.formats.network import Network, ReadOptions, only_nodes_error
from neo4j_frp.formats.node_list import is_node_header, nodes_in_sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.table_top import TableKind
from neo4j_frp.graph.columns import EdgeColumns
from neo4j_frp.graph.tabular.column_names import X_COORDINATES
from neo4j_frp.graph.tabular.edge_table import edges_in_table
from neo4j_frp.graph.tabular.headers import find_end_names, first_present, id_space
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.weight_column import choose_weight_column

_BARE_LAYOUTS = (("source", "target"), ("source", "target", "weight"))


def read_edge_list(file: File, options: ReadOptions) -> Network:
    """Read CSV, TSV or xlsx, also from `neo4j-admin` and APOC."""

    def is_header(cells: list[str]) -> bool:
        return is_apoc_header(cells) or find_end_names(cells, options.source, options.target) is not None

    if not file.is_workbook and file.top.startswith("%%MatrixMarket"):  # it would pass for a list of edges
        raise InputError(f"{file.name} holds a matrix. Read it with scipy.io.mmread and Graph.from_scipy.")
    given_names = (options.source, options.target, options.weight)
    sheet = find_sheet(file, TableKind(is_header, given_names, _BARE_LAYOUTS), title=options.sheet)
    node_lists = []
    if is_apoc_header(sheet.header):
        node_sheet, sheet = split_apoc_sheet(sheet)
        if node_sheet is not None:
            node_lists.append(nodes_in_sheet(node_sheet, options, key_column=0))

    source, target = _find_end_columns(file, sheet, options)
    if sheet.row_count == 0:
        raise InputError(f"{file.name} has a header and no edges. Add one row for each edge.")
    edges = edges_in_sheet(sheet, options, source=source, target=target)
    if id_space(sheet.header[source]) != id_space(sheet.header[target]):
        _check_no_shared_keys(sheet, source, target)
    return Network(edges, node_lists=node_lists)


def edges_in_sheet(
    sheet: Sheet, options: ReadOptions, *, source: int, target: int, usual_weight: str | None = None
) -> EdgeColumns:
    """Take the edges from a sheet of any format.

    Args:
        sheet: It has a row for each edge.
        options: The user's choices.
        source: The position of the column with the sources.
        target: The position of the column with the targets.
        usual_weight: The column that this format has for the weight. Without one, it is looked for.
    """
    sheet.use_decimal_mark(options.decimal)
    ends = (source, target)
    sources, targets = keys_in(sheet, *ends)
    weight = None
    if sheet.row_count > 0:
        weight = choose_weight_column(sheet, options.weight, ends=ends, usual=usual_weight)
    return edges_in_table(sheet, options.directions, ends=ends, keys=(sources, targets), weight=weight)


def _find_end_columns(file: File, sheet: Sheet, options: ReadOptions) -> tuple[int, int]:
    """The positions of the source and target columns, or else the most helpful error."""
    names = find_end_names(sheet.header, options.source, options.target)
    if names is not None:
        source_name, target_name = names
        return sheet.find_column(source_name), sheet.find_column(target_name)

    for given in (options.source, options.target):
        if given:
            sheet.find_column(given)  # raises if the user's name is the trouble
    if _surely_lists_nodes(sheet.header):
        raise only_nodes_error(file)
    raise InputError(
        f"Cannot tell which columns of {file.name} hold the ends of an edge; its first row is "
        f"{short_repr(sheet.header)}. Name them with the source and target options. "
        "Without a header, they are 'column 1' and so on."
    )


def _surely_lists_nodes(header: list[str]) -> bool:
    """A key column alone is not enough, since edges may have an `id` too."""
    has_coordinates = first_present(header, X_COORDINATES) is not None
    has_admin_id = any(":ID" in cell for cell in header)
    return is_node_header(header) and (has_coordinates or has_admin_id)


def _check_no_shared_keys(sheet: Sheet, source_column: int, target_column: int) -> None:
    """In two id spaces one key means two nodes, which a graph cannot tell apart."""
    targets = set(sheet.texts(target_column))
    for row, key in enumerate(sheet.texts(source_column)):
        if key in targets:
            fix = "The targets' id space has that key too. Make the two differ."
            raise sheet.error(row, source_column, fix)
