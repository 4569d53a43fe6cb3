"""`frp compile`. It runs on the cache that the other tests use, so no kernel is compiled twice."""

import json
import subprocess
import sys

from neo4j_frp.kernels.code_cache import cache_folders

# Other tests fill the cache too. So this also asks whether the jobs themselves load all that a user needs.
AFTER_COMPILING = """
import json, pkgutil, sys
from importlib import import_module

import neo4j_frp as frp
from neo4j_frp.cli import run
from neo4j_frp.kernels.code_cache import CodeCache
from neo4j_frp.kernels.compiler import Kernel
from neo4j_frp.precompile.jobs import JOBS

for job in JOBS.values():
    job()
of_jobs = set(CodeCache.loaded_files)

for file in sys.argv[2:]:
    for command in ("route", "table", "paths", "prices"):
        assert run([command, file, "A", "E"]) == 0
    assert run(["table", file, "A", "E", "--faults", "3", "--fail", "nodes"]) == 0
    assert run(["criticality", file, "--hit", "2"]) == 0
    for engine in ("auto", "hierarchy", "bernstein-karger", "weimann-yuster"):
        frp.build_oracle(frp.read_graph(file), engine).save(sys.argv[1])
        oracle = frp.load_oracle(sys.argv[1])
        oracle.route("A", "E", [("A", "B")], ["D"])
        oracle.distances(["A", "B"], ["E", "E"])
        frp.replacement_paths(oracle, "A", "E").rows()

never_called = []
for found in pkgutil.walk_packages(frp.__path__, "neo4j_frp."):
    if ".kernels" not in found.name and not found.name.endswith("__main__"):
        for name, value in vars(import_module(found.name)).items():
            if isinstance(value, Kernel) and not value.signatures:
                never_called.append(f"{found.name}.{name}")

print(json.dumps({
    "compiled": [file.name for file in CodeCache.saved_files],
    "missed by the jobs": [file.name for file in CodeCache.loaded_files - of_jobs],
    "imported, but never called by the jobs": never_called,
}))
"""


def test_after_it_nothing_is_compiled(frp_command, tmp_path):
    last_line = frp_command("compile").splitlines()[-1]
    assert any(str(folder) in last_line for folder in cache_folders())

    files = []
    for name, weight in {"whole": 2, "fractional": 0.3, "negative": -1}.items():
        file = tmp_path / f"{name}.csv"
        file.write_text(f"from,to,length\nA,B,{weight}\nB,C,3\nC,E,1\nA,C,9\nB,D,4\nD,E,4\nE,A,7\n")
        files.append(file)
    command = [sys.executable, "-c", AFTER_COMPILING, tmp_path / "oracle", *files]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    gaps = json.loads(output.splitlines()[-1])
    assert gaps == {"compiled": [], "missed by the jobs": [], "imported, but never called by the jobs": []}


def test_it_fails_if_no_folder_can_be_written(frp_command, tmp_path, monkeypatch):
    in_the_way = tmp_path / "file"
    in_the_way.touch()
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.setenv(name, str(in_the_way))
    error = frp_command("compile", fails=True)
    assert f"Cannot save compiled code in {in_the_way} (Not a directory) or in" in error
    assert "Set NUMBA_CACHE_DIR" in error
