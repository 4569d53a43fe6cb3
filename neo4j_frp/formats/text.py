"""From bytes on disk to text and numbers: the one place that unpacks and decodes."""

import bz2
import codecs
import gzip
import lzma
import math
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from neo4j_frp.errors import InputError, brief

_UNPACK: dict[bytes, Callable[[bytes], bytes]] = {
    rb"\x1f\x8b": gzip.decompress,
    rb"\xfd7zXZ": lzma.decompress,
    rb"BZh\d1AY": bz2.decompress,
}
# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)


def read_text(path: Path, encoding: str | None) -> str:
    """Unpack and decode a file. A byte-order mark outranks `encoding`; without either it is UTF-8."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    try:
        data = next((unpack(data) for magic, unpack in _UNPACK.items() if re.match(magic, data)), data)
    except (OSError, EOFError, ValueError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"Cannot unpack {path}: {error}. Fetch or compress it again.") from error

    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding or "utf-8")
    fix = (
        "Save it as UTF-8 text, or name its encoding, such as cp1252 or utf-16-le, with the encoding option."
    )
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {brief(encoding)}. Try utf-8 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line} is not {encoding} text. {fix}") from None
    if "\0" in text:
        raise InputError(f"{path} is not {encoding} text. {fix}")
    return text.removesuffix("\x1a")  # the end-of-file mark of DOS


def parse_weight(text: str) -> float | None:
    """An `int` if written as one, else a `float`, else `None`. Stricter than `float()`: no NaN, no 1_000."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    return math.inf if text.lower() in ("inf", "infinity") else None
