"""Read a file's bytes and unpack them, within the limits on a file's size.

The kind of packing is told by the first bytes, whatever the file's name. `name` is only for messages.
"""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from neo4j_frp.environment import memory_size, needs_extra
from neo4j_frp.errors import FrpError, InputError, in_bytes

PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zst", ".zip")

MOST_BYTES = 4 * 10**9  # unpacked
# Networks pack to between a third and a thirtieth. A large file that packs far better is mere repetition.
MOST_RATIO = 250
_ANY_RATIO_UP_TO = 10**8  # bytes, unpacked
_MEMORY_A_BYTE = 16  # while a file is parsed
_ALWAYS_FITS = 10**7  # bytes; for so few, the size of memory is not looked up
_BYTES_A_READ = 2**20

_ZIP_START = b"PK\3\4"
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"
_TAR_MARK = b"ustar"
_TAR_MARK_OFFSET = 257
_MOST_NESTED_ZIPS = 2  # an archive may hold a workbook, which is a zip file itself
_WORKBOOK_MEMBER = "[Content_Types].xml"
_FOLDER_OR_MAC_METADATA = re.compile(r"/$|^__MACOSX/")


class Unpacked(NamedTuple):
    data: bytes
    is_workbook: bool  # `data` is then an xlsx file, still zipped, as openpyxl takes it


def _open_zstd(packed: io.BytesIO) -> Any:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        with needs_extra("formats"):
            from backports import zstd
    return zstd.open(packed)


# A pattern for the first bytes -> the function that opens such data as a stream.
_DECOMPRESSORS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"\xfd7zXZ": lzma.open,
    rb"BZh\d1AY": bz2.open,
    rb"\x28\xb5\x2f\xfd": _open_zstd,
}


def read_bytes(path: Path, name: str) -> bytes:
    """The file as it is on disk. Raises `InputError` if it cannot be read or is too large."""
    try:
        with path.open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            _check_size(name, size)
            return stream.read(size) + _read_all(name, stream)  # a pipe has no size
    except FrpError:
        raise
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    except ValueError as error:  # such as a NUL in the path
        raise InputError(f"Cannot read {name}: {error}. Check the path.") from error


def unpack(data: bytes, name: str) -> Unpacked:
    """Undo any compression and zipping. On damaged data, the libraries raise errors of every kind."""
    for first_bytes, open_stream in _DECOMPRESSORS.items():
        if re.match(first_bytes, data):
            packed = io.BytesIO(data)
            data = _read_all(name, open_stream(packed), packed)

    for _ in range(_MOST_NESTED_ZIPS):
        if not data.startswith(_ZIP_START):
            break
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [each for each in archive.infolist() if not _FOLDER_OR_MAC_METADATA.search(each.filename)]
        unpacked_size = sum(member.file_size for member in members)
        _check_ratio(name, unpacked_size, packed_size=len(data))
        _check_size(name, unpacked_size)
        if _WORKBOOK_MEMBER in archive.namelist():
            return Unpacked(data, is_workbook=True)
        if len(members) != 1:
            raise InputError(
                f"{name} is an archive of {len(members)} files. Unpack it and name one; save a "
                "spreadsheet as xlsx or CSV."
            )
        data = _read_all(name, archive.open(members[0]))

    _refuse_other_packing(data, name)
    return Unpacked(data, is_workbook=False)


def _refuse_other_packing(data: bytes, name: str) -> None:
    # A tar header is padded with NULs, which tells it from text that has the same word at that place.
    if data.startswith(_TAR_MARK, _TAR_MARK_OFFSET) and b"\0" in data[:_TAR_MARK_OFFSET]:
        raise InputError(f"{name} is a tar archive. Unpack it, and name the file in it.")
    if data.startswith(_OLD_OFFICE_START):
        raise InputError(f"{name} is an old or encrypted Office file. Save it as plain xlsx, or CSV.")


def _read_all(name: str, stream: Any, packed: io.BytesIO | None = None) -> bytes:
    """Read a stream to its end, but stop as soon as it passes a limit. `packed` is what it unpacks."""
    data = io.BytesIO()
    while part := stream.read(_BYTES_A_READ):
        data.write(part)
        if packed is not None:
            _check_ratio(name, data.tell(), packed_size=packed.tell())
        _check_size(name, data.tell())
    return data.getvalue()


def _check_ratio(name: str, size: int, *, packed_size: int) -> None:
    if size > _ANY_RATIO_UP_TO and size > MOST_RATIO * packed_size:
        raise InputError(
            f"{name} unpacks to over {MOST_RATIO} times its size, which no network does. Check the "
            "file; if it is sound, unpack it first."
        )


def _check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name} holds over {in_bytes(MOST_BYTES)}, the limit for a file. Use a part of it.")
    if size <= _ALWAYS_FITS:
        return
    memory = memory_size()
    if size * _MEMORY_A_BYTE > memory:
        raise InputError(
            f"{name} holds over {in_bytes(memory / _MEMORY_A_BYTE)}, too much to read in "
            f"{in_bytes(memory)} of memory. Use a part of it, or a larger machine."
        )
