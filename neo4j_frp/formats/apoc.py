"""The CSV that APOC exports from Neo4j. Nodes and relationships share a table, each with its own columns:

    _id,_labels,name,_start,_end,_type,cost
    0,:Town,Bonn,,,,
    ,,,0,1,ROAD,4

The two parts are given the header of `neo4j-admin`, which says the same things.
"""

from neo4j_frp.graph.properties import LABELS, TYPE
from neo4j_frp.graph.tabular.cells import TextCells
from neo4j_frp.graph.tabular.sheet import Sheet

_SOURCE = ":START_ID"
_ADMIN_NAMES = {"_id": ":ID", "_labels": LABELS, "_start": _SOURCE, "_end": ":END_ID", "_type": TYPE}


def is_apoc_header(cells: list[str]) -> bool:
    return {"_start", "_end", "_type"} <= set(map(_without_type, cells))


def with_admin_names(header: list[str]) -> list[str]:
    return [_ADMIN_NAMES.get(_without_type(cell), cell) for cell in header]


def label_list(labels: str) -> str:
    """Labels as `neo4j-admin` lists them.

    >>> label_list(":Town:Port")
    'Town;Port'
    """
    return labels.removeprefix(":").replace(":", ";")


def split_apoc_sheet(sheet: Sheet) -> tuple[Sheet | None, Sheet]:
    """The nodes, if it has any, with their ids in the first column; and the relationships."""
    sheet.header = with_admin_names(sheet.header)
    if sheet.header[0] != ":ID":
        return None, sheet
    source = sheet.header.index(_SOURCE)
    is_edge = [bool(cell) for cell in sheet.texts(source)]
    node_rows = [row for row in range(sheet.row_count) if not is_edge[row]]
    edge_rows = [row for row in range(sheet.row_count) if is_edge[row]]
    edges = sheet.part(edge_rows, range(source, len(sheet.header)))
    if not node_rows:
        return None, edges
    nodes = sheet.part(node_rows, range(source))
    if LABELS in nodes.header:
        labels = nodes.header.index(LABELS)
        nodes.columns[labels] = TextCells(list(map(label_list, nodes.texts(labels))))
    return nodes, edges


def _without_type(cell: str) -> str:
    """With `useTypes`, APOC writes `_start:id` and `_type:label`."""
    name, _, _ = cell.strip().partition(":")
    return name
