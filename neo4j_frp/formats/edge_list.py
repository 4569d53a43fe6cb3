"""CSV and TSV files with one edge a row."""

import re
from collections.abc import Sequence
from typing import Literal

from neo4j_frp.errors import InputError, brief, suggest
from neo4j_frp.formats.sheet import Sheet
from neo4j_frp.graph import Graph

# Best first. A name may end in "id" or "node".
_END_NAMES = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("start", "end"),
    ("origin", "destination"),
    ("source", "destination"),
    ("src", "dest"),
    ("tail", "head"),
    ("u", "v"),
]
_WEIGHT_NAMES = {"weight", "cost", "length", "distance", "dist", "time", "duration", "w"}


def read_edge_list(
    text: str,
    name: str,
    source: str | None,
    target: str | None,
    weight: str | Literal[False] | None,
    *,
    directed: bool,
) -> Graph:
    sheet = Sheet.read(text, name, lambda cells: end_columns(cells, source, target) is not None)
    ends = end_columns(sheet.header, source, target)
    if ends is None:
        for wanted in filter(None, (source, target)):
            _column(sheet, wanted)
        raise InputError(
            f"Cannot tell which columns of {name} hold the ends of an edge; its first row is "
            f"{brief(sheet.header)}. Name them with the source and target options, or add a header "
            "such as source,target,weight."
        )
    if not sheet.rows:
        raise InputError(f"{name} has a header and no edges. Add one row for each edge.")
    sources, targets = sheet.keys(*(_column(sheet, sheet.header[end]) for end in ends))
    if weight is None:
        weight = _weight_name(sheet, ends)
    return Graph.from_edges(
        sources, targets, sheet.numbers(_column(sheet, weight)) if weight else None, directed
    )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold())


def matches(header: Sequence[str], name: str) -> list[int]:
    """The columns with that very name or, if none, that name in another case or punctuation."""
    exact = [i for i, cell in enumerate(header) if cell.strip() == name]
    return exact or [i for i, cell in enumerate(header) if _plain(cell) == _plain(name)]


def _column(sheet: Sheet, name: str) -> int:
    found = matches(sheet.header, name)
    if not found:
        raise InputError(f"{sheet.name} has no column {brief(name)}.{suggest(name, sheet.header)}")
    if len(found) > 1:
        raise InputError(f"{sheet.name} has {len(found)} columns named {brief(name)}. Rename all but one.")
    return found[0]


def end_columns(header: Sequence[str], source: str | None, target: str | None) -> tuple[int, int] | None:
    for first, second in _END_NAMES:
        for suffix in ("", "id", "node"):
            starts, ends = (
                matches(header, source or first + suffix),
                matches(header, target or second + suffix),
            )
            if starts and ends and starts != ends:
                return starts[0], ends[0]
    return None


def _weight_name(sheet: Sheet, ends: tuple[int, int]) -> str | None:
    """The one column that must be the weight. Where there is a choice, the user makes it."""
    others = {i: name for i, name in enumerate(sheet.header) if i not in ends}
    known = [name for name in others.values() if _plain(name) in _WEIGHT_NAMES]
    known = [name for name in known if _plain(name) == "weight"] or known
    if len(known) == 1:
        return known[0]
    numeric = [name for i, name in others.items() if any(re.match(r"\W*\d", row[i]) for row in sheet.rows)]
    if choices := ", ".join(map(brief, known or numeric)):
        raise InputError(
            f"Cannot tell which column of {sheet.name} is the weight: {choices}? "
            "Name it with the weight option, or pass weight=False (--unweighted) to count edges."
        )
    return None
