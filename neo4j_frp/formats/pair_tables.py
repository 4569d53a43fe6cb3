"""Tables with two nodes of a graph in each row, and perhaps a value: a volume, or the name of a group.

A file cannot tell the key 7 from the key "7", so each of its keys means whichever of the two the graph has.
"""

from typing import NamedTuple

from neo4j_frp.errors import InputError, choices, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.table_top import TableKind
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.captions import GraphCaptions
from neo4j_frp.graph.failures import Pair
from neo4j_frp.graph.graph import check_graph
from neo4j_frp.graph.node_names import NodeFinder
from neo4j_frp.graph.tabular.cells import cleaned
from neo4j_frp.graph.tabular.column_names import GROUPS, NEVER_WEIGHTS, ROW_NUMBERS, VOLUMES
from neo4j_frp.graph.tabular.headers import columns_among, find_end_names, normalized
from neo4j_frp.graph.tabular.sheet import Sheet


class ValueKind(NamedTuple):
    """What a table has beside its pairs."""

    option: str  # that names its column
    flag: str  # that takes this option in the command
    usual_names: tuple[str, ...]
    is_number: bool


VOLUME = ValueKind("volume", "--demand-column", VOLUMES, is_number=True)
GROUP = ValueKind("group", "--group-column", GROUPS, is_number=False)


class PairColumns(NamedTuple):
    """The columns that the user has named. `None` leaves one to be found by its usual names."""

    source: str | None = None
    target: str | None = None
    value: str | None = None


def find_pair_table(
    file: File, columns: PairColumns, kind: ValueKind | None, title: str | None = None
) -> Sheet:
    """Of a workbook's sheets, one with the value's column is preferred, since the edges have two ends too."""

    def has_ends(cells: list[str]) -> bool:
        return find_end_names(cells, columns.source, columns.target) is not None

    def has_all(cells: list[str]) -> bool:
        names = (normalized(columns.value),) if columns.value else (kind.usual_names if kind else ())
        return has_ends(cells) and bool(columns_among(cells, names))

    if kind is not None and file.is_workbook and not title:
        sheet = find_sheet(file, TableKind(has_all))
        if has_all(sheet.header):
            return sheet
    layouts = {None: (("source", "target"),), VOLUME: (("source", "target", "volume"),)}
    return find_sheet(file, TableKind(has_ends, columns, layouts.get(kind, ())), title)


def find_ends(sheet: Sheet, columns: PairColumns, kind: ValueKind | None) -> tuple[int, int]:
    """Check that the table has its two columns and some rows, and return their positions."""
    names = find_end_names(sheet.header, columns.source, columns.target)
    if names is None:
        for given in (columns.source, columns.target):
            if given:
                sheet.find_column(given)  # raises if the user's name is the trouble
        raise _header_error(sheet, kind)
    if sheet.row_count == 0:
        raise InputError(f"{sheet.name} has a header and nothing under it. Add the rows.")
    source_name, target_name = names
    return sheet.find_column(source_name), sheet.find_column(target_name)


def find_value_column(sheet: Sheet, given: str | None, kind: ValueKind, *, ends: tuple[int, int]) -> int:
    """The one that the user has named, or the first with a usual name, or else the only one that could be."""
    if given:
        return sheet.find_column(given)
    found = [column for column in columns_among(sheet.header, kind.usual_names) if column not in ends]
    if len(found) == 1:
        return found[0]
    if not found:
        found = [
            column
            for column in range(len(sheet.header))
            if column not in ends and _could_be(sheet, column, kind)
        ]
        if len(found) != 1:
            raise _header_error(sheet, kind)
    chosen, *others = found
    alternatives = (
        f" The {kind.option} option names another, such as {sheet.label(others[0])}." if others else ""
    )
    choices.warning("The %s in %s is %s.%s", kind.option, sheet.name, sheet.label(chosen), alternatives)
    return chosen


def pairs_in(sheet: Sheet, ends: tuple[int, int], graph: Graph) -> list[Pair]:
    """Each row's two nodes, which it gives by their keys or by their names."""
    check_graph(graph)
    finder = NodeFinder(graph, GraphCaptions(graph.keys, graph.details))
    sources, targets = (_read_keys(sheet, column, finder) for column in ends)
    return list(zip(sources, targets, strict=True))


def _could_be(sheet: Sheet, column: int, kind: ValueKind) -> bool:
    name = normalized(sheet.header[column])
    if kind.is_number:
        return name not in (*ROW_NUMBERS, *NEVER_WEIGHTS) and sheet.looks_numeric(column)
    return name not in (*ROW_NUMBERS, "id")


def _header_error(sheet: Sheet, kind: ValueKind | None) -> InputError:
    roles = ["source", "target"] if kind is None else ["source", "target", kind.option]
    flag = "--pair-column" if kind is None else kind.flag
    matrix_advice = ""
    if kind is VOLUME:
        matrix_advice = (
            " A matrix with a column for each target must first be turned into a row for each pair."
        )
    return InputError(
        f"{sheet.name} has the header {short_repr(sheet.header)}. Expected one such as {','.join(roles)}; or "
        f"name its columns, as with {flag} {roles[-1]}=NAME.{matrix_advice}"
    )


def _read_keys(sheet: Sheet, column: int, finder: NodeFinder) -> list[Key]:
    """A column as keys of the graph. An error about one keeps its type, and gains the line."""
    coded = sheet.columns[column].coded
    keys = []
    for text in map(cleaned, coded.distinct):  # each distinct cell is looked up only once
        try:
            keys.append(finder.key(text))
        except InputError as error:
            row = sheet.texts(column).index(text)
            raise type(error)(f"{sheet.where(row)}: {error}") from None
    return coded.spread(keys)
