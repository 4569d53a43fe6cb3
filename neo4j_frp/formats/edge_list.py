"""Tables with one edge a row: find the columns with the ends, the weight and the name."""

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.column_names import NEVER_WEIGHTS, WEIGHTS, X_COORDINATES
from neo4j_frp.formats.file import File
from neo4j_frp.formats.headers import columns_named, find_end_names, first_present, id_space, normalized
from neo4j_frp.formats.network import Network, ReadOptions, only_nodes_error
from neo4j_frp.formats.node_list import is_node_header
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.graph.columns import Column, EdgeColumns

_MOST_CHOICES_LISTED = 12


def read_edge_list(file: File, options: ReadOptions) -> Network:
    """Read CSV, TSV, `neo4j-admin` CSV or xlsx."""

    def is_header(cells: list[str]) -> bool:
        return find_end_names(cells, options.source, options.target) is not None

    sheet = find_sheet(file, is_header, title=options.sheet)
    source, target = _find_end_columns(file, sheet, options)
    if sheet.row_count == 0:
        raise InputError(f"{file.name} has a header and no edges. Add one row for each edge.")
    edges = edges_in_sheet(sheet, options, source=source, target=target)
    if id_space(sheet.header[source]) != id_space(sheet.header[target]):
        _check_no_shared_keys(sheet, edges, source)
    return Network(edges)


def edges_in_sheet(
    sheet: Sheet, options: ReadOptions, *, source: int, target: int, usual_weight: str | None = None
) -> EdgeColumns:
    """Take the edges from a sheet of any format.

    Args:
        sheet: It has a row for each edge.
        options: The user's choice of weight, if any.
        source: The position of the column with the sources.
        target: The position of the column with the targets.
        usual_weight: The column that this format has for the weight. Without one, it is looked for.
    """
    sources, targets = sheet.keys(source, target)
    weight_name = options.weight
    if weight_name is None:
        weight_name = usual_weight or _find_weight_name(sheet, ends=(source, target))
    weights: Column | None = None
    if weight_name and sheet.row_count > 0:
        fix = "Give it a plain number, or inf for a closed edge."
        weights = sheet.numbers(sheet.find_column(weight_name), fix=fix)
    return EdgeColumns(sources, targets, weights, names=_edge_names(sheet, ends=(source, target)))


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
        f"{short_repr(sheet.header)}. Name them with the source and target options, "
        "or add a header such as source,target,weight."
    )


def _surely_lists_nodes(header: list[str]) -> bool:
    """A key column alone is not enough, since edges may have an `id` too."""
    has_coordinates = first_present(header, X_COORDINATES) is not None
    has_admin_id = any(":ID" in cell for cell in header)
    return is_node_header(header) and (has_coordinates or has_admin_id)


def _check_no_shared_keys(sheet: Sheet, edges: EdgeColumns, source_column: int) -> None:
    """In two id spaces one key means two nodes, which a graph cannot tell apart."""
    targets = set(edges.targets)
    for row, key in enumerate(edges.sources):
        if key in targets:
            fix = "The targets' id space has that key too. Make the two differ."
            raise sheet.error(row, source_column, fix)


def _edge_names(sheet: Sheet, ends: tuple[int, int]) -> list[str] | None:
    for column in columns_named(sheet.header, "name"):
        if column not in ends:
            return sheet.texts(column)
    return None


def _find_weight_name(sheet: Sheet, ends: tuple[int, int]) -> str | None:
    """The one column that must be the weight, or `None` if no column could be.

    Where there is a choice, or only a column of numbers with an unknown name, the user must name it.
    """
    candidates = {
        column: name
        for column, name in enumerate(sheet.header)
        if column not in ends and normalized(name) not in NEVER_WEIGHTS
    }
    choices = [name for name in candidates.values() if normalized(name) == "weight"]
    if not choices:
        choices = [name for name in candidates.values() if normalized(name) in WEIGHTS]
    if len(choices) == 1:
        return choices[0]

    if not choices:
        choices = [name for column, name in candidates.items() if sheet.may_hold_numbers(column)]
    if not choices:
        return None
    listed = ", ".join(map(short_repr, choices[:_MOST_CHOICES_LISTED]))
    raise InputError(
        f"Cannot tell which column of {sheet.name} is the weight: {listed}? "
        "Name it with the weight option, or pass weight=False (--unweighted) to count edges."
    )
