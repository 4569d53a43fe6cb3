"""Saved oracles open as they were, and damaged ones are refused."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from tests import strategies
from tests.reference import KINDS


@pytest.fixture
def saved(tmp_path):
    frp.build_oracle(frp.Graph.from_edges(["A", 1], [1, "C"], [2, 3])).save(tmp_path / "oracle")
    return tmp_path / "oracle"


@pytest.mark.parametrize(
    ("engine", "array_counts"),
    [("search", [5]), ("hierarchy", [11]), ("bernstein-karger", [15, 18]), ("weimann-yuster", [13])],
)
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=5)
@given(data=st.data())
def test_a_loaded_oracle_answers_as_the_saved_one(kind, tmp_path, engine, array_counts, data):
    case = data.draw(strategies.cases(kind))
    frp.build_oracle(case.graph(), engine).save(tmp_path)  # over the oracle of the example before
    loaded = frp.load_oracle(str(tmp_path))
    assert loaded.engine == engine
    assert loaded.graph.fingerprint == case.graph().fingerprint
    source = case.nodes[0]
    failed_edges = [0] if case.edges else []
    for target in case.nodes:
        case.check_route(loaded.route(source, target, failed_edges), source, target, failed_edges)
    assert len(list(tmp_path.glob("*.npy"))) in array_counts


@pytest.mark.parametrize("folder", ["format-1", "format-1-hierarchy", "format-2-hierarchy"])
def test_each_format_opens(folder):
    oracle = frp.load_oracle(Path(__file__).parent / folder)
    assert oracle.route("A", "C", failed_edges=[2]) == (1.5, ["A", 1, "C"], [0, 1])


def test_arrays_are_mapped_and_survive_being_replaced(saved):
    first = frp.load_oracle(saved)
    assert isinstance(first.graph.weight.base, np.memmap)
    first.save(saved)
    frp.build_oracle(frp.Graph.from_edges([1], [2])).save(saved)
    assert first.distance("A", "C") == 5


def delete(file):
    file.unlink()


def empty(file):
    file.write_bytes(b"")


def cut_short(file):
    file.write_bytes(file.read_bytes()[:-2])


def change_a_byte(file):
    content = bytearray(file.read_bytes())
    content[-2] = 0x7F
    file.write_bytes(content)


@pytest.mark.parametrize("damage", [delete, empty, cut_short, change_a_byte])
def test_damage_to_any_file_is_refused_and_saving_mends_it(saved, damage):
    oracle = frp.build_oracle(frp.Graph.from_edges(["A", 1], [1, "C"], [2, 3]))
    for file in list(saved.iterdir()):
        damage(file)
        with pytest.raises(frp.StorageError, match=r"damaged|no saved oracle"):
            frp.load_oracle(saved)
        oracle.save(saved)
        assert frp.load_oracle(saved).distance("A", "C") == 5


@pytest.mark.parametrize(
    ("edit", "message"), [({"directed": False}, "altered"), ({"formatVersion": 99}, "Upgrade")]
)
def test_an_edited_manifest(saved, edit, message):
    manifest = saved / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | edit))
    with pytest.raises(frp.StorageError, match=message):
        frp.load_oracle(saved)


def test_other_peoples_files_are_left_alone(saved, tmp_path):
    oracle = frp.load_oracle(saved)
    (saved / "mine.npy").write_text("mine")
    oracle.save(saved)
    (tmp_path / "manifest.json").write_text("mine")
    with pytest.raises(frp.StorageError, match="not an oracle's"):
        oracle.save(tmp_path)
    with pytest.raises(frp.StorageError, match="Cannot save"):
        oracle.save(saved / "mine.npy")
    assert (saved / "mine.npy").read_text() == (tmp_path / "manifest.json").read_text() == "mine"
