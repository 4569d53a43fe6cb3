"""Choose the column that holds the weights, and say so if there was a choice."""

from typing import Literal

from neo4j_frp.errors import InputError, choices
from neo4j_frp.graph.tabular import column_names
from neo4j_frp.graph.tabular.direction_words import DIRECTION_KINDS
from neo4j_frp.graph.tabular.headers import columns_named, normalized, words_of
from neo4j_frp.graph.tabular.opposites import find_opposites, is_backward
from neo4j_frp.graph.tabular.sheet import Sheet

_MOST_CHOICES_LISTED = 12
_MOST_OTHERS_NAMED = 4
_NOT_QUANTITIES = {
    *column_names.ROW_NUMBERS,
    *column_names.CLOSED_IF_TRUE,
    *column_names.CLOSED_IF_FALSE,
    *(name for kind in DIRECTION_KINDS for name in kind.names),
    "dirflag",
    "frpreversed",
}


def choose_weight_column(
    sheet: Sheet, given: str | Literal[False] | None, *, ends: tuple[int, int], usual: str | None
) -> int | None:
    """The weight's column, or `None` to count edges.

    Args:
        sheet: It has a row for each edge.
        given: The user's choice, if any. `time` also names the pair `time_ab` and `time_ba`.
        ends: The columns of the source and the target.
        usual: The column that this format has for the weight. Without one, it is looked for.
    """
    if given is not None:
        return _named_column(sheet, given) if given else None
    candidates = _candidates(sheet, ends)
    column = sheet.find_column(usual) if usual else _find(sheet, candidates)
    if column is None:
        say_edges_are_counted(sheet.name)
    else:
        _say_if_there_was_a_choice(sheet, column, candidates, is_usual=usual is not None)
    return column


def possible_weights(sheet: Sheet, *, ends: tuple[int, ...]) -> list[str]:
    """The names of the columns that hold numbers. Those that sound like a weight come first."""
    columns = [column for column in _candidates(sheet, ends) if sheet.looks_numeric(column)]
    names = [sheet.header[column] for column in columns]
    return sorted(names, key=lambda name: not _sounds_like_a_weight(name))[:_MOST_OTHERS_NAMED]


def say_edges_are_counted(source: str) -> None:
    choices.warning("There is no weight in %s, so each edge counts as 1.", source)


def _named_column(sheet: Sheet, name: str) -> int:
    if not columns_named(sheet.header, name):
        for pair in find_opposites(sheet.header):
            if pair.stem == normalized(name):
                return pair.forward
    return sheet.find_column(name)


def _candidates(sheet: Sheet, ends: tuple[int, ...]) -> list[int]:
    backward = {pair.backward for pair in find_opposites(sheet.header)}
    candidates = []
    for column, name in enumerate(sheet.header):
        is_an_id = words_of(name)[-1:] == ["id"] or normalized(name) in column_names.NEVER_WEIGHTS
        if not (column in ends or column in backward or is_an_id or normalized(name) in _NOT_QUANTITIES):
            candidates.append(column)
    return candidates


def _find(sheet: Sheet, candidates: list[int]) -> int | None:
    """The one column that must be the weight, or `None` if no column could be.

    Where there is a choice, or only a column of numbers with an unknown name, the user must name it.
    """
    header = sheet.header
    found = [column for column in candidates if normalized(header[column]) == "weight"]
    if not found:
        found = [column for column in candidates if normalized(header[column]) in column_names.WEIGHTS]
    if not found:
        sounding = [column for column in candidates if _sounds_like_a_weight(header[column])]
        found = [column for column in sounding if sheet.may_hold_numbers(column)]
    if len(found) > 1:  # pgRouting has a length beside its cost, but only the cost has a reverse
        with_reverse = [pair.forward for pair in find_opposites(header) if pair.forward in found]
        found = with_reverse or found
    if len(found) == 1:
        return found[0]

    if not found:
        found = [column for column in candidates if sheet.may_hold_numbers(column)]
    if not found:
        return None
    listed = ", ".join(map(sheet.label, found[:_MOST_CHOICES_LISTED]))
    raise InputError(
        f"Cannot tell which column of {sheet.name} is the weight: {listed}? "
        "Name it with the weight option, or pass weight=False (--unweighted) to count edges."
    )


def _sounds_like_a_weight(name: str) -> bool:
    words = set(words_of(name))
    if is_backward(name) or not words.isdisjoint(column_names.NOT_WEIGHT_WORDS):
        return False
    return not words.isdisjoint(column_names.WEIGHT_WORDS) or normalized(name) in column_names.WEIGHT_WORDS


def _say_if_there_was_a_choice(sheet: Sheet, chosen: int, candidates: list[int], *, is_usual: bool) -> None:
    name = normalized(sheet.header[chosen])
    others = [column for column in candidates if column != chosen and sheet.looks_numeric(column)]
    sounding = [column for column in others if _sounds_like_a_weight(sheet.header[column])]
    if sounding or is_usual or name == "weight":
        others = sounding
    if others:
        listed = ", ".join(map(sheet.label, others[:_MOST_OTHERS_NAMED]))
        choices.warning(
            "The weight in %s is %s. The weight option names another, such as %s.",
            sheet.name,
            sheet.label(chosen),
            listed,
        )
    elif not is_usual and name not in column_names.WEIGHTS:
        choices.warning("The weight in %s is %s.", sheet.name, sheet.label(chosen))
