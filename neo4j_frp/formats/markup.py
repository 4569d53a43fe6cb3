"""What GML and GraphML share: both list nodes and edges as items with named attributes.

NetworkX's readers are not used: they reorder edges, merge or refuse parallel ones, and name no line.
"""

from collections.abc import Iterator
from typing import NamedTuple

from neo4j_frp.errors import InputError
from neo4j_frp.formats.edge_list import edges_in_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.node_list import nodes_in_sheet
from neo4j_frp.formats.sheet import Row, Sheet

# The format's own fields are kept among the attributes, under names that no attribute has.
NODE_ID = "node id"
EDGE_SOURCE = "edge source"
EDGE_TARGET = "edge target"


class Item(NamedTuple):
    """A node or an edge."""

    line: int
    attributes: dict[str, str]


def check_one_graph(file: File, graph_count: int) -> None:
    if graph_count != 1:
        raise InputError(f"{file.name} holds {graph_count} graphs. Save one, with no other nested in it.")


def network_of_items(
    file: File, options: ReadOptions, *, nodes: list[Item], edges: list[Item], directed: bool
) -> Network:
    """Treat the attributes as the columns of two tables, so that the rules for tables hold for them too."""
    edge_sheet = _as_sheet(file, edges, first_columns=[EDGE_SOURCE, EDGE_TARGET])
    network = Network(edges_in_sheet(edge_sheet, options, source=0, target=1), directed=directed)
    if nodes:
        node_sheet = _as_sheet(file, nodes, first_columns=[NODE_ID])
        network.node_lists.append(nodes_in_sheet(node_sheet, key_column=0))
    return network


def _as_sheet(file: File, items: list[Item], first_columns: list[str]) -> Sheet:
    """A sheet with a row for each item, and a column for each attribute that any item has."""
    names = list(first_columns)
    for item in items:
        names.extend(item.attributes)
    header = list(dict.fromkeys(names))

    def rows() -> Iterator[Row]:  # made on demand, so that too many columns are refused first
        for line, attributes in items:
            yield line, [attributes.get(name, "") for name in header]

    return Sheet(file.name, header, rows())
