"""The running total of the blocks. Kept in a file, it lets an interrupted run go on where it stopped.

The file is an `.npz` archive. Its `name` is a hash of the problem, so that the sums of one problem are
never taken for another's. Files outlive releases: neither that hash nor the arrays' names may change.

The hash covers the format's version. Format 1 lacks the column NOISE of `impact` and `peak`. It also covers
the number of blocks. Older files of groups have a block for each origin, and their runs go on that way.
"""

import os
import time
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xxhash
from scipy.sparse import csr_array

from neo4j_frp.analysis.criticality.kernels.impact import COLUMN_COUNT
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.analysis.criticality.sums import Sums
from neo4j_frp.errors import StorageError
from neo4j_frp.kernels.csr import Floats

FORMAT_VERSION = 2
SECONDS_BETWEEN_SAVES = 5


class _Total(NamedTuple):
    """Replaced as a whole, so that no interrupt can come between the count and the sums."""

    blocks_done: int
    sums: Sums


class Progress:
    """The sums of the blocks that are done, which are always the first ones.

    With a file, it starts from what the file holds. Without one, the sums are only kept in memory.

    Attributes:
        problem: The problem, split into the blocks that are counted here.
    """

    def __init__(self, problem: Problem, file: str | os.PathLike[str] | None) -> None:
        self.problem = problem
        self._file = Path(file) if file else None
        self._saved_at = time.monotonic()
        self._total = _Total(blocks_done=0, sums=problem.zero_sums())
        if self._file is not None:
            if self._file.exists():
                self.problem, self._total = self._read(self._file, problem)
            self._fingerprint = _fingerprint(self.problem, FORMAT_VERSION)
            self.save()  # a file that cannot be written is found out before the work

    @property
    def blocks_done(self) -> int:
        return self._total.blocks_done

    @property
    def sums(self) -> Sums:
        return self._total.sums

    def add(self, block_sums: Sums) -> None:
        """Add the next block, and save if that is due."""
        self._total = _Total(blocks_done=self.blocks_done + 1, sums=self.sums.plus(block_sums))
        if time.monotonic() > self._saved_at + SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        """Replace the file whole, if there is one."""
        if self._file is None:
            return
        self._saved_at = time.monotonic()
        draft = self._file.with_name(f".{self._file.name}.{os.urandom(4).hex()}")
        try:
            self._write(draft)
            draft.replace(self._file)
        except OSError as error:
            raise StorageError(
                f"Cannot write {self._file}: {error.strerror}. Choose another file."
            ) from error
        finally:
            with suppress(OSError):
                draft.unlink()

    def _write(self, file: Path) -> None:
        blocks_done, sums = self._total
        with file.open("wb") as stream:
            np.savez(
                stream,
                name=self._fingerprint,
                done=blocks_done,
                impact=sums.impact,
                unreachable=sums.unreachable,
                peak=sums.peak,
                data=sums.joint.data,
                indices=sums.joint.indices,
                indptr=sums.joint.indptr,
            )

    def _read(self, file: Path, problem: Problem) -> tuple[Problem, _Total]:
        refusal = StorageError(
            f"{file} is no checkpoint of this graph, demand and options. Name another file, or delete it."
        )
        try:
            with np.load(file, allow_pickle=False) as saved:
                as_saved = _split_as_saved(problem, str(saved["name"]))
                if as_saved is None:
                    raise refusal
                joint = csr_array((saved["data"], saved["indices"], saved["indptr"]), self.sums.joint.shape)
                sums = Sums(
                    impact=_with_all_columns(saved["impact"]),
                    unreachable=saved["unreachable"],
                    joint=joint,
                    peak=_with_all_columns(saved["peak"]),
                )
                return as_saved, _Total(blocks_done=int(saved["done"]), sums=sums)
        except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile):
            raise refusal from None


def _split_as_saved(problem: Problem, fingerprint: str) -> Problem | None:
    """The problem with the blocks that a file counts; `None` if the file is of another problem."""
    splits = [problem]
    if problem.groups:
        splits.append(replace(problem, has_small_blocks=True))
    for split in splits:
        for version in (FORMAT_VERSION, 1):
            if _fingerprint(split, version) == fingerprint:
                return split
    return None


def _with_all_columns(impact: Floats) -> Floats:
    """Add a column of zeros for each that an earlier format lacks."""
    _, saved_count = impact.shape
    return np.pad(impact, [(0, 0), (0, COLUMN_COUNT - saved_count)])


def _fingerprint(problem: Problem, version: int) -> str:
    """A hash of everything that the sums, and their split into blocks, depend on."""
    options = (
        version,
        problem.nodes_fail,
        problem.pairs_fail,
        problem.candidate_count,
        problem.block_count,
    )
    demand = problem.demand
    arrays: list[np.ndarray] = [demand.origins, demand.first_trip, demand.targets, demand.volumes]
    if problem.groups is not None:
        arrays += problem.groups.edges()
    if demand.failed_origins:
        arrays.append(np.array(sorted(demand.failed_origins), np.uint32))

    digest = xxhash.xxh3_128(f"{problem.graph.fingerprint}{options}".encode())
    for array in arrays:
        digest.update(len(array).to_bytes(8, "little") + array.tobytes())
    return digest.hexdigest()
