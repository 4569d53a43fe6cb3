"""Time and memory of each job on a network, and on ten copies of it joined in a ring."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import networkx
import numpy as np
import pandas

import neo4j_frp as frp
from benchmarks.common import arguments, grid, in_new_process, network, peak_bytes, print_table, timed


def copies(graph: frp.Graph, count: int) -> frp.Graph:
    n, start = graph.node_count, graph.node_count * np.arange(count)
    gates = np.random.default_rng(0).integers(n, size=20)
    here, there = (np.add.outer(each, gates).ravel() for each in (start, np.roll(start, 1)))
    tail, head = (np.add.outer(start, end).ravel() for end in (graph.tail, graph.head))
    weight = np.r_[np.tile(graph.weight, count), np.full(2 * len(here), 1000)].astype(np.int64)
    return frp.Graph.from_edges(np.r_[tail, here, there] + 1, np.r_[head, there, here] + 1, weight)


def write(graph: frp.Graph, file: Path) -> None:
    frame = graph.to_pandas()
    if file.suffix == ".csv":
        frame.to_csv(file, index=False)
    elif file.suffix == ".gr":
        frame.assign(a="a")[["a", *frame]].to_csv(file, sep=" ", index=False, header=False)
    elif file.suffix == ".xlsx":
        frame.to_excel(file, index=False)
    else:
        getattr(networkx, f"write_{file.suffix[1:]}")(graph.to_networkx(), file)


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
    """Seconds, and the bytes that it adds to the peak of a process with its kernels loaded."""
    for each in JOBS.values():
        each(grid(12))
    before = peak_bytes()
    seconds = timed(JOBS[job], frp.load_oracle(file).graph)[0] if job else timed(frp.read_graph, file)[0]
    return seconds, peak_bytes() - before


def row(title: str, job: str | None, files: list[Path], peer: object = "") -> list[object]:
    (short, small), (long, large) = (in_new_process(measure, job, file) for file in files)
    versus = peer and f"{timed(peer, files[0])[0] / short:.2g}x"
    return [title, f"{short:.2f}; {long:.1f}", f"{small / 1e6:,.0f}; {large / 1e6:,.0f}", versus]


if __name__ == "__main__":
    large, small = map(network, arguments(__doc__).networks)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, peer in PEERS.items():
            files = [Path(folder, f"{count}{suffix}") for count in (1, 10)]
            for file in files:
                write(copies(large if suffix in (".csv", ".gr") else small, int(file.stem)), file)
            rows.append(row(f"Read `{suffix}`", None, files, peer))
        saved = [Path(folder, str(count)) for count in (1, 10)]
        for each in saved:
            frp.build_oracle(copies(large, int(each.name)), "search").save(each)
        rows += [row(job, job, saved) for job in JOBS]
    print_table(["job", "seconds: once; ten times", "MB", "vs peer"], rows)
