"""Time and memory of each job on a network, and on ten copies of it joined in a ring."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import networkx
import numpy as np
import pandas

import neo4j_frp as frp
from benchmarks.common import arguments, grid, in_new_process, network, peak_bytes, print_table, timed

COPIES = (1, 10)
LINK_WEIGHT = 1000


def copies(graph: frp.Graph, count: int) -> frp.Graph:
    """So many copies in a ring. Twenty nodes of each are linked both ways to the same nodes of the next."""
    first_node = graph.node_count * np.arange(count)  # of each copy
    own_tails = np.add.outer(first_node, graph.tail).ravel()
    own_heads = np.add.outer(first_node, graph.head).ravel()

    linked_nodes = np.random.default_rng(0).integers(graph.node_count, size=20)
    here = np.add.outer(first_node, linked_nodes).ravel()
    there = np.add.outer(np.roll(first_node, 1), linked_nodes).ravel()

    tail = np.concatenate([own_tails, here, there])
    head = np.concatenate([own_heads, there, here])
    weight = np.concatenate([np.tile(graph.weight, count), np.full(2 * len(here), LINK_WEIGHT)])
    return frp.Graph.from_edges(tail + 1, head + 1, weight.astype(np.int64))  # DIMACS counts from 1


def write(graph: frp.Graph, file: Path) -> None:
    frame = graph.to_pandas()
    if file.suffix == ".csv":
        frame.to_csv(file, index=False)
    elif file.suffix == ".gr":
        frame.insert(0, "line type", "a")
        frame.to_csv(file, sep=" ", index=False, header=False)
    elif file.suffix == ".xlsx":
        frame.to_excel(file, index=False)
    elif file.suffix == ".gml":
        networkx.write_gml(graph.to_networkx(), file)
    else:
        networkx.write_graphml(graph.to_networkx(), file)


PEERS: dict[str, Callable[[Path], object]] = {
    ".csv": pandas.read_csv,
    ".gr": lambda file: np.loadtxt(file, usecols=(1, 2, 3)),
    ".xlsx": pandas.read_excel,
    ".gml": networkx.read_gml,
    ".graphml": networkx.read_graphml,
}
JOBS: dict[str, Callable[[frp.Graph], object]] = {
    "Build `hierarchy`": lambda graph: frp.build_oracle(graph, "hierarchy"),
    "A table across it": lambda graph: frp.replacement_paths(graph, graph.nodes[0], graph.nodes[-99]).rows(),
    "100 shortest paths": lambda graph: frp.k_shortest_paths(graph, graph.nodes[0], graph.nodes[-99], 100),
    "Criticality, two origins": lambda graph: frp.criticality(graph, sample=2, top=9).rows(),
}


def measure(job: str | None, file: Path) -> tuple[float, int]:
    """Run a job on a saved oracle's graph or, without a job, read a graph file.

    Return the seconds, and the bytes that it adds to the peak of a process with its kernels loaded.
    """
    for each in JOBS.values():
        each(grid(12))
    before = peak_bytes()
    if job is None:
        seconds, _ = timed(frp.read_graph, file)
    else:
        seconds, _ = timed(JOBS[job], frp.load_oracle(file).graph)
    return seconds, peak_bytes() - before


def row(title: str, job: str | None, files: list[Path], peer: Callable | None = None) -> list[str]:
    one_copy, ten_copies = files
    seconds, size = in_new_process(measure, job, one_copy)
    tenfold_seconds, tenfold_size = in_new_process(measure, job, ten_copies)
    versus = ""
    if peer is not None:
        peer_seconds, _ = timed(peer, one_copy)
        versus = f"{peer_seconds / seconds:.2g}x"
    times = f"{seconds:.2f}; {tenfold_seconds:.1f}"
    sizes = f"{size / 1e6:,.0f}; {tenfold_size / 1e6:,.0f}"
    return [title, times, sizes, versus]


def reading_rows(large: frp.Graph, small: frp.Graph, folder: Path) -> list[list[str]]:
    """Only the fast formats get the large network."""
    rows = []
    for suffix, peer in PEERS.items():
        graph = large if suffix in (".csv", ".gr") else small
        files = []
        for count in COPIES:
            file = folder / f"{count}{suffix}"
            write(copies(graph, count), file)
            files.append(file)
        rows.append(row(f"Read `{suffix}`", job=None, files=files, peer=peer))
    return rows


def job_rows(graph: frp.Graph, folder: Path) -> list[list[str]]:
    saved_oracles = []
    for count in COPIES:
        saved = folder / str(count)
        frp.build_oracle(copies(graph, count), "search").save(saved)
        saved_oracles.append(saved)
    return [row(job, job=job, files=saved_oracles) for job in JOBS]


if __name__ == "__main__":
    large, small = map(network, arguments(__doc__).networks)
    with tempfile.TemporaryDirectory() as folder:
        rows = reading_rows(large, small, Path(folder)) + job_rows(large, Path(folder))
    print_table(["job", "seconds: once; ten times", "MB", "vs peer"], rows)
