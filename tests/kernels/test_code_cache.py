"""Compiled code between runs. Importing a kernel's module afresh stands for a new process."""

import importlib.util
import pickle
import shutil
import sys

import numba
import pytest
from numba.core.registry import cpu_target

from neo4j_frp import StorageError
from neo4j_frp.kernels import code_cache, dijkstra
from neo4j_frp.kernels.code_cache import CodeCache

SOURCE = """
from neo4j_frp.kernels.jit import bare_kernel, inline

@inline
def step():
    return 1

@bare_kernel
def following(number):
    return number + step()
"""


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """The two folders of the cache, both empty."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(code_cache, "user_cache_path", lambda name: tmp_path / "user")
    return code_cache.cache_folders()


@pytest.fixture
def run(folders, tmp_path, monkeypatch):
    """Import a kernel afresh and call it. Return its answer, and whether it was compiled."""

    def import_and_call(source=SOURCE, *, place="kernels", number=1):
        file = tmp_path / place / "counting.py"
        file.parent.mkdir(exist_ok=True)
        file.write_text(source)
        code_cache._version_of.cache_clear()
        module = importlib.util.module_from_spec(importlib.util.spec_from_file_location("counting", file))
        monkeypatch.setitem(sys.modules, "counting", module)
        exec(compile(source, file, "exec"), vars(module))
        answer = module.following(number)
        return answer, bool(module.following.stats.cache_misses)

    return import_and_call


def test_each_signature_is_compiled_once_wherever_the_sources_lie(run):
    assert run() == (2, True)
    assert run(number=1.5) == (2.5, True)
    assert run() == (2, False)
    assert run(number=1.5, place="moved") == (2.5, False)


def test_a_change_to_another_file_of_the_folder_compiles_again(run, tmp_path):
    run()
    (tmp_path / "kernels" / "helpers.py").write_text("STEP = 2")
    assert run() == (2, True)
    assert run(SOURCE.replace("return 1", "return 2")) == (3, True)


def test_code_for_another_processor_is_neither_run_nor_replaced(run, monkeypatch):
    run()
    with monkeypatch.context() as patch:
        patch.setattr(cpu_target.target_context.codegen(), "magic_tuple", lambda: ("another", "processor"))
        assert run() == (2, True)
    assert run() == (2, False)


def test_damaged_code_is_compiled_again(run, folders):
    run()
    (file,) = folders[0].rglob("*.code")
    file.write_bytes(file.read_bytes()[:-100])
    assert run() == (2, True)
    assert run() == (2, False)


def test_a_folder_that_cannot_be_written_is_still_read(run, folders, monkeypatch):
    read_only, user = folders
    run()
    write = code_cache._write

    def refuse_the_first_folder(file, saved):  # permissions would not stop root
        if file.is_relative_to(read_only):
            raise PermissionError
        write(file, saved)

    monkeypatch.setattr(code_cache, "_write", refuse_the_first_folder)
    assert run() == (2, False)
    assert run(number=1.5) == (2.5, True)
    assert run(number=1.5) == (2.5, False)
    shutil.rmtree(user)
    assert run(number=1.5) == (2.5, True)


def test_without_any_folder_kernels_work_unless_they_must_be_saved(run, tmp_path, monkeypatch):
    (tmp_path / "chosen").touch()
    (tmp_path / "user").touch()
    assert run() == run() == (2, True)
    monkeypatch.setattr(CodeCache, "must_save", True)
    with pytest.raises(StorageError, match="Set NUMBA_CACHE_DIR"):
        run()


def test_a_kernel_is_pickled_by_its_name():
    assert pickle.loads(pickle.dumps(dijkstra.grow)) is dijkstra.grow
