"""REPETITA: sections that begin `NODES n`, `EDGES m` or `DEMANDS d`, each with a header and rows."""

import re

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.formats.edge_list import edges_in, nodes_in
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Wanted, check_count
from neo4j_frp.formats.sheet import Sheet

_SECTION = re.compile(r"\s*(NODES|EDGES|DEMANDS)\s+([0-9]{1,15})\s*")


def read_repetita(file: File, wanted: Wanted) -> Network:
    """A node's key is its position, from 0, and its label is its name."""
    if holds_demands(file):
        raise InputError(
            f"{file.name} holds demands, not links. Pass it as the demand, beside the .graph file."
        )
    listed, edges = section(file, "NODES"), section(file, "EDGES")
    listed.header.append("position")
    listed.columns.append(list(map(str, range(len(listed)))))
    ends, positions = (edges.column("src"), edges.column("dest")), set(listed.columns[-1])
    for end in ends:
        for row in (row for row, cell in enumerate(edges.cells(end)) if cell not in positions):
            raise edges.error(row, end, f"Nodes are numbered from 0 to {len(listed) - 1}.")
    network, nodes = edges_in(edges, ends, wanted, "weight"), nodes_in(listed, len(listed.header) - 1)
    placed = nodes.points is not None and np.any(nodes.points)  # zeros stand for no coordinates
    network.nodes = [nodes if placed else nodes._replace(points=None)]
    network.edge_names = edges.texts(edges.column("label"))
    return network


def holds_demands(file: File) -> bool:
    return bool(re.match(r"\s*DEMANDS\s+\d", file.text))


def section(file: File, name: str) -> Sheet:
    rows, promised, inside = [], None, False
    for line, text in enumerate(file.lines(), 1):
        if start := _SECTION.fullmatch(text):
            inside = start[1] == name
            promised = int(start[2]) if inside else promised
        elif inside and (cells := text.split()):
            rows.append((line, cells))
    if not rows:
        raise InputError(f"{file.name} has no {name} section. Check that it is whole.")
    check_count(file.name, name.lower(), len(rows) - 1, promised)
    return Sheet(file.name, rows[0][1], rows[1:])
