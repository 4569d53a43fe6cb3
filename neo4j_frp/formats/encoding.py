"""Tell the encoding of text that is not UTF-8, and that does not say what it is.

Such text nearly always comes from Excel, in the code page of its user's Windows or Mac. Any guess may be
wrong, so the caller shows the user a word as it was decoded.
"""

import codecs
import re
from itertools import islice

_WESTERN = "cp1252"
# With letters for these languages at the same places, they can only be told from the Western by much text.
_LIKE_WESTERN = ("cp1250", "cp1254", "cp1257")
_OTHERS = (
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "cp949",
    "gb18030",
    "big5",
    "mac-roman",
    "cp850",
    "cp852",
    "cp866",
)
_MOST_LINES = 2000  # that are looked at
_LONGEST_LINE = 1000  # bytes
_ENOUGH_WORDS = 10

_UNUSUAL_WORD = re.compile(rb"[A-Za-z]{0,40}+[\x80-\xff][A-Za-z\x80-\xff]*")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")  # ü, é, ł and the like
# What Western text does not have, but other text shows when it is decoded as Western
_NOT_WESTERN = re.compile(
    rb"""
      [\x81-\x83\x86-\x8b\x8d-\x90\x98\x9a\x9b\x9d-\x9f]  # unused bytes, daggers, and S and Z with a caron
    | [\xa1\xa2\xa4-\xa6\xa8\xac\xaf\xb6\xb8\xb9\xbc\xbe\xbf]  # rare signs, and accents without a letter
    | [a-z][\xc0-\xde]  # a capital inside a word
    | [\xc0-\xff]{4}  # a word of accented letters alone
    | [A-Za-z\xc0-\xff][\x80\x84\x85\x93-\x95\xa3\xa7\xab\xb1\xb3\xbb][A-Za-z\xc0-\xff]  # a sign in a word
    | \xa3[A-Za-z\xc0-\xff]  # a pound sign before one
    | [\x8c\x9c](?![ui])  # the ligature of o and e, other than in French
    """,
    re.VERBOSE,
)


def guess_encoding(data: bytes) -> str | None:
    """`None` if the bytes are no text, or are UTF-8 with some damage, or a mixture."""
    if b"\0" in data:
        return _utf16_without_a_mark(data)
    sample = _unusual_lines(data)
    as_utf8 = sample.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    sound = sum(not character.isascii() for character in as_utf8) - broken
    if sound >= broken:
        return None

    is_western = not _NOT_WESTERN.search(sample)
    has_much_text = len(set(_UNUSUAL_WORD.findall(sample))) >= _ENOUGH_WORDS
    if is_western and not has_much_text:
        encoding: str | None = _WESTERN
    else:
        encoding = _detect(sample, among=_LIKE_WESTERN if is_western else _LIKE_WESTERN + _OTHERS)
    if encoding == _WESTERN and _UTF8_LETTER.search(sample):
        return None
    return encoding


def _utf16_without_a_mark(data: bytes) -> str | None:
    """A header starts with Latin letters, in each of which one of the two bytes is zero."""
    if re.match(rb"([^\0]\0){4}", data):
        return "utf-16-le"
    if re.match(rb"(\0[^\0]){4}", data):
        return "utf-16-be"
    return None


def _unusual_lines(data: bytes) -> bytes:
    lines = (line[:_LONGEST_LINE] for line in data.splitlines() if not line.isascii())
    return b"\n".join(islice(lines, _MOST_LINES))


def _detect(sample: bytes, *, among: tuple[str, ...]) -> str | None:
    import chardet

    detected = chardet.detect(sample, include_encodings=[_WESTERN, *among], no_match_encoding=_WESTERN)
    found = detected["encoding"]
    return codecs.lookup(found).name if found else None
