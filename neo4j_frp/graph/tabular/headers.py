"""Find columns in a table's header by name, in any case and punctuation, and with or without accents.

The headers of `neo4j-admin import` are understood too. There a name may have a type after it, as in
`length:int`, or a *role*, as in `code:ID(Airport)` or `:START_ID`. The word in brackets is an *id space*.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache

from neo4j_frp.graph.tabular.column_names import END_PREFIXES, END_SUFFIXES, ENDS
from neo4j_frp.graph.tabular.typed_values import DECLARED_TYPES

_LONGEST_NAME = 200  # a longer cell is no column's name

_ADMIN_OPTIONS = r"(?:\{.*)?"  # such as {crs:WGS-84}
_ADMIN_TYPE = re.compile(
    rf":(?P<type>(?:{'|'.join(DECLARED_TYPES)})(?:\[\])?)\s*{_ADMIN_OPTIONS}$", re.IGNORECASE
)
_ADMIN_ROLE = re.compile(
    rf":(?P<role>id|start_id|end_id|label|type|ignore)\s*(?:\((?P<id_space>[^)]*)\))?\s*{_ADMIN_OPTIONS}$",
    re.IGNORECASE,
)
_UNIT_IN_BRACKETS = re.compile(r"(?<=\w)\s*(?:\([^(]*\)|\[[^[]*\])$")  # round or square, after a name
_PUNCTUATION = re.compile(r"[\W_]+")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")  # in camel case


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


def admin_type(cell: str) -> str | None:
    """The type that a header's cell declares, in lower case, such as `int` or `string[]`."""
    found = _ADMIN_TYPE.search(cell[:_LONGEST_NAME])
    return found["type"].lower() if found else None


def bare_name(cell: str) -> str:
    """A header's cell without any type or role. For `:START_ID` that leaves nothing."""
    for pattern in (_ADMIN_ROLE, _ADMIN_TYPE):
        found = pattern.search(cell[:_LONGEST_NAME])
        if found:
            return cell[: found.start()].strip()
    return cell


def words_of(cell: str) -> list[str]:
    """The words of a header's cell, each `normalized`.

    >>> words_of("reverse_cost"), words_of("ABTime (min)")
    (['reverse', 'cost'], ['ab', 'time', 'min'])
    """
    name = unicodedata.normalize("NFC", untyped(cell))
    return [_letters_and_digits(word) for word in _PUNCTUATION.split(_WORD_START.sub(" ", name)) if word]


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


def columns_among(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns that have any of these normalized names, in the order of the names."""
    present = list(map(normalized, header))
    found = [column for column, name in enumerate(present) if name in names]
    return sorted(found, key=lambda column: names.index(present[column]))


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


@cache
def _usual_end_names() -> list[tuple[str, str]]:
    names = []
    for source, target in ENDS:
        names += [(source + suffix, target + suffix) for suffix in END_SUFFIXES]
    for source, target in ENDS:
        names += [(prefix + source, prefix + target) for prefix in END_PREFIXES]
    return names


def _letters_and_digits(text: str) -> str:
    accents_apart = unicodedata.normalize("NFD", text.casefold())  # they then count as punctuation
    return _PUNCTUATION.sub("", accents_apart)
