"""Tell what a column holds from its name, in any case and punctuation."""

import re
from collections.abc import Iterable, Sequence

# Best first.
_ENDS = [
    ("source", "target"),
    ("src", "dst"),
    ("from", "to"),
    ("start", "end"),
    ("origin", "destination"),
    ("source", "destination"),
    ("src", "dest"),
    ("origin", "dest"),
    ("tail", "head"),
    ("init", "term"),
    ("u", "v"),
    *((stem + "1", stem + "2") for stem in ("node", "station", "city", "vertex", "id")),
    ("nodea", "nodeb"),
    ("anode", "bnode"),
]
_END_SUFFIXES = ("", "id", "node", "nodeid", "station", "stop", "stopid", "city")
_NEO4J_TYPE = re.compile(r":(?:int|long|short|byte|float|double|string|point)\s*(?:\{.*)?$", re.IGNORECASE)
_NEO4J_ROLE = re.compile(
    r":(id|start_id|end_id|label|type|ignore)\s*(?:\(([^)]*)\))?\s*(?:\{.*)?$", re.IGNORECASE
)
_UNIT = re.compile(r"(?<=\w)\s*(?:\([^(]*\)|\[[^[]*\])$")
_LONGEST = 200  # a longer cell is no column's name

WEIGHTS = ("weight", "cost", "length", "distance", "dist", "time", "duration", "w")


def role(cell: str) -> tuple[str, str | None]:
    """What a `neo4j-admin` header makes of a column, such as `start_id`, and its id space."""
    found = _NEO4J_ROLE.search(cell[:_LONGEST])
    return (found[1].lower(), found[2]) if found else ("", None)


def untyped(cell: str) -> str:
    return _NEO4J_TYPE.sub("", cell[:_LONGEST].strip())


def plain(cell: str) -> str:
    """`Length (m)` and `length:INT` are both `length`, and `code:ID(Airport)` is `id`."""
    return re.sub(r"[\W_]+", "", role(cell)[0] or _UNIT.sub("", untyped(cell)).casefold())


def matches(header: Sequence[str], name: str) -> list[int]:
    """The columns with that very name or, if none, with it spelt another way."""
    exact = [i for i, cell in enumerate(header) if cell.strip() == name]
    wanted = re.sub(r"[\W_]+", "", name.casefold())
    return exact or [
        i
        for i, cell in enumerate(header)
        if wanted and wanted in (plain(cell), re.sub(r"[\W_]+", "", cell.casefold()))
    ]


def first(header: Sequence[str], names: Iterable[str]) -> str | None:
    """The first of these names that a column has."""
    present = set(map(plain, header))
    return next((name for name in names if name in present), None)


def end_names(
    header: Sequence[str], source: str | None = None, target: str | None = None
) -> tuple[str, str] | None:
    """Names for the source and target columns, if the header has both."""
    if not all(matches(header, name) for name in (source, target) if name):
        return None
    present = {source, target, *map(plain, header)}
    if {role(cell)[0] for cell in header} >= {"start_id", "end_id"}:
        return source or "startid", target or "endid"
    for one, other in _ENDS:
        for suffix in _END_SUFFIXES:
            names = source or one + suffix, target or other + suffix
            if present.issuperset(names) and plain(names[0]) != plain(names[1]):
                return names
    return (source, target) if source and target and source != target else None
