"""Find columns in a table's header by name, in any case and punctuation.

The headers of `neo4j-admin import` are understood too. There a name may have a type after it, as in
`length:int`, or a *role*, as in `code:ID(Airport)` or `:START_ID`. The word in brackets is an *id space*.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from neo4j_frp.formats.column_names import END_SUFFIXES, ENDS

_LONGEST_NAME = 200  # a longer cell is no column's name

_ADMIN_OPTIONS = r"(?:\{.*)?"  # such as {crs:WGS-84}
_ADMIN_TYPE = re.compile(
    rf":(?:int|long|short|byte|float|double|string|point)\s*{_ADMIN_OPTIONS}$", re.IGNORECASE
)
_ADMIN_ROLE = re.compile(
    rf":(?P<role>id|start_id|end_id|label|type|ignore)\s*(?:\((?P<id_space>[^)]*)\))?\s*{_ADMIN_OPTIONS}$",
    re.IGNORECASE,
)
_UNIT_IN_BRACKETS = re.compile(r"(?<=\w)\s*(?:\([^(]*\)|\[[^[]*\])$")  # round or square, after a name
_PUNCTUATION = re.compile(r"[\W_]+")


def admin_role(cell: str) -> str | None:
    """The role that a header's cell gives its column, in lower case, such as `start_id`."""
    found = _ADMIN_ROLE.search(cell[:_LONGEST_NAME])
    return found["role"].lower() if found else None


def id_space(cell: str) -> str | None:
    """The id space that a header's cell names, such as `Airport` in `:START_ID(Airport)`."""
    found = _ADMIN_ROLE.search(cell[:_LONGEST_NAME])
    return found["id_space"] if found else None


def untyped(cell: str) -> str:
    """A header's cell without any `neo4j-admin` type: `length:int` is `length`."""
    return _ADMIN_TYPE.sub("", cell[:_LONGEST_NAME].strip())


def normalized(cell: str) -> str:
    """A header's cell without its case, punctuation, unit and type. If it has a role, only that.

    >>> normalized("Length (m)"), normalized("length:INT"), normalized("code:ID(Airport)")
    ('length', 'length', 'id')
    """
    role = admin_role(cell)
    if role is not None:
        return _PUNCTUATION.sub("", role)
    without_unit = _UNIT_IN_BRACKETS.sub("", untyped(cell))
    return _letters_and_digits(without_unit)


def columns_named(header: Sequence[str], name: str) -> list[int]:
    """The columns with exactly that name or, if there are none, with it spelt another way."""
    exact = [column for column, cell in enumerate(header) if cell.strip() == name]
    if exact:
        return exact
    wanted = _letters_and_digits(name)
    if not wanted:
        return []
    # The name may be given without the column's unit or type, or with it.
    return [
        column
        for column, cell in enumerate(header)
        if normalized(cell) == wanted or _letters_and_digits(cell) == wanted
    ]


def first_present(header: Sequence[str], names: Iterable[str]) -> str | None:
    """The first of these normalized names that a column has."""
    present = {normalized(cell) for cell in header}
    for name in names:
        if name in present:
            return name
    return None


def find_end_names(
    header: Sequence[str], source: str | None = None, target: str | None = None
) -> tuple[str, str] | None:
    """The names of the source and target columns, if the header has both.

    `source` and `target` are the names that the user gave. For an end without one, a usual name is found.
    """
    for given in (source, target):
        if given and not columns_named(header, given):
            return None

    roles = {admin_role(cell) for cell in header}
    if "start_id" in roles and "end_id" in roles:
        return source or "startid", target or "endid"

    present = {source, target} | {normalized(cell) for cell in header}
    for usual_source, usual_target in _usual_end_names():
        source_name = source or usual_source
        target_name = target or usual_target
        are_present = source_name in present and target_name in present
        if are_present and normalized(source_name) != normalized(target_name):
            return source_name, target_name

    if source and target and source != target:  # two columns that only an exact name tells apart
        return source, target
    return None


def _usual_end_names() -> Iterator[tuple[str, str]]:
    for source, target in ENDS:
        for suffix in END_SUFFIXES:
            yield source + suffix, target + suffix


def _letters_and_digits(text: str) -> str:
    return _PUNCTUATION.sub("", text.casefold())
