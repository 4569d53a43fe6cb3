"""REPETITA, a collection of networks for traffic engineering.

A file has sections that begin `NODES n`, `EDGES m` or `DEMANDS d`. Each has a header, and then that many rows
of cells between spaces.
"""

import re

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.formats.edge_list import edges_in_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions, check_count
from neo4j_frp.formats.node_list import nodes_in_sheet
from neo4j_frp.formats.rows import Row, sheet_of_rows
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.sheet import Sheet

_SECTION_START = re.compile(r"\s*(?P<name>NODES|EDGES|DEMANDS)\s+(?P<count>[0-9]{1,15})\s*")


def read_repetita(file: File, options: ReadOptions) -> Network:
    """A node's key is its position, from 0. The labels of nodes and edges are their names."""
    if holds_repetita_demands(file):
        raise InputError(
            f"{file.name} holds demands, not links. Pass it as the demand, beside the .graph file."
        )
    node_sheet = _read_section(file, "NODES")
    edge_sheet = _read_section(file, "EDGES")
    positions = [str(row) for row in range(node_sheet.row_count)]
    key_column = node_sheet.add_column(NODE_ID, positions)
    source = edge_sheet.find_column("src")
    target = edge_sheet.find_column("dest")
    _check_ends(edge_sheet, source, positions)
    _check_ends(edge_sheet, target, positions)

    edges = edges_in_sheet(edge_sheet, options, source=source, target=target, usual_weight="weight")
    nodes = nodes_in_sheet(node_sheet, options, key_column=key_column)
    if nodes.points is not None and not np.any(nodes.points):  # all zeros stand for no coordinates
        nodes = nodes._replace(points=None)
    labels = edge_sheet.texts(edge_sheet.find_column("label"))
    return Network(edges._replace(names=labels), node_lists=[nodes])


def holds_repetita_demands(file: File) -> bool:
    return not file.is_workbook and re.match(r"\s*DEMANDS\s+\d", file.top) is not None


def read_repetita_demands(file: File) -> Sheet:
    return _read_section(file, "DEMANDS")


def _read_section(file: File, name: str) -> Sheet:
    rows: list[Row] = []
    promised = None
    is_in_section = False
    for line, text in enumerate(file.lines(), start=1):
        start = _SECTION_START.fullmatch(text)
        if start:
            is_in_section = start["name"] == name
            if is_in_section:
                promised = int(start["count"])
        elif is_in_section:
            cells = text.split()
            if cells:
                rows.append((line, cells))
    if not rows:
        raise InputError(f"{file.name} has no {name} section. Check that it is whole.")
    _, header = rows.pop(0)
    check_count(file, name.lower(), found=len(rows), promised=promised)
    return sheet_of_rows(file.name, header, rows)


def _check_ends(edge_sheet: Sheet, column: int, positions: list[str]) -> None:
    known = set(positions)
    for row, cell in enumerate(edge_sheet.cells(column)):
        if cell not in known:
            raise edge_sheet.error(row, column, f"Nodes are numbered from 0 to {len(positions) - 1}.")
