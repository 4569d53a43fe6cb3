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

CAPPED = """import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from tests.test_limits import ask_too_much
ask_too_much({!r})"""


def ask_too_much(folder):
    def read(content, name="x.csv"):
        Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else content)
        return lambda: frp.read_graph(Path(folder, name))

    def hollow(size):
        with Path(folder, str(size)).open("wb") as file:
            file.truncate(size)
        return lambda: frp.read_graph(file.name)

    with zipfile.ZipFile(Path(folder, "x.xlsx"), "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("[Content_Types].xml", " " * 110_000_000)
    graph = frp.Graph.from_edges([1], [2])
    oracle, many = frp.build_oracle(graph, "search"), np.broadcast_to(1, 2**30)
    wide = "".join(f"edge [ source 1 target 2 a{i} 1 ]" for i in range(50_000))
    for message, call in [
        ("the limit for a file", hollow(5 * 10**9)),
        ("too much to read in 3.0 GB", hollow(10**9)),
        ("over 250 times its size", read(gzip.compress(b"1,2,3\n" * 10**6) * 2000, "bomb.gz")),
        ("over 250 times its size", lambda: frp.read_graph(book.filename)),
        ("over 1000 columns", read("u,v" + ",w" * 10**6 + "\n1,2\n")),
        ("over 1000 columns", read(f"graph [ {wide} ]", "x.gml")),
        ("field limit", read("u,v\n1," + "2" * 10**7, "long.csv")),
        ("cut short", read("graph [ " * 10**5, "deep.gml")),
        ("claims", read("p sp 1000000000 0\n", "x.gr")),
        ("claims", read("<NUMBER OF NODES> 1000000000\n1 2 1 1 1 ;\n", "x.tntp")),
        (r"2\^30", lambda: frp.Graph.from_edges(many, many)),
        ("3.0 GB of memory", lambda: frp.Graph.from_edges(many[: 10**8], many[: 10**8])),
        ("3.0 GB of memory", lambda: frp.Graph.from_edges([], [], nodes=range(10**30))),
        ("3.0 GB of memory", lambda: frp.Graph.from_edges(itertools.repeat(1), [])),
        (r"2\^30", lambda: frp.Graph.from_scipy(scipy.sparse.coo_array((2**31, 2**31)))),
        ("up to 100,000,000 queries", lambda: oracle.distances(many, many)),
        ("3.0 GB of memory", lambda: oracle.distances(many[: 10**8], many[: 10**8])),
        ("100000", lambda: frp.k_shortest_paths(graph, 1, 2, 10**9)),
        ("1 to 1000", lambda: frp.replacement_paths(graph, 1, 2, faults=10**9)),
        ("1000", lambda: frp.build_oracle(graph, "weimann-yuster", faults=10**9)),
    ]:
        with pytest.raises(frp.InputError, match=message):
            call()


def test_refusals_under_caps(tmp_path):
    frp.build_oracle(frp.Graph.from_edges([1], [2]), "search")  # compiles, outside the caps
    ran = subprocess.run(
        [sys.executable, "-c", CAPPED.format(str(tmp_path))],
        cwd=Path(__file__).parents[1],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
