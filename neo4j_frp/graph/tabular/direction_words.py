"""What the cells of a column of directions mean. Each program has its own words for them."""

from enum import IntFlag
from typing import NamedTuple, TypeAlias

from neo4j_frp.graph.key_text import plain_spelling
from neo4j_frp.graph.tabular import column_names
from neo4j_frp.graph.tabular.cells import cleaned


class Way(IntFlag):
    """Which ways a row can be travelled."""

    NEITHER = 0
    FORWARD = 1  # from its source to its target
    BACKWARD = 2
    BOTH = 3


Vocabulary: TypeAlias = dict[str, Way]  # by cell, in lower case and without spaces or underscores

# In upper case these two may be a GIS's directions, and in lower case they are PostgreSQL's true and false.
_CASE_MATTERS = ("T", "F")
YES = frozenset(
    ["true", "t", "yes", "y", "1", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì", "sim", "tak"]
)
NO = frozenset(["false", "f", "no", "n", "0", "nein", "falsch", "non", "faux", "não", "nee", "nej", "nie"])


def word_in(cell: str) -> str:
    """A cell as a vocabulary has it."""
    word = plain_spelling(cleaned(cell)).replace(" ", "").replace("_", "")
    return word if word in _CASE_MATTERS else word.lower()


def _vocabulary(*, forward: str = "", backward: str = "", both: str = "", neither: str = "") -> Vocabulary:
    words = {Way.FORWARD: forward, Way.BACKWARD: backward, Way.BOTH: both, Way.NEITHER: neither}
    return {word: way for way, text in words.items() for word in text.split()}


def _yes_or_no(*, yes: Way, no: Way, empty: Way) -> Vocabulary:
    return {**dict.fromkeys(YES, yes), **dict.fromkeys(NO, no), "": empty}


_GEPHI = _vocabulary(forward="directed", both="undirected mutual")
_WORDS = _GEPHI | _vocabulary(
    forward="forward forwards oneway one-way unidirectional ab ft -> > → hin sensdirect",
    backward="backward backwards reverse reversed ba tf <- < ← rück sensinverse",
    both="both bothways twoway two-way bidirectional <-> <> ↔ beide doublesens ambos entrambi",
)
_OPENSTREETMAP = _yes_or_no(yes=Way.FORWARD, no=Way.BOTH, empty=Way.BOTH) | _vocabulary(
    backward="-1", both="unknown nan null none"
)
_ARCGIS = _vocabulary(forward="ft", backward="tf", both="b", neither="n") | {"": Way.BOTH}
GEOFABRIK = _vocabulary(forward="F", backward="T", both="b", neither="n")  # and HERE
AEQUILIBRAE = _vocabulary(forward="1", backward="-1", both="0")  # and TransCAD
_DIRECTED = _yes_or_no(yes=Way.FORWARD, no=Way.BOTH, empty=Way.FORWARD) | _vocabulary(forward="T", both="F")
_TWO_WAY = _yes_or_no(yes=Way.BOTH, no=Way.FORWARD, empty=Way.FORWARD) | _vocabulary(both="T", forward="F")


class DirectionKind(NamedTuple):
    """The columns with some names, and how their cells are read. The first vocabulary that fits is used."""

    names: tuple[str, ...]
    vocabularies: tuple[Vocabulary, ...]
    is_about_streets: bool = False  # see `WaysBack`
    can_say_undirected: bool = False
    is_surely_a_direction: bool = True  # if not, a cell with any other word makes it something else


ANY_DIRECTION = DirectionKind(
    column_names.DIRECTIONS, (_WORDS, _ARCGIS, GEOFABRIK, AEQUILIBRAE), is_surely_a_direction=False
)
GEPHI_TYPE = DirectionKind(
    column_names.EDGE_KINDS,
    (_GEPHI | {"": Way.FORWARD},),
    can_say_undirected=True,
    is_surely_a_direction=False,
)
DIRECTION_KINDS = (
    DirectionKind(column_names.DIRECTED, (_DIRECTED | _GEPHI,), can_say_undirected=True),
    DirectionKind(column_names.TWO_WAY, (_TWO_WAY,)),
    DirectionKind(column_names.ONE_WAY, (_OPENSTREETMAP | _WORDS, _ARCGIS, GEOFABRIK), is_about_streets=True),
    ANY_DIRECTION,
    GEPHI_TYPE,
)
