"""Transportation Networks for Research: `<TAG> value` lines, then rows that end in `;`."""

import logging
import math
import re
from collections.abc import Iterator

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.edge_list import edges_in, nodes_in
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Nodes, Wanted, check_count, numbered_nodes
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.values import parse_number

log = logging.getLogger(__name__)

# Files spell these in many ways, but keep their order. Later columns vary.
_COLUMNS = ["init_node", "term_node", "capacity", "length", "free_flow_time"]
_ORIGIN = re.compile(r"^[ \t]*Origin[ \t]+(\d+)[ \t]*$", re.MULTILINE | re.IGNORECASE)


def read_tntp(file: File, wanted: Wanted) -> Network:
    """Nodes below the first through node are zones. The weight is the free-flow time."""
    if holds_trips(file):
        raise InputError(f"{file.name} holds trips, not links. Pass it as the demand, beside the _net file.")
    nodes, links, first_through = (
        _tag(file, name) for name in ("NUMBER OF NODES", "NUMBER OF LINKS", "FIRST THRU NODE")
    )
    width = next((len(cells) for _, cells in _rows(file)), 0)
    comments = re.findall(r"^[ \t]*~(.*)", file.text[:65536], re.MULTILINE)
    headers = (re.findall(pattern, each) for each in comments for pattern in (r"[^\s;]+", r"[^\s;][^\t;]*"))
    header = next((each for each in headers if len(each) == width), [f"column {i + 1}" for i in range(width)])
    sheet = Sheet(file.name, _COLUMNS + header[len(_COLUMNS) :], _rows(file))
    check_count(file.name, "links", len(sheet), links)
    if not sheet:
        raise InputError(f"{file.name} holds no links. Expected rows such as '1 2 900 5.5 6 ;'.")
    if width and not sheet.cells(width - 1)[-1]:
        raise sheet.error(len(sheet) - 1, width - 1, "Check that the file is not cut short.")
    for end in (0, 1):
        for row, cell in enumerate(sheet.cells(end)):
            if not re.fullmatch(r"[1-9][0-9]{0,14}", cell):
                raise sheet.error(row, end, "Nodes are numbered from 1.")
    network = edges_in(sheet, (0, 1), wanted, "free_flow_time")
    used = np.union1d(network.sources, network.targets)
    # Some published networks leave gaps in their numbers, and count only the nodes in use.
    gaps = nodes is None or used.max(initial=0) > nodes
    known = Nodes(used) if gaps else numbered_nodes(file.name, nodes or 0, len(sheet))
    network.nodes, network.zones = [known], np.extract(np.less(known.keys, first_through or 1), known.keys)
    return network


def read_tntp_nodes(file: File) -> Nodes:
    rows = ((line, cells[:3]) for i, (line, cells) in enumerate(_rows(file)) if i or cells[0].isdigit())
    return nodes_in(Sheet(file.name, ["node", "x", "y"], rows), 0)


def holds_trips(file: File) -> bool:
    return bool(_ORIGIN.search(file.text, 0, 65536))


def read_trips(file: File) -> Sheet:
    def trips() -> Iterator[tuple[int, list[str]]]:
        origin = None
        for line, text in enumerate(file.lines(), 1):
            if start := _ORIGIN.match(text):
                origin = start[1]
            elif text.lstrip()[:1] not in ("<", "~", ""):
                for entry in filter(str.strip, text.split(";")):
                    target, colon, volume = entry.partition(":")
                    if origin is None or not colon:
                        raise file.error(
                            line, f"has {short_repr(entry.strip())}. Expected 'TARGET : VOLUME;'."
                        )
                    yield line, [origin, target.strip(), volume.strip()]

    sheet = Sheet(file.name, ["origin", "destination", "volume"], trips())
    stated = re.search(r"<TOTAL OD FLOW>\s*(\S+)", file.text[:65536])
    if total := stated and parse_number(stated[1]):
        found = sum(filter(None, map(parse_number, sheet.cells(2))))
        if not math.isclose(found, total, rel_tol=1e-4):  # only a warning, as published totals may be stale
            log.warning(
                "%s has a volume of %g, but its header says %g. Is it cut short?", file.name, found, total
            )
    return sheet


def _tag(file: File, name: str) -> int | None:
    found = re.search(f"<{name}>(.*)", file.text[:65536], re.IGNORECASE)
    if found and not re.fullmatch(r"[0-9]{1,15}", found[1].strip()):
        line = file.text.count("\n", 0, found.start()) + 1
        raise file.error(line, f"has {short_repr(found[1].strip())} for <{name}>. Give a whole number.")
    return int(found[1].strip()) if found else None


def _rows(file: File) -> Iterator[tuple[int, list[str]]]:
    for line, text in enumerate(file.lines(), 1):
        if (cells := text.strip().removesuffix(";").split()) and cells[0][0] not in "<~":
            yield line, cells
