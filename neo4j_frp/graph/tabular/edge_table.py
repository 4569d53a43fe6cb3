"""Tables with one edge a row: their weights, directions, names and other properties."""

from neo4j_frp.graph.columns import EdgeColumns, KeyColumn
from neo4j_frp.graph.tabular.column_names import EDGE_NAMES
from neo4j_frp.graph.tabular.directions import DirectionOptions, read_travel
from neo4j_frp.graph.tabular.headers import bare_name, columns_among
from neo4j_frp.graph.tabular.property_columns import properties_in
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.unread import warn_of_unread_closures, warn_of_unread_directions

# The headings of the ends, in a format that does not keep them among the attributes
EDGE_SOURCE = "edge source"
EDGE_TARGET = "edge target"


def edges_in_table(
    sheet: Sheet,
    options: DirectionOptions,
    *,
    ends: tuple[int, int],
    keys: tuple[KeyColumn, KeyColumn],
    weight: int | None,
) -> EdgeColumns:
    """Take the edges from a sheet that has a row for each.

    Args:
        sheet: The table.
        options: The user's word on directions.
        ends: The positions of the columns with the sources and the targets.
        keys: What those two columns hold.
        weight: The position of the column with the weights, or `None` to count edges.
    """
    descriptions = _descriptions_by_osmnx(sheet, ends)
    travel = read_travel(sheet, options, ends=ends, weight=weight, skipped=descriptions)
    understood = {*ends, *descriptions}
    if weight is not None:
        understood.add(weight)
    if options.directed is not False:
        warn_of_unread_directions(sheet, understood=understood | travel.understood)
    warn_of_unread_closures(sheet, understood=understood)

    # A column that is called `weight` is nothing but that. Any other weight is a property too.
    leave_out = set(ends)
    if weight is not None and bare_name(sheet.header[weight]).lower() == "weight":
        leave_out.add(weight)
    name_columns = [column for column in columns_among(sheet.header, EDGE_NAMES) if column not in ends]
    sources, targets = keys
    return EdgeColumns(
        sources,
        targets,
        travel.weights,
        names=sheet.names(name_columns[0]) if name_columns else None,
        properties=properties_in(sheet, leave_out=leave_out),
        ways_back=travel.ways_back,
    )


def _descriptions_by_osmnx(sheet: Sheet, ends: tuple[int, int]) -> set[int]:
    """OSMnx has an edge for each direction. Its `oneway`, `reversed` and `access` only describe the street.

    The exception is its table of an undirected graph, whose ends are `from` and `to`.
    """
    source, _ = ends
    if "osmid" not in sheet.header or sheet.header[source] not in ("u", EDGE_SOURCE):
        return set()
    return set(columns_among(sheet.header, ("oneway", "reversed", "access")))
