"""Saved oracles: `.npy` arrays and a JSON manifest with their checksums. Nothing is pickled.

Each array's file is named after its checksum, and the manifest is renamed into place last. So a
reader finds the old oracle or the new one, and a failed save leaves the old one as it was.
"""

import json
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import xxhash
from numpy.typing import NDArray

from neo4j_frp.errors import StorageError
from neo4j_frp.graph import Graph
from neo4j_frp.oracles.options import OracleOptions

FORMAT = "neo4j-frp-oracle"
FORMAT_VERSION = 3  # the newest that this release reads
MANIFEST = "manifest.json"
_ARRAY_FILE = re.compile(r"[a-z_]+\.[0-9a-f]{32}\.npy")


class Saved(NamedTuple):
    """All that a saved oracle consists of."""

    engine: str
    options: OracleOptions
    graph: Graph
    reason: str
    arrays: dict[str, NDArray[Any]]  # the engine's own; after loading, the graph's are among them


def save(folder: Path, saved: Saved) -> None:
    """Write an oracle, replacing any that is in the folder. Other files are left alone."""
    arrays = saved.graph.to_arrays() | saved.arrays
    checksums = {name: _array_checksum(array) for name, array in arrays.items()}
    files = {_file_name(name, checksums[name]): array for name, array in arrays.items()}
    manifest = _manifest(saved, checksums)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / MANIFEST).exists() and not _holds_an_oracle(folder):
            raise StorageError(f"{folder} has a {MANIFEST} that is not an oracle's. Save to another folder.")
        for file_name, array in files.items():
            with _replacing(folder / file_name) as file:
                np.save(file, array, allow_pickle=False)
        with _replacing(folder / MANIFEST) as file:
            file.write(json.dumps(manifest, indent=2).encode())
        for path in folder.iterdir():
            if _ARRAY_FILE.fullmatch(path.name) and path.name not in files:
                path.unlink(missing_ok=True)  # it is of the oracle that was replaced
    except OSError as error:
        raise StorageError(
            f"Cannot save to {folder}: {error.strerror or error}. Choose a writable folder with enough room."
        ) from error


def load(folder: Path, *, mapped: bool = True) -> Saved:
    """Read an oracle and check it. Its arrays are read-only: memory-mapped, or else copied into memory."""
    if not (folder / MANIFEST).is_file():
        raise StorageError(f"{folder} holds no saved oracle. Give the folder that was passed to save().")
    try:
        manifest = _read_manifest(folder)
        arrays = {}
        for name, checksum in manifest["arrays"].items():
            arrays[name] = _read_array(folder, name, checksum, mapped=mapped)
        graph = Graph.from_arrays(arrays, directed=manifest["directed"], integral=manifest["integral"])
        return Saved(
            engine=manifest["engine"],
            options=OracleOptions(**manifest["options"]),
            graph=graph,
            reason=manifest.get("reason", ""),
            arrays=arrays,
        )
    except StorageError:
        raise
    except Exception as error:  # numpy's header parser alone fails in half a dozen ways
        raise StorageError(
            f"The oracle in {folder} is damaged ({error}). Build and save it again."
        ) from error


def _manifest(saved: Saved, checksums: dict[str, str]) -> dict[str, Any]:
    manifest = {
        "format": FORMAT,
        "formatVersion": _oldest_version_for(saved),
        "engine": saved.engine,
        "options": saved.options.model_dump(mode="json", exclude_none=True),
        "reason": saved.reason,
        "directed": saved.graph.directed,
        "integral": saved.graph.integral,
        "arrays": checksums,
    }
    return manifest | {"checksum": _json_checksum(manifest)}


def _oldest_version_for(saved: Saved) -> int:
    """In version 2 a hierarchy has fewer arrays, and 3 adds forbidden turns. Older releases open the rest."""
    if saved.graph.has_turns:
        return 3
    return 2 if saved.engine == "hierarchy" else 1


def _read_manifest(folder: Path) -> dict[str, Any]:
    manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
    # The version comes first, since a later one may work out its checksum in another way.
    if manifest["formatVersion"] > FORMAT_VERSION:
        raise StorageError(
            f"The oracle in {folder} has format version {manifest['formatVersion']}, and this release "
            f"reads up to {FORMAT_VERSION}. Upgrade neo4j-frp, or build the oracle again."
        )
    checksum = manifest.pop("checksum")
    if checksum != _json_checksum(manifest):
        raise ValueError(f"{MANIFEST} was altered")
    return manifest


def _read_array(folder: Path, name: str, checksum: str, *, mapped: bool) -> NDArray[Any]:
    file_name = _file_name(name, checksum)
    if not _ARRAY_FILE.fullmatch(file_name):
        raise ValueError(f"{MANIFEST} names a file that is no array")
    array = np.asarray(np.load(folder / file_name, mmap_mode="r", allow_pickle=False))
    if not mapped:
        array = array.copy()
        array.flags.writeable = False
    if _array_checksum(array) != checksum:
        raise ValueError(f"{file_name} was altered")
    return array


def _file_name(array_name: str, checksum: str) -> str:
    return f"{array_name}.{checksum}.npy"


def _holds_an_oracle(folder: Path) -> bool:
    """Whether the folder holds an oracle: even a damaged one, which saving again must be able to mend."""
    has_arrays = any(_ARRAY_FILE.fullmatch(path.name) for path in folder.iterdir())
    return has_arrays or FORMAT.encode() in (folder / MANIFEST).read_bytes()


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a new file in place of `path`. Whoever has the old one mapped keeps it."""
    draft = path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _array_checksum(array: NDArray[Any]) -> str:
    digest = xxhash.xxh3_128(f"{array.dtype.str}{array.shape}".encode())
    digest.update(array.data)
    return digest.hexdigest()


def _json_checksum(manifest: dict[str, Any]) -> str:
    return xxhash.xxh3_128_hexdigest(json.dumps(manifest, sort_keys=True).encode())
