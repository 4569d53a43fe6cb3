"""Find the column that says which ways each row can be travelled, and read it."""

import logging
from typing import NamedTuple

import numpy as np

from neo4j_frp.errors import InputError
from neo4j_frp.graph.tabular.cells import cleaned
from neo4j_frp.graph.tabular.direction_words import (
    AEQUILIBRAE,
    ANY_DIRECTION,
    DIRECTION_KINDS,
    GEOFABRIK,
    DirectionKind,
    Vocabulary,
    Way,
    word_in,
)
from neo4j_frp.graph.tabular.headers import columns_among, normalized
from neo4j_frp.graph.tabular.number_columns import Remark
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.kernels.csr import Ints

log = logging.getLogger(__name__)


class DirectionColumn(NamedTuple):
    column: int
    kind: DirectionKind
    ways: Ints  # row -> its `Way`


def find_direction_column(
    sheet: Sheet, *, skip: set[int], is_transport_model: bool, must_know_all: bool
) -> DirectionColumn | None:
    """The first column that has a direction's name and that can be understood.

    A few unknown words are warned of, unless `must_know_all` says that other columns give the directions too.
    """
    for kind in DIRECTION_KINDS:
        for column in columns_among(sheet.header, kind.names):
            words = _words_in(sheet, column)
            vocabulary = _best_vocabulary(kind, words)
            if column in skip or not _is_understood(
                kind, vocabulary, words, is_transport_model=is_transport_model
            ):
                continue
            unknown = [word for word in words if word not in vocabulary]
            if unknown and must_know_all:
                continue
            if unknown:
                fix = "That is no known direction, so the row leads only from its source to its target."
                log.warning("%s", _error_about(sheet, column, unknown[0], fix))
            return DirectionColumn(column, kind, _ways(sheet, column, vocabulary))
    return None


def read_direction_column(sheet: Sheet, name: str) -> DirectionColumn:
    """Read the column that the user has named. Raises `InputError` for a cell that is not understood."""
    column = sheet.find_column(name)
    kinds = [kind for kind in DIRECTION_KINDS if normalized(sheet.header[column]) in kind.names]
    kind = kinds[0] if kinds else ANY_DIRECTION
    words = _words_in(sheet, column)
    vocabulary = _best_vocabulary(kind, words)
    for word in words:
        if word not in vocabulary:
            fix = "Write forward, backward or both there. Or call the column oneway, and write yes or no."
            raise _error_about(sheet, column, word, fix)
    return DirectionColumn(column, kind, _ways(sheet, column, vocabulary))


def _words_in(sheet: Sheet, column: int) -> list[str]:
    return [word_in(cell) for cell in sheet.columns[column].distinct()]


def _best_vocabulary(kind: DirectionKind, words: list[str]) -> Vocabulary:
    return max(kind.vocabularies, key=lambda vocabulary: sum(word in vocabulary for word in words))


def _is_understood(
    kind: DirectionKind, vocabulary: Vocabulary, words: list[str], *, is_transport_model: bool
) -> bool:
    filled = {word for word in words if word}
    known = filled & vocabulary.keys()
    if not known or (vocabulary is GEOFABRIK and "b" not in filled):  # T and F alone may be true and false
        return False
    if kind.is_surely_a_direction:
        return 2 * len(known) >= len(filled)
    if known != filled:
        return False
    # A timetable has a row for each direction of a line, and only labels them: 0 and 1, F and B, or N and S.
    ways = {vocabulary[word] for word in known}
    if is_transport_model or ways == {Way.FORWARD}:
        return True
    if vocabulary is AEQUILIBRAE or vocabulary is GEOFABRIK:
        return {Way.BACKWARD, Way.BOTH} <= ways
    return Way.BOTH in ways and filled != {"b"}


def _ways(sheet: Sheet, column: int, vocabulary: Vocabulary) -> Ints:
    way_of_code = np.array([vocabulary.get(word, Way.FORWARD) for word in _words_in(sheet, column)], np.int64)
    return way_of_code[sheet.columns[column].coded.codes]


def _error_about(sheet: Sheet, column: int, word: str, fix: str) -> InputError:
    cell = sheet.columns[column].distinct()[_words_in(sheet, column).index(word)]
    return sheet.error_about(column, Remark(cleaned(cell), fix))
