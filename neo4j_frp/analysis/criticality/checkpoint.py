"""A sweep's running sums in a file, so that an interrupted one goes on where it stopped."""

import os
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import xxhash
from scipy.sparse import csr_array

from neo4j_frp.analysis.criticality.origins import Sums, Sweep
from neo4j_frp.errors import StorageError

FORMAT_VERSION = 1
SAVE_EVERY = 5  # seconds


class Progress:
    """The sums of the first `done` blocks. Without a file they are only kept in memory."""

    def __init__(self, sweep: Sweep, file: str | os.PathLike[str] | None) -> None:
        self._file, self._saved_at = Path(file) if file else None, time.monotonic()
        self._state = 0, sweep.nothing()
        if self._file:
            self._name = _name_of(sweep)
            if self._file.exists():
                self._load(self._file)
            self.save()  # a file that cannot be written is found out before the work

    @property
    def done(self) -> int:
        return self._state[0]

    @property
    def sums(self) -> Sums:
        return self._state[1]

    def add(self, block: Sums) -> None:
        self._state = self.done + 1, self.sums.plus(block)
        if time.monotonic() > self._saved_at + SAVE_EVERY:
            self.save()

    def save(self) -> None:
        if not self._file:
            return
        (done, (impact, unreachable, joint, peak)), self._saved_at = self._state, time.monotonic()
        draft = self._file.with_name(f".{self._file.name}.{os.urandom(4).hex()}")
        try:
            with draft.open("wb") as stream:
                sparse = {"data": joint.data, "indices": joint.indices, "indptr": joint.indptr}
                np.savez(
                    stream,
                    name=self._name,
                    done=done,
                    impact=impact,
                    unreachable=unreachable,
                    peak=peak,
                    **sparse,
                )
            draft.replace(self._file)
        except OSError as error:
            raise StorageError(
                f"Cannot write {self._file}: {error.strerror}. Choose another file."
            ) from error
        finally:
            with suppress(OSError):
                draft.unlink()

    def _load(self, file: Path) -> None:
        try:
            with np.load(file, allow_pickle=False) as saved:
                if str(saved["name"]) != self._name:
                    raise ValueError
                joint = csr_array((saved["data"], saved["indices"], saved["indptr"]), self.sums.joint.shape)
                self._state = (
                    int(saved["done"]),
                    Sums(saved["impact"], saved["unreachable"], joint, saved["peak"]),
                )
        except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
            raise StorageError(
                f"{file} is no checkpoint of this graph, demand and options. Name another file, or delete it."
            ) from None


def _name_of(sweep: Sweep) -> str:
    demand = sweep.demand
    options = (FORMAT_VERSION, sweep.nodes_fail, sweep.pairs, sweep.size, len(sweep.blocks))
    arrays: list[np.ndarray] = [demand.origins, demand.first, demand.targets, demand.volumes]
    digest = xxhash.xxh3_128(f"{sweep.graph.fingerprint}{options}".encode())
    for array in [*arrays, *(sweep.groups or ())]:
        digest.update(len(array).to_bytes(8, "little") + array.tobytes())
    return digest.hexdigest()
