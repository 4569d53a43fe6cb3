"""From a path to bytes and text: the one place that unpacks and decodes, and that limits a file's size."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

from neo4j_frp.environment import memory_size, needs_extra
from neo4j_frp.errors import FrpError, InputError, in_bytes, short_repr

AnyPath: TypeAlias = str | os.PathLike[str]

MOST_BYTES = 4 * 10**9  # unpacked
_MEMORY_A_BYTE = 16  # while a file is parsed
# Networks pack to between a third and a thirtieth. A large file that packs far better is mere repetition.
MOST_RATIO, _ANY_RATIO_UP_TO = 250, 10**8
_BLOCK = 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED = re.compile(rb"<\?xml[^>]{0,99} encoding=.([\w.-]+)")
PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zst", ".zip")


def ending(path: Path) -> str:
    return Path(path.stem if path.suffix.lower() in PACKED_ENDINGS else path.name).suffix.lower()


class File:
    """Packing is known by content, whatever the name."""

    def __init__(self, path: AnyPath, encoding: str | None) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"Expected a file's path, not {short_repr(path)}. Pass it as text or a Path.")
        self.path, self.name, self._encoding = Path(path), str(path), encoding
        self.is_workbook = False
        try:
            with self.path.open("rb") as stream:
                self._check_size(os.fstat(stream.fileno()).st_size)
                self.data = self._drain(stream)
        except FrpError:
            raise
        except (OSError, ValueError) as error:
            reason = error.strerror if isinstance(error, OSError) else error
            raise InputError(f"Cannot read {path}: {reason}. Check the path.") from error
        with self.parsing("Cannot unpack", "Fetch or compress it again."):
            self._unpack()

    @cached_property
    def text(self) -> str:
        """With \\n for each line end. A byte-order mark outranks `encoding`, and that an XML declaration."""
        data, declared = self.data, _DECLARED.match(self.data)
        named = self._encoding or (declared[1].decode() if declared else "utf-8")
        encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), named)
        fix = "Save it as UTF-8, or name its encoding, such as cp1252 or utf-16-le, with the encoding option."
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            line = len(re.findall(rb"\r\n?|\n", data[: getattr(error, "start", 0)])) + 1
            raise InputError(f"{self.name}, line {line} is not {encoding} text. {fix}") from None
        except (LookupError, TypeError, ValueError):
            raise InputError(f"There is no encoding {short_repr(encoding)}. Try utf-8 or cp1252.") from None
        if "\0" in text:
            raise InputError(f"{self.name} is not {encoding} text. {fix}")
        text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
        return text.replace("\r\n", "\n").replace("\r", "\n")

    def blocks(self, first_line: int = 1) -> Iterator[str]:
        """The text in runs of whole lines."""
        start, text, skip = 0, self.text, first_line - 1
        while start < len(text):
            stop = text.find("\n", start + _BLOCK) + 1 or len(text)
            block, start = text[start:stop], stop
            if skip and (ends := block.count("\n")) < skip:
                skip -= ends
                continue
            block, skip = block.split("\n", skip)[-1], 0
            if block:
                yield block

    def lines(self, first_line: int = 1) -> Iterator[str]:
        for block in self.blocks(first_line):
            yield from io.StringIO(block)

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line} {problem}")

    @contextmanager
    def parsing(self, failure: str, fix: str) -> Iterator[None]:
        """For libraries, which fail on damaged files with errors of every kind."""
        try:
            yield
        except (FrpError, MemoryError):
            raise
        except Exception as error:
            raise InputError(f"{failure} {self.name}: {str(error)[:200].rstrip('.')}. {fix}") from error

    def _unpack(self) -> None:
        openers: dict[bytes, Callable[[Any], Any]] = {
            rb"\x1f\x8b": gzip.open,
            rb"\xfd7zXZ": lzma.open,
            rb"BZh\d1AY": bz2.open,
            rb"\x28\xb5\x2f\xfd": _open_zstd,
        }
        for magic, opener in openers.items():
            if re.match(magic, self.data):
                self.data = self._drain(opener(packed := io.BytesIO(self.data)), packed.tell)
        for _ in range(2):  # an archive may hold a workbook, which is one itself
            if self.data.startswith(b"PK\3\4") and not self.is_workbook:
                self._unzip(zipfile.ZipFile(io.BytesIO(self.data)))
        if self.data[257:262] == b"ustar" and b"\0" in self.data[:257]:
            raise InputError(f"{self.name} is a tar archive. Unpack it, and name the file in it.")
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{self.name} is an old or encrypted Office file. Save it as plain xlsx, or CSV."
            )

    def _unzip(self, archive: zipfile.ZipFile) -> None:
        members = [each for each in archive.infolist() if not re.search(r"^__MACOSX/|/$", each.filename)]
        self._check_size(sum(each.file_size for each in members), len(self.data))
        self.is_workbook = "[Content_Types].xml" in archive.namelist()
        if not self.is_workbook:
            if len(members) != 1:
                raise InputError(
                    f"{self.name} is an archive of {len(members)} files. Unpack it and name one; save a "
                    "spreadsheet as xlsx or CSV."
                )
            self.data = self._drain(archive.open(members[0]))

    def _drain(self, stream: Any, packed_so_far: Callable[[], int] | None = None) -> bytes:
        data = io.BytesIO()
        while block := stream.read(_BLOCK):
            data.write(block)
            self._check_size(data.tell(), packed_so_far() if packed_so_far else None)
        return data.getvalue()

    def _check_size(self, size: int, packed: int | None = None) -> None:
        if packed is not None and size > max(_ANY_RATIO_UP_TO, MOST_RATIO * packed):
            raise InputError(
                f"{self.name} unpacks to over {MOST_RATIO} times its size, which no network does. Check the "
                "file; if it is sound, unpack it first."
            )
        if size > MOST_BYTES:
            raise InputError(
                f"{self.name} holds over {in_bytes(MOST_BYTES)}, the limit for a file. Use a part of it."
            )
        if size > _ANY_RATIO_UP_TO / 10 and size * _MEMORY_A_BYTE > (memory := memory_size()):
            raise InputError(
                f"{self.name} holds over {in_bytes(memory / _MEMORY_A_BYTE)}, too much to read in "
                f"{in_bytes(memory)} of memory. Use a part of it, or a larger machine."
            )


def _open_zstd(packed: io.BytesIO) -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        with needs_extra("formats"):
            from backports import zstd
    return zstd.open(packed)
