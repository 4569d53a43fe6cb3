"""An interrupted criticality goes on from its checkpoint."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.analysis.criticality.checkpoint import Progress
from neo4j_frp.analysis.criticality.problem import Problem
from tests.waiting import eventually

HERE = Path(__file__).parent

# The arguments with which release 0.1.0 wrote each stored file, on `ring_road()`. Do not write them anew.
STORED_CALLS = {
    "pairs": {"faults": 2},
    "groups": {"groups": {"north": [0, 1], "spoke": [6]}, "demand": [(0, 3, 2), (1, 4, 1.5), (5, 2, 1)]},
    "sample": {"fail": "nodes", "sample": 3, "seed": 1},
}


def ring_road():
    sources = [0, 1, 2, 3, 4, 5, 0, 2]
    targets = [1, 2, 3, 4, 5, 0, 3, 6]
    return frp.Graph.from_edges(sources, targets, [1, 2, 3, 4, 5, 6, 7, 8], directed=False)


def blocks_done(checkpoint):
    with np.load(checkpoint) as saved:
        return int(saved["done"])


def solved_blocks(calls):
    """The blocks in the recorded calls of `Problem.solve_block`."""
    return {block for _, block in calls}


@pytest.mark.parametrize("faults", [1, 2])
def test_an_interrupted_run_resumes(tmp_path, monkeypatch, count_calls, faults):
    town = grid(5)
    file = tmp_path / "progress"
    monkeypatch.setattr(Problem, "_origins_per_block", 1)
    expected = frp.criticality(town, faults=faults).rows()

    solve_block = Problem.solve_block
    add = Progress.add
    added = []

    def add_and_note(progress, block_sums):
        add(progress, block_sums)
        added.append(block_sums)

    def interrupt_block_12(problem, block):
        if block == 12:
            eventually(lambda: added)  # another thread may have been slow with the first block
            raise KeyboardInterrupt
        return solve_block(problem, block)

    with monkeypatch.context() as patch:
        patch.setattr(Progress, "add", add_and_note)
        patch.setattr(Problem, "solve_block", interrupt_block_12)
        with pytest.raises(KeyboardInterrupt):
            frp.criticality(town, faults=faults, checkpoint=file)
    done = blocks_done(file)
    assert done > 0

    calls = count_calls("solve_block", Problem)
    assert frp.criticality(town, faults=faults, checkpoint=file).rows() == expected
    assert solved_blocks(calls) == set(range(done, town.node_count))


@pytest.mark.parametrize("faults", [1, 2])
def test_the_checkpoint_of_another_call_is_refused_and_kept(tmp_path, faults):
    file = tmp_path / "progress"
    frp.criticality(grid(3), faults=faults, checkpoint=file)
    saved = file.read_bytes()
    with pytest.raises(frp.StorageError, match="no checkpoint of this"):
        frp.criticality(grid(3), sample=3, checkpoint=file)
    assert file.read_bytes() == saved


@pytest.mark.parametrize(
    ("version", "name", "blocks_left"),
    [(1, "pairs", {4, 5, 6}), (1, "groups", {2}), (1, "sample", set()), (2, "groups", {1, 2})],
)
def test_stored_files_resume(tmp_path, count_calls, version, name, blocks_left):
    expected = frp.criticality(ring_road(), **STORED_CALLS[name]).rows()
    file = shutil.copy(HERE / f"format-{version}-checkpoints" / f"{name}.npz", tmp_path)
    calls = count_calls("solve_block", Problem)
    assert frp.criticality(ring_road(), checkpoint=file, **STORED_CALLS[name]).rows() == expected
    assert solved_blocks(calls) == blocks_left

    calls.clear()  # what that run has saved is of the same blocks
    assert frp.criticality(ring_road(), checkpoint=file, **STORED_CALLS[name]).rows() == expected
    assert not calls
