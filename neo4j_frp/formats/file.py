"""A file as the readers get it: unpacked, and decoded on request. No reader opens or decodes one itself."""

import codecs
import io
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import TypeAlias

from neo4j_frp.errors import FrpError, InputError, short_repr
from neo4j_frp.formats.encoding import guess_encoding
from neo4j_frp.formats.packing import PACKED_ENDINGS, read_bytes, unpack

log = logging.getLogger(__name__)

AnyPath: TypeAlias = str | os.PathLike[str]

_BLOCK_SIZE = 2**20  # characters
_TOP_SIZE = 2**16  # characters
_LONGEST_REASON = 200  # characters of a library's error message
_DOS_END_OF_FILE = b"\x1a"
_LINE_END = re.compile(rb"\r\n?|\n")

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UNUSUAL_WORD = re.compile(r"\w{0,20}[^\0-\x7f]\w{0,20}")
_XML_DECLARATION = re.compile(rb"<\?xml[^>]{0,99} encoding=.(?P<encoding>[\w.-]+)")


def ending_of(path: Path) -> str:
    """The ending that names a file's format, in lower case, without that of any packing.

    >>> ending_of(Path("roads.GR.gz"))
    '.gr'
    """
    if path.suffix.lower() in PACKED_ENDINGS:
        path = Path(path.stem)
    return path.suffix.lower()


class File:
    """A file's whole content, in memory.

    Args:
        path: Where it is.
        encoding: The encoding that the user named, if any.

    Attributes:
        path: Where it is.
        name: The path as the user gave it, for messages.
        ending: See `ending_of`.
        data: Its bytes, unpacked.
        is_workbook: Whether it is an xlsx file, which has no `text`.
    """

    def __init__(self, path: AnyPath, encoding: str | None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Expected a file's path, not {short_repr(path)}. Pass it as text or a Path.")
        self.path = Path(path)
        self.name = str(path)
        self.ending = ending_of(self.path)
        self._named_encoding = encoding
        packed = read_bytes(self.path, self.name)
        with self.library_errors("Cannot unpack", fix="Fetch or compress it again."):
            unpacked = unpack(packed, self.name)
        self.data = unpacked.data
        self.is_workbook = unpacked.is_workbook

    @cached_property
    def utf8(self) -> bytes:
        """The content in UTF-8, with its line ends as they were. Mostly that is `data` itself."""
        encoding = self._stated_encoding()
        data = self._recode(encoding) if encoding else self._recode_or_guess()
        return data.removesuffix(_DOS_END_OF_FILE)

    @cached_property
    def text(self) -> str:
        """The decoded content, in which every line end is a single line feed."""
        return self._as_stream().read()

    @property
    def top(self) -> str:
        """The start of the text: enough of it to hold a format's marks and headers."""
        return self._as_stream().read(_TOP_SIZE)

    def blocks(self) -> Iterator[str]:
        """The text in blocks of whole lines, for readers that parse many at once."""
        stream = self._as_stream()
        while block := stream.read(_BLOCK_SIZE):
            yield block + stream.readline()

    def lines(self, first_line: int = 1) -> Iterator[str]:
        """The lines from that one on, each with its line end."""
        return islice(self._as_stream(), first_line - 1, None)

    def utf8_from(self, first_line: int) -> memoryview:
        """The part of `utf8` from that line on."""
        starts = chain([0], (line_end.end() for line_end in _LINE_END.finditer(self.utf8)))
        return memoryview(self.utf8)[next(islice(starts, first_line - 1, None), len(self.utf8)) :]

    def error(self, line: int, problem: str) -> InputError:
        """An error about one line. `problem` completes a sentence that begins "NAME, line 7"."""
        return InputError(f"{self.name}, line {line} {problem}")

    @contextmanager
    def library_errors(self, failure: str, *, fix: str) -> Iterator[None]:
        """Turn what a library raises inside the block into an `InputError` that begins with `failure`.

        On a damaged file, libraries fail with errors of every kind.
        """
        try:
            yield
        except (FrpError, MemoryError):
            raise
        except Exception as error:
            reason = str(error)[:_LONGEST_REASON].rstrip(".")
            raise InputError(f"{failure} {self.name}: {reason}. {fix}") from error

    def _as_stream(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self.utf8), encoding="utf-8")

    def _stated_encoding(self) -> str | None:
        """Go by a byte-order mark, else by the user's word, else by an XML declaration."""
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.data.startswith(mark):
                return encoding
        if self._named_encoding:
            return self._named_encoding
        declaration = _XML_DECLARATION.match(self.data)
        if declaration:
            return declaration["encoding"].decode()
        return None

    def _recode_or_guess(self) -> bytes:
        try:
            return self._recode("utf-8")
        except InputError as not_utf8:
            encoding = guess_encoding(self.data)
            if encoding is None:
                raise
            try:
                data = self._recode(encoding)
            except InputError:
                raise not_utf8 from None
        unusual_line = next((line for line in data.splitlines() if not line.isascii()), b"")
        word = _UNUSUAL_WORD.search(unusual_line.decode())
        log.warning(
            "%s is not UTF-8. It is read as %s%s. If that is wrong, use the encoding option.",
            self.name,
            encoding,
            f", which gives {short_repr(word.group())}" if word else "",
        )
        return data

    def _recode(self, encoding: str) -> bytes:
        fix = "Save it as UTF-8, or name its encoding, such as cp1252 or utf-16-le, with the encoding option."
        try:
            is_sound = encoding == "utf-8" and self.data.isascii()
            data = self.data if is_sound else self.data.decode(encoding).encode()
        except UnicodeError as error:
            line = 1 + len(_LINE_END.findall(self.data[: getattr(error, "start", 0)]))
            raise self.error(line, f"is not {encoding} text. {fix}") from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"There is no encoding {short_repr(encoding)}. Try utf-8 or cp1252.") from None
        if b"\0" in data:  # binary data, or UTF-16 without its mark
            raise InputError(f"{self.name} is not {encoding} text. {fix}")
        return data
