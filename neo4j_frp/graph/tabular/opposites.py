"""Find pairs of columns that hold one thing for a row's two directions, such as `time_ab` and `time_ba`."""

from collections.abc import Sequence
from typing import NamedTuple

from neo4j_frp.graph.tabular.column_names import BACKWARD_WORDS, FORWARD_WORDS
from neo4j_frp.graph.tabular.headers import words_of

_RUN_TOGETHER = {"rcost": ["reverse", "cost"], "reversecost": ["reverse", "cost"], "revcost": ["rev", "cost"]}
_NEED_A_FORWARD_WORD = {"ba", "tf"}  # too short to mean a direction on their own


class Opposites(NamedTuple):
    forward: int  # the position of a column
    backward: int
    stem: str  # what their names have in common, normalized


def find_opposites(header: Sequence[str]) -> list[Opposites]:
    """
    >>> find_opposites(["cost", "reverse_cost", "AB_Time", "BA_Time", "length_ft"])
    [Opposites(forward=0, backward=1, stem='cost'), Opposites(forward=2, backward=3, stem='time')]
    """
    all_words = list(map(_words, header))
    plain = {"".join(words): column for column, words in enumerate(all_words)}
    forward = {}
    for column, words in enumerate(all_words):
        if FORWARD_WORDS.intersection(words):
            forward[_stem(words, FORWARD_WORDS)] = column

    pairs = []
    for column, words in enumerate(all_words):
        stem = _stem(words, BACKWARD_WORDS)
        if not stem or not is_backward(header[column]):
            continue
        if stem in forward:
            pairs.append(Opposites(forward[stem], column, stem))
        elif stem in plain and not _NEED_A_FORWARD_WORD.intersection(words):
            pairs.append(Opposites(plain[stem], column, stem))
    return pairs


def is_backward(name: str) -> bool:
    """Whether a column's name says that it holds for the way back."""
    return not BACKWARD_WORDS.isdisjoint(_words(name))


def _words(name: str) -> list[str]:
    words = words_of(name)
    return _RUN_TOGETHER.get("".join(words), words)


def _stem(words: list[str], direction_words: frozenset[str]) -> str:
    return "".join(word for word in words if word not in direction_words)
