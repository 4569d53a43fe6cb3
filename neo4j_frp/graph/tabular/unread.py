"""Warn of columns that look as if they change what a graph means, and that we have not acted on."""

import logging

from neo4j_frp.errors import short_repr
from neo4j_frp.graph.tabular import column_names
from neo4j_frp.graph.tabular.cells import cleaned
from neo4j_frp.graph.tabular.direction_words import NO, YES, word_in
from neo4j_frp.graph.tabular.headers import bare_name, normalized, words_of
from neo4j_frp.graph.tabular.opposites import is_backward
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.typed_values import is_missing

log = logging.getLogger(__name__)

_DIRECTION_NAMES = {
    *column_names.ONE_WAY,
    *column_names.DIRECTED,
    *column_names.TWO_WAY,
    *column_names.DIRECTIONS,
    "dirflag",
}
_DIRECTION_WORDS = {
    "oneway",
    "direction",
    "directional",
    "directionality",
    "directed",
    "bidirectional",
    "bidir",
}
_WAY_BACK_WORDS = {"return", "retour", "opposite"}


def warn_of_unread_directions(sheet: Sheet, *, understood: set[int]) -> None:
    """For a table of edges."""
    for column, name in enumerate(sheet.header):
        if column in understood:
            continue
        words = words_of(name)
        if normalized(name) in _DIRECTION_NAMES or _DIRECTION_WORDS.intersection(words):
            says_something = not _words_in(sheet, column) <= {"1"} or normalized(name) not in _DIRECTION_NAMES
            is_an_id = words[-1] == "id"  # GTFS numbers the two directions of a line
            if says_something and not is_an_id:
                _warn(sheet, column, "may give directions", "If so, name it with the direction option.")
        elif (is_backward(name) or _WAY_BACK_WORDS.intersection(words)) and _words_in(sheet, column):
            fix = "If it is the weight in reverse, name it with the reverse_weight option."
            _warn(sheet, column, "may be about the way back", fix)


def warn_of_unread_closures(sheet: Sheet, *, understood: set[int]) -> None:
    """For a table of edges or of nodes. A column whose rows all say that they are open needs no warning."""
    for column, name in enumerate(sheet.header):
        plain_name = normalized(name)
        if column in understood:
            continue
        if plain_name in column_names.CLOSED_IF_TRUE:
            closing = [cell for cell in _filled_cells(sheet, column) if word_in(cell).lower() not in NO]
        elif plain_name in column_names.CLOSED_IF_FALSE:
            closing = [cell for cell in _filled_cells(sheet, column) if word_in(cell).lower() not in YES]
        elif plain_name in column_names.RESTRICTIONS:
            if len(sheet.columns[column].distinct()) > 1:
                _warn(
                    sheet, column, "may restrict travel", "To avoid some rows, use --fail-where or groups()."
                )
            continue
        else:
            continue
        if closing:
            example = short_repr(f"{bare_name(name)}={closing[0]}")
            _warn(
                sheet, column, "may mark closures", f"To avoid those, use --fail-where {example} or groups()."
            )


def _filled_cells(sheet: Sheet, column: int) -> list[str]:
    cells = map(cleaned, sheet.columns[column].distinct())
    return [cell for cell in cells if not is_missing(cell)]


def _words_in(sheet: Sheet, column: int) -> set[str]:
    return set(map(word_in, _filled_cells(sheet, column)))


def _warn(sheet: Sheet, column: int, suspicion: str, fix: str) -> None:
    log.warning(
        "The column %s in %s %s, but it is only kept as a property. %s",
        sheet.label(column),
        sheet.name,
        suspicion,
        fix,
    )
