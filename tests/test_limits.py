"""Past a limit the refusal is quick and clear, in a process with 3 GB and 60 s of processor time for all."""

import gzip
import itertools
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import neo4j_frp as frp

CAPPED_PROGRAM = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

from tests import test_limits
test_limits.read_too_large_files(sys.argv[1])
test_limits.make_too_large_graphs()
test_limits.ask_too_large_questions()
"""


def refused(message):
    return pytest.raises(frp.InputError, match=message)


def ones(count):
    """An array of any length that takes no memory."""
    return np.broadcast_to(1, count)


def read_too_large_files(folder):
    def read(name, content):
        if isinstance(content, str):
            content = content.encode()
        Path(folder, name).write_bytes(content)
        frp.read_graph(Path(folder, name))

    def read_zeros(size):
        path = Path(folder, str(size))
        with path.open("wb") as file:
            file.truncate(size)  # which takes no room on disk
        frp.read_graph(path)

    with refused("the limit for a file"):
        read_zeros(5 * 10**9)
    with refused("too much to read in 3.0 GB"):
        read_zeros(10**9)
    with refused("over 250 times its size"):
        read("bomb.gz", gzip.compress(b"1,2,3\n" * 10**6) * 2000)

    workbook = Path(folder, "x.xlsx")
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 110_000_000)
    with refused("over 250 times its size"):
        frp.read_graph(workbook)

    with refused("over 1000 columns"):
        read("x.csv", "u,v" + ",w" * 10**6 + "\n1,2\n")
    edges_with_own_attributes = "".join(f"edge [ source 1 target 2 a{i} 1 ]" for i in range(50_000))
    with refused("over 1000 columns"):
        read("x.gml", f"graph [ {edges_with_own_attributes} ]")
    with refused("field limit"):
        read("long.csv", "u,v\n1," + "2" * 10**7)
    with refused("cut short"):
        read("deep.gml", "graph [ " * 10**5)
    with refused("claims"):
        read("x.gr", "p sp 1000000000 0\n")
    with refused("claims"):
        read("x.tntp", "<NUMBER OF NODES> 1000000000\n1 2 1 1 1 ;\n")


def make_too_large_graphs():
    with refused(r"2\^30"):
        frp.Graph.from_edges(ones(2**30), ones(2**30))
    with refused("3.0 GB of memory"):
        frp.Graph.from_edges(ones(10**8), ones(10**8))
    with refused("3.0 GB of memory"):
        frp.Graph.from_edges([], [], nodes=range(10**30))
    with refused("3.0 GB of memory"):
        frp.Graph.from_edges(itertools.repeat(1), [])
    with refused(r"2\^30"):
        frp.Graph.from_scipy(scipy.sparse.coo_array((2**31, 2**31)))


def ask_too_large_questions():
    graph = frp.Graph.from_edges([1], [2])
    oracle = frp.build_oracle(graph, "search")
    with refused("up to 100,000,000 queries"):
        oracle.distances(ones(2**30), ones(2**30))
    with refused("3.0 GB of memory"):
        oracle.distances(ones(10**8), ones(10**8))
    with refused("100000"):
        frp.k_shortest_paths(graph, 1, 2, 10**9)
    with refused("1 to 1000"):
        frp.replacement_paths(graph, 1, 2, faults=10**9)
    with refused("1000"):
        frp.build_oracle(graph, "weimann-yuster", faults=10**9)


def test_refusals_under_caps(tmp_path):
    frp.build_oracle(frp.Graph.from_edges([1], [2]), "search")  # compiles, outside the caps
    process = subprocess.run(
        [sys.executable, "-c", CAPPED_PROGRAM, str(tmp_path)],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
