"""Reading a network from several kinds of CSV, against `pandas.read_csv`."""

import csv
import logging
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas

import neo4j_frp as frp
from benchmarks.common import arguments, network, print_table

ROUNDS = 7


def write_files(graph: frp.Graph, folder: Path) -> dict[str, Path]:
    """The graph in each kind of file, by what is special about it."""
    plain = graph.to_pandas()
    rng = np.random.default_rng(0)
    wide = plain.assign(
        name=[f"Street {number}" for number in rng.integers(20_000, size=len(plain))],
        kind=rng.choice(["primary", "secondary", "residential"], size=len(plain)),
        lanes=rng.integers(1, 5, size=len(plain)),
        capacity=rng.uniform(500, 5000, size=len(plain)).round(1),
        lit=rng.random(len(plain)) < 0.5,
    )
    named = plain.assign(source="N" + plain["source"].astype(str), target="N" + plain["target"].astype(str))
    one_way = plain[plain["source"] < plain["target"]]
    ragged = wide.assign(name=wide["name"].where(wide.index > 0, "Two\nlines"))
    kinds = {
        "Three columns of integers": (plain, {}),
        "Weights with decimals": (plain.assign(weight=plain["weight"] / 7), {}),
        "Eight columns": (wide, {}),
        "Every cell in quotes, and CRLF": (plain, {"quoting": csv.QUOTE_ALL, "lineterminator": "\r\n"}),
        "Keys that are text": (named, {}),
        "A row for both ways, with `reverse_weight`": (one_way.assign(reverse_weight=one_way["weight"]), {}),
        "Eight columns, and a cell of two lines": (ragged, {}),
    }
    files = {}
    for number, (title, (frame, options)) in enumerate(kinds.items()):
        files[title] = folder / f"{number}.csv"
        frame.to_csv(files[title], index=False, **options)
    return files


def seconds(read: Callable[[Path], object], file: Path) -> tuple[float, float]:
    """On the clock, and of all processors together."""
    clock = time.perf_counter()
    processors = time.process_time()
    read(file)
    return time.perf_counter() - clock, time.process_time() - processors


def row(title: str, file: Path, edge_count: int) -> list[str]:
    assert frp.read_graph(file).edge_count == edge_count
    ours = []
    ratios = []
    for _ in range(ROUNDS):
        ours.append(seconds(frp.read_graph, file))
        ratios.append(np.divide(seconds(pandas.read_csv, file), ours[-1]))
    on_the_clock, of_processors = np.median(ratios, axis=0)
    median = statistics.median(clock for clock, _ in ours)
    return [title, f"{median:.2f}", f"{on_the_clock:.2f}x", f"{of_processors:.2f}x"]


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for name in arguments(__doc__, networks=["new-york"]).networks:
        graph = network(name)
        with tempfile.TemporaryDirectory() as folder:
            files = write_files(graph, Path(folder))
            rows = [row(title, file, graph.edge_count) for title, file in files.items()]
        print_table([name, "seconds", "vs pandas", "in processor time"], rows)
