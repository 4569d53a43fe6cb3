"""What GML and GraphML share: both list nodes and edges as items with named attributes.

NetworkX's readers are not used: they reorder edges, merge or refuse parallel ones, and name no line.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from neo4j_frp.errors import InputError
from neo4j_frp.formats.edge_list import edges_in_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.node_list import nodes_in_sheet
from neo4j_frp.formats.rows import Row, sheet_of_rows
from neo4j_frp.graph.properties import Property
from neo4j_frp.graph.tabular.edge_table import EDGE_SOURCE, EDGE_TARGET
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.property_columns import properties_in
from neo4j_frp.graph.tabular.sheet import Sheet


class Item(NamedTuple):
    """A node or an edge. Its id or its ends are among its attributes."""

    line: int
    attributes: dict[str, str]
    extras: dict[str, str]  # such as how it is drawn; they are kept, but never taken for a weight


class Items(NamedTuple):
    """All nodes, or all edges."""

    items: list[Item]
    types: dict[str, str]  # by an attribute's name, where the file declares one; as `neo4j-admin` has them


def check_one_graph(file: File, graph_count: int) -> None:
    if graph_count != 1:
        raise InputError(f"{file.name} holds {graph_count} graphs. Save one, with no other nested in it.")


def network_of_items(
    file: File, options: ReadOptions, *, nodes: Items, edges: Items, directed: bool
) -> Network:
    """Treat the attributes as the columns of two tables, so that the rules for tables hold for them too."""
    if not directed and options.directions.directed is None:
        options = options._replace(directions=options.directions._replace(directed=False))
    edge_sheet, extras = _as_sheets(file, edges, first_columns=[EDGE_SOURCE, EDGE_TARGET])
    columns = edges_in_sheet(edge_sheet, options, source=0, target=1)
    network = Network(columns._replace(properties=extras | dict(columns.properties)), directed=directed)
    if nodes.items:
        node_sheet, extras = _as_sheets(file, nodes, first_columns=[NODE_ID])
        listed = nodes_in_sheet(node_sheet, options, key_column=0)
        network.node_lists.append(listed._replace(properties=extras | dict(listed.properties)))
    return network


def _as_sheets(file: File, items: Items, first_columns: list[str]) -> tuple[Sheet, dict[str, Property]]:
    """The attributes as a sheet, and the extras as properties."""
    lines = [item.line for item in items.items]
    sheet = _as_sheet(file, lines, [item.attributes for item in items.items], first_columns, items.types)
    if not any(item.extras for item in items.items):
        return sheet, {}
    extras = _as_sheet(file, lines, [item.extras for item in items.items], [], items.types)
    return sheet, properties_in(extras, leave_out=())


def _as_sheet(
    file: File,
    lines: list[int],
    items: list[dict[str, str]],
    first_columns: list[str],
    types: Mapping[str, str],
) -> Sheet:
    """A sheet with a row for each item, and a column for each attribute that any item has."""
    names = list(first_columns)
    for attributes in items:
        names.extend(attributes)
    header = list(dict.fromkeys(names))

    def rows() -> Iterator[Row]:  # made on demand, so that too many columns are refused first
        for line, attributes in zip(lines, items, strict=True):
            yield line, [attributes.get(name, "") for name in header]

    sheet = sheet_of_rows(file.name, header, rows())
    sheet.types = {column: types[name] for column, name in enumerate(header) if name in types}
    return sheet
