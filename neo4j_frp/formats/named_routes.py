"""A table with a route's name, its source and its target in each row."""

from neo4j_frp.errors import choices
from neo4j_frp.formats.file import File
from neo4j_frp.formats.pair_tables import (
    PairColumns,
    ValueKind,
    find_ends,
    find_pair_table,
    find_value_column,
    pairs_in,
)
from neo4j_frp.graph import Graph
from neo4j_frp.graph.failures import Pair
from neo4j_frp.graph.tabular.cells import DATE_OR_ERROR
from neo4j_frp.graph.tabular.column_names import EDGE_NAMES

_OTHER_NAMES = "routename route routeid circuitname circuit circuitid linename line lineid service label id"
_NAME = ValueKind("name", "--route-column", (*EDGE_NAMES, *_OTHER_NAMES.split()), is_number=False)


def read_named_routes(file: File, graph: Graph, columns: PairColumns) -> dict[str, Pair]:
    """The ends by each name, in the file's order. A name is always text, so `007` stays as it is."""
    table = find_pair_table(file, columns, _NAME)
    ends = find_ends(table, columns, _NAME)
    column = find_value_column(table, columns.value, _NAME, ends=ends)
    names = table.texts(column)
    cells = table.cells(column)

    routes: dict[str, Pair] = {}
    repeats = []
    for row, (name, pair) in enumerate(zip(names, pairs_in(table, ends, graph), strict=True)):
        if not name:
            raise table.error(row, column, "Give the route a name, or remove the row.")
        if cells[row].startswith(DATE_OR_ERROR):
            fix = "That is a date or an error. Format the column as text, and type the name again."
            raise table.error(row, column, fix)
        if name not in routes:
            routes[name] = pair
        elif routes[name] == pair:
            repeats.append(row)
        else:
            first_line = table.lines[names.index(name)]
            fix = f"So has line {first_line}, with other ends. Give each route a name of its own."
            raise table.error(row, column, fix)
    if repeats:
        others = f" So do {len(repeats) - 1:,} more." if len(repeats) > 1 else ""
        choices.warning("%s repeats an earlier route, which counts once.%s", table.where(repeats[0]), others)
    return routes
