"""The keys of nodes as files spell them. Text cannot tell 7 from "7", and people vary in spelling."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain, filterfalse

import numpy as np

from neo4j_frp.errors import choices, short_repr
from neo4j_frp.graph.columns import Coded, KeyColumn
from neo4j_frp.graph.key_text import (
    PLAIN_INTEGER,
    SURELY_MISSING,
    are_surely_plain,
    has_lost_digits,
    is_missing_value_mark,
    is_whole_number,
    plain_spelling,
)
from neo4j_frp.graph.spellings import showing_every_character
from neo4j_frp.graph.tabular.cells import DATE_OR_ERROR
from neo4j_frp.graph.tabular.numerals import plain_integers
from neo4j_frp.graph.tabular.sheet import Sheet

log = logging.getLogger(__name__)

_FEW_TEXTS = 0.1  # of all keys


def keys_in(sheet: Sheet, *columns: int) -> list[KeyColumn]:
    """Each column as integers if all its cells are plain integers, and otherwise as it was written.

    Raises:
        InputError: A cell is empty, or stands for no node.
    """
    keys: list[KeyColumn] = []
    for column in columns:
        integers = sheet.columns[column].integers()
        keys.append(sheet.columns[column].coded if integers is None else integers)
    texts = {column: each for column, each in zip(columns, keys, strict=True) if isinstance(each, Coded)}
    are_numbers = all(_is_number_or_mark(cell) for coded in texts.values() for cell in coded.distinct)
    for column, coded in texts.items():
        for cell in coded.distinct if are_numbers else filterfalse(str.isalnum, coded.distinct):
            problem = _problem_with(cell.strip(), among_numbers=are_numbers)
            if problem:
                raise sheet.error(sheet.cells(column).index(cell), column, problem)
    return keys


def keys_of_one_kind(columns: Sequence[KeyColumn], *, node_lists: Sequence[KeyColumn]) -> list[KeyColumn]:
    """Make the columns of one graph agree: each key is spelt one way, and all are integers or all text.

    Spellings that one of the `node_lists` has side by side stay apart, since it says that they are two nodes.
    """
    if not any(isinstance(column, Coded) for column in columns):
        return list(columns)
    coded = list(map(_as_coded, columns))
    written = list(dict.fromkeys(chain.from_iterable(column.distinct for column in coded)))
    spelling_of = {}
    if not are_surely_plain(written):
        spelling_of = _common_spellings(written, [_as_coded(each).distinct for each in node_lists])
        coded = [Coded([spelling_of[cell] for cell in each.distinct], each.codes) for each in coded]
        written = list(dict.fromkeys(spelling_of.values()))

    plain = list(map(plain_spelling, written)) if all(map(is_whole_number, written)) else None
    if plain is None or len(set(plain)) < len(written) or plain_integers(plain) is None:
        _warn_of_few_texts(written)
        return list(coded)
    decimals = [cell for cell in written if not PLAIN_INTEGER.fullmatch(cell)]
    if decimals:
        choices.warning("Keys such as %s are read as integers.", short_repr(decimals[0]))
    integer_of = dict(zip(written, map(int, plain), strict=True))
    return [np.array([integer_of[cell] for cell in each.distinct], np.int64)[each.codes] for each in coded]


def keys_as_text(column: KeyColumn) -> list[str]:
    """Each row's key, without spaces round it."""
    coded = _as_coded(column)
    return coded.spread([cell.strip() for cell in coded.distinct])


def check_no_repeated_key(sheet: Sheet, column: int) -> None:
    texts = sheet.texts(column)
    if len(set(texts)) == len(texts):
        return
    repeated, _ = Counter(texts).most_common(1)[0]
    first_row = texts.index(repeated)
    second_row = texts.index(repeated, first_row + 1)
    raise sheet.error(second_row, column, f"So has line {sheet.lines[first_row]}: list a node once.")


def _as_coded(column: KeyColumn) -> Coded:
    if isinstance(column, Coded):
        return column
    integers, codes = np.unique(column, return_inverse=True)
    return Coded(list(map(str, integers.tolist())), codes)


def _is_number_or_mark(cell: str) -> bool:
    return is_whole_number(cell) or _problem_with(cell.strip(), among_numbers=True) is not None


def _problem_with(key: str, *, among_numbers: bool) -> str | None:
    if not key:
        return "Fill in the key, or remove the row."
    if key.startswith(DATE_OR_ERROR):
        return "That is a date or an error. Format the column as text, and type the key again."
    if SURELY_MISSING.fullmatch(key) or (among_numbers and is_missing_value_mark(key)):
        return "That marks a missing value, and is no node. Fill in the key, or remove the row."
    if among_numbers and has_lost_digits(key):
        return "A spreadsheet has cut that key short. Format the column as text, and export it again."
    return None


def _common_spellings(written: list[str], node_lists: list[list[str]]) -> dict[str, str]:
    """For each way in which a key is written, the spelling that the graph gets."""
    spellings_of: defaultdict[str, list[str]] = defaultdict(list)
    for cell in written:
        spellings_of[plain_spelling(cell)].append(cell)
    listed = [{cell.strip() for cell in cells} for cells in node_lists]

    spelling_of = {cell: cell.strip() for cell in written}
    joined = []
    for plain, spellings in spellings_of.items():
        if len(spellings) == 1:
            continue
        stripped = {cell.strip() for cell in spellings}
        if not any(len(stripped & keys) > 1 for keys in listed):
            joined.append(spellings)
            spelling_of |= dict.fromkeys(spellings, plain if plain in stripped else spellings[0].strip())
    if joined:
        first, second, *_ = map(showing_every_character, joined[0])
        more = f" So it is with {len(joined) - 1:,} more." if len(joined) > 1 else ""
        log.warning("The keys %s and %s are read as one node.%s", first, second, more)
    return spelling_of


def _warn_of_few_texts(keys: list[str]) -> None:
    """One stray cell, such as a total or a repeated header, turns all keys into text."""
    if sum(map(str.isdigit, keys)) < len(keys) / 2:
        return
    texts = [key for key in keys if not key.removeprefix("-").isdigit()]
    if 0 < len(texts) <= _FEW_TEXTS * len(keys):
        log.warning("Nearly all keys are integers, but %s is not. So all are text.", short_repr(texts[0]))
