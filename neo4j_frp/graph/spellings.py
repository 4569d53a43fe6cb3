"""Warn of keys that are probably not what their author meant: two spellings of one, or a mark for none."""

import logging
import unicodedata

from neo4j_frp.errors import stored_repr
from neo4j_frp.graph.key_text import (
    PLAIN_INTEGER,
    are_surely_plain,
    missing_value_marks_among,
    plain_spelling,
)
from neo4j_frp.graph.keys import Key, Keys

log = logging.getLogger(__name__)


def warn_of_lookalike_keys(keys: Keys) -> None:
    """Name two keys that differ only in type, by a `.0`, by their Unicode form or by their spaces."""
    texts = keys.texts
    has_both_types = 0 < len(texts) < len(keys)
    if not has_both_types and are_surely_plain(texts):
        return
    first_with_look: dict[str, Key] = {}
    for text in texts:
        look = plain_spelling(unicodedata.normalize("NFKC", text)).removesuffix(".000")
        other = first_with_look.setdefault(look, text)
        if PLAIN_INTEGER.fullmatch(look) and int(look) in keys:
            other = int(look)
        if other != text:
            log.warning(
                "The keys %s and %s look alike, but are two nodes. If they are one, spell it one way.",
                showing_every_character(other),
                showing_every_character(text),
            )
            return


def warn_of_missing_value_marks(keys: Keys) -> None:
    """Such a key joins all the edges whose end is unknown."""
    marks = missing_value_marks_among(keys.texts)
    if marks:
        log.warning(
            "The key %s is taken for a node. If it stands for a missing value, remove its edges.",
            stored_repr(min(marks)),
        )


def showing_every_character(key: Key) -> str:
    """Quote a key with its accents apart from their letters, if it has them so."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.combining(character) else character
        for character in stored_repr(key)
    )
