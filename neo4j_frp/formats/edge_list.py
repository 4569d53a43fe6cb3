"""Tables with one edge a row, or one node a row."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats import headers
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Nodes, Wanted, only_nodes
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.formats.spreadsheets import find_sheet
from neo4j_frp.formats.values import parse_number
from neo4j_frp.kernels.csr import Floats

_KEYS = ("id", "key", "nodeid", "node", "osmid", "stopid", "code", "name")
_NAMES = ("name", "stopname", "label")
_AXES = (
    ("longitude", "lon", "lng", "long", "stoplon", "x", "xcoord"),
    ("latitude", "lat", "stoplat", "y", "ycoord"),
)
_NEVER_WEIGHTS = ("id", "key", "name", "label", "type", "ignore")


def read_edge_list(file: File, wanted: Wanted) -> Network:
    """CSV, TSV, `neo4j-admin` CSV or xlsx."""
    sheet = find_sheet(
        file, lambda cells: headers.end_names(cells, wanted.source, wanted.target), wanted.sheet
    )
    names = headers.end_names(sheet.header, wanted.source, wanted.target)
    if names is None:
        for name in filter(None, (wanted.source, wanted.target)):
            sheet.column(name)
        if _lists_nodes(sheet.header) and (
            headers.first(sheet.header, _AXES[0]) or ":ID" in str(sheet.header)
        ):
            raise only_nodes(file)
        raise InputError(
            f"Cannot tell which columns of {file.name} hold the ends of an edge; its first row is "
            f"{short_repr(sheet.header)}. Name them with the source and target options, "
            "or add a header such as source,target,weight."
        )
    ends = sheet.column(names[0]), sheet.column(names[1])
    if not sheet:
        raise InputError(f"{file.name} has a header and no edges. Add one row for each edge.")
    network = edges_in(sheet, ends, wanted)
    if len({headers.role(sheet.header[end])[1] for end in ends}) > 1:
        targets = set(network.targets)
        for row in (row for row, key in enumerate(network.sources) if key in targets):
            raise sheet.error(row, ends[0], "The targets' id space has that key too. Make the two differ.")
    return network


def edges_in(sheet: Sheet, ends: tuple[int, int], wanted: Wanted, usual_weight: str | None = None) -> Network:
    sources, targets = sheet.keys(*ends)
    weight = (usual_weight or _weight_name(sheet, ends)) if wanted.weight is None else wanted.weight
    fix = "Give it a plain number, or inf for a closed edge."
    weights = sheet.numbers(sheet.column(weight), fix) if weight and sheet else None
    names = [column for column in headers.matches(sheet.header, "name") if column not in ends]
    return Network(sources, targets, weights, edge_names=sheet.texts(names[0]) if names else None)


def read_node_list(file: File) -> Nodes:
    sheet = find_sheet(file, _lists_nodes)
    if not _lists_nodes(sheet.header):
        raise InputError(
            f"{file.name} has the header {short_repr(sheet.header)}. Expected one such as id,x,y,name."
        )
    return nodes_in(sheet)


def nodes_in(sheet: Sheet, key: int | None = None) -> Nodes:
    if key is None:
        marked = [i for i, cell in enumerate(sheet.header) if headers.role(cell)[0] == "id"]
        if len(marked) > 1:
            raise InputError(f"{sheet.name} has a key of several columns. Join them into one.")
        key = marked[0] if marked else sheet.column(headers.first(sheet.header, _KEYS) or "id")
    (keys,) = sheet.keys(key)
    if len(set(texts := sheet.texts(key))) < len(texts):
        first = texts.index(repeated := Counter(texts).most_common(1)[0][0])
        raise sheet.error(
            texts.index(repeated, first + 1), key, f"So has line {sheet.lines[first]}: list a node once."
        )
    header = _without(sheet.header, key)
    name = headers.first(header, _NAMES)
    return Nodes(
        keys, _points(sheet, header), sheet.texts(headers.matches(header, name)[0]) if name else None
    )


def _without(header: Sequence[str], key: int) -> list[str]:
    return ["" if i == key or headers.role(cell)[0] else cell for i, cell in enumerate(header)]


def _lists_nodes(cells: Sequence[str]) -> bool:
    return bool(headers.first(cells, _KEYS)) and not headers.end_names(cells)


def _points(sheet: Sheet, header: list[str]) -> Floats | None:
    x, y = (headers.first(header, names) for names in _AXES)
    if x and y:
        fix = "Give it a plain number, or leave it empty."
        axes = [sheet.numbers(headers.matches(header, name)[0], fix, optional=True) for name in (x, y)]
        return np.array(axes, np.float64).T
    for column in (i for i, cell in enumerate(header) if ":point" in cell.lower()):
        points = np.full((len(sheet), 2), np.nan)
        for row, cell in enumerate(sheet.texts(column)):
            parts = {
                name.lower(): value for name, value in re.findall(r"\b(\w++)\W?\s*+:\s*+([^,}\s]+)", cell)
            }
            point = [parse_number(parts.get(names[0], parts.get(names[-2], ""))) for names in _AXES]
            if cell and None in point:
                raise sheet.error(row, column, "Write it like {latitude:55.6, longitude:12.9}.")
            points[row] = point
        return points
    return None


def _weight_name(sheet: Sheet, ends: tuple[int, int]) -> str | None:
    """The one column that must be the weight. Where there is a choice, the user makes it."""
    others = {
        i: name
        for i, name in enumerate(sheet.header)
        if i not in ends and headers.plain(name) not in _NEVER_WEIGHTS
    }
    known = [name for name in others.values() if headers.plain(name) in headers.WEIGHTS]
    known = [name for name in known if headers.plain(name) == "weight"] or known
    if len(known) == 1:
        return known[0]
    numeric = [
        name for i, name in others.items() if any(re.match(r"\W*\d", cell) for cell in sheet.columns[i])
    ]
    if choices := ", ".join(map(short_repr, (known or numeric)[:12])):
        raise InputError(
            f"Cannot tell which column of {sheet.name} is the weight: {choices}? "
            "Name it with the weight option, or pass weight=False (--unweighted) to count edges."
        )
    return None
