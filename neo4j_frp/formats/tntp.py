"""TNTP, the format of the collection "Transportation Networks for Research".

A file starts with lines of `<TAG> value`. Lines that start with `~` are comments, and one of them usually
names the columns. A network comes as up to three files:

- `NAME_net.tntp` has a row for each link, which ends in `;`.
- `NAME_node.tntp` has a row for each node, with its coordinates.
- `NAME_trips.tntp` has a line `Origin N` for each origin, and under it entries of `TARGET : VOLUME;`.
"""

import logging
import math
import re
from collections.abc import Iterator

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.edge_list import edges_in_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions, check_count, numbered_nodes
from neo4j_frp.formats.node_list import nodes_in_sheet
from neo4j_frp.formats.rows import Row, sheet_of_rows
from neo4j_frp.graph.columns import NodeColumns
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.numerals import parse_number
from neo4j_frp.graph.tabular.sheet import Sheet

log = logging.getLogger(__name__)

# Files spell these in many ways, but keep their order. Later columns vary.
_LINK_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time"]
_SOURCE = _LINK_COLUMNS.index("init_node")
_TARGET = _LINK_COLUMNS.index("term_node")
_NODE_COLUMNS = [NODE_ID, "x", "y"]
_TRIP_COLUMNS = ["origin", "destination", "volume"]

_TAG_OR_COMMENT_STARTS = ("<", "~")
_COMMENT = re.compile(r"^[ \t]*~(.*)", re.MULTILINE)
_NAME_BETWEEN_SPACES = re.compile(r"[^\s;]+")
_NAME_BETWEEN_TABS = re.compile(r"[^\s;][^\t;]*")  # such as `Free Flow Time`
_NODE_NUMBER = re.compile(r"[1-9][0-9]{0,14}")
_ORIGIN_LINE = re.compile(r"^[ \t]*Origin[ \t]+(?P<node>\d+)[ \t]*$", re.MULTILINE | re.IGNORECASE)


def read_tntp(file: File, options: ReadOptions) -> Network:
    """Read the links. The weight is the free-flow time, and nodes below the first through node are zones."""
    if holds_tntp_trips(file):
        raise InputError(f"{file.name} holds trips, not links. Pass it as the demand, beside the _net file.")
    node_count = _integer_tag(file, "NUMBER OF NODES")
    link_count = _integer_tag(file, "NUMBER OF LINKS")
    first_through_node = _integer_tag(file, "FIRST THRU NODE") or 1

    sheet = _read_links(file, link_count)
    edges = edges_in_sheet(sheet, options, source=_SOURCE, target=_TARGET, usual_weight="free_flow_time")
    nodes_in_use = np.union1d(np.asarray(edges.sources), np.asarray(edges.targets))
    if node_count is None or nodes_in_use.max() > node_count:
        # Some published networks leave gaps in their numbers, and count only the nodes in use.
        nodes = NodeColumns(nodes_in_use)
    else:
        nodes = numbered_nodes(file, node_count=node_count, edge_count=sheet.row_count)
    is_zone = np.asarray(nodes.keys) < first_through_node
    return Network(edges, node_lists=[nodes._replace(is_zone=is_zone)])


def read_tntp_nodes(file: File, options: ReadOptions) -> NodeColumns:
    """Read the coordinates. The first row may be a header, whose names are not used."""
    sheet = sheet_of_rows(file.name, _NODE_COLUMNS, _node_rows(file))
    return nodes_in_sheet(sheet, options, key_column=_NODE_COLUMNS.index(NODE_ID))


def holds_tntp_trips(file: File) -> bool:
    return not file.is_workbook and _ORIGIN_LINE.search(file.top) is not None


def read_tntp_trips(file: File) -> Sheet:
    """Read the trips as a table with an origin, a destination and a volume in each row."""
    sheet = sheet_of_rows(file.name, _TRIP_COLUMNS, _trip_rows(file))
    _warn_of_wrong_total(file, volumes=sheet.cells(_TRIP_COLUMNS.index("volume")))
    return sheet


def _integer_tag(file: File, name: str) -> int | None:
    """The value of `<NAME> value`, if the file has that tag."""
    tag = re.search(f"<{name}>(?P<value>.*)", file.top, re.IGNORECASE)
    if tag is None:
        return None
    value = tag["value"].strip()
    if not re.fullmatch(r"[0-9]{1,15}", value):
        line = 1 + file.text.count("\n", 0, tag.start())
        raise file.error(line, f"has {short_repr(value)} for <{name}>. Give a whole number.")
    return int(value)


def _read_links(file: File, promised_count: int | None) -> Sheet:
    """The table of links, checked to be whole and to have node numbers for its ends."""
    _, first_row = next(_rows(file), (0, []))
    width = len(first_row)
    further_columns = _column_names(file, width)[len(_LINK_COLUMNS) :]
    sheet = sheet_of_rows(file.name, _LINK_COLUMNS + further_columns, _rows(file))

    check_count(file, "links", found=sheet.row_count, promised=promised_count)
    if sheet.row_count == 0:
        raise InputError(f"{file.name} holds no links. Expected rows such as '1 2 900 5.5 6 ;'.")
    last_row = sheet.row_count - 1
    last_column = width - 1
    if not sheet.cells(last_column)[last_row]:
        raise sheet.error(last_row, last_column, "Check that the file is not cut short.")
    for column in (_SOURCE, _TARGET):
        for row, cell in enumerate(sheet.cells(column)):
            if not _NODE_NUMBER.fullmatch(cell):
                raise sheet.error(row, column, "Nodes are numbered from 1.")
    return sheet


def _column_names(file: File, width: int) -> list[str]:
    """The names in the first comment that has one for each column; or else `column 1` and so on."""
    for comment in _COMMENT.findall(file.top):
        for pattern in (_NAME_BETWEEN_SPACES, _NAME_BETWEEN_TABS):
            names = pattern.findall(comment)
            if len(names) == width:
                return names
    return [f"column {number}" for number in range(1, width + 1)]


def _rows(file: File) -> Iterator[Row]:
    """The lines that are no tag and no comment, split into cells."""
    for line, text in enumerate(file.lines(), start=1):
        cells = text.strip().removesuffix(";").split()
        if cells and not cells[0].startswith(_TAG_OR_COMMENT_STARTS):
            yield line, cells


def _node_rows(file: File) -> Iterator[Row]:
    for position, (line, cells) in enumerate(_rows(file)):
        is_header = position == 0 and not cells[0].isdigit()
        if not is_header:
            yield line, cells[: len(_NODE_COLUMNS)]


def _trip_rows(file: File) -> Iterator[Row]:
    origin = None
    for line, text in enumerate(file.lines(), start=1):
        origin_line = _ORIGIN_LINE.match(text)
        if origin_line:
            origin = origin_line["node"]
            continue
        if text.lstrip().startswith(_TAG_OR_COMMENT_STARTS):
            continue
        for entry in text.split(";"):
            if not entry.strip():
                continue
            target, colon, volume = entry.partition(":")
            if origin is None or not colon:
                raise file.error(line, f"has {short_repr(entry.strip())}. Expected 'TARGET : VOLUME;'.")
            yield line, [origin, target.strip(), volume.strip()]


def _warn_of_wrong_total(file: File, volumes: list[str]) -> None:
    """This is only a warning, because the totals in published files may be out of date."""
    tag = re.search(r"<TOTAL OD FLOW>\s*(?P<value>\S+)", file.top)
    if tag is None:
        return
    stated = parse_number(tag["value"])
    if not stated:
        return
    found = sum(parse_number(volume) or 0 for volume in volumes)  # one that is no number is refused later
    if not math.isclose(found, stated, rel_tol=1e-4):
        log.warning(
            "%s has a volume of %g, but its header says %g. Is it cut short?", file.name, found, stated
        )
