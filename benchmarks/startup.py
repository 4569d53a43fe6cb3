"""How long a command takes on a new installation and afterwards, and how long `frp compile` takes."""

import argparse
import compileall
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import neo4j_frp as frp
from benchmarks.common import network, print_table

YARDSTICK = ["-c", "import numba"]
TINY_FILE = "from,to,time,line\nA,B,2,red\nB,C,3,red\nA,C,9,blue\n"


class Seconds(NamedTuple):
    wall: float
    processor: float  # of all threads and processes together


def run(python_arguments: list[str], cache: Path) -> Seconds:
    """Run Python in a new process, which finds no compiled code but what is in `cache`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache)}
    processor_before = children_seconds()
    start = time.perf_counter()
    subprocess.run([sys.executable, *python_arguments], env=environment, capture_output=True, check=True)
    return Seconds(wall=time.perf_counter() - start, processor=children_seconds() - processor_before)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def row(title: str, command: list[str], cache: Path, repeats: int) -> list[str]:
    """Medians. The yardstick runs before each repeat and after the last, so both meet the same load."""
    times = []
    yardsticks = [run(YARDSTICK, cache)]
    for _ in range(repeats):
        times.append(run(["-m", "neo4j_frp", *command], cache))
        yardsticks.append(run(YARDSTICK, cache))
    wall = statistics.median(each.wall for each in times)
    processor = statistics.median(each.processor for each in times)
    yardstick = statistics.median(each.wall for each in yardsticks)
    return [title, f"{wall:.2f}", f"{processor:.2f}", f"{yardstick:.2f}", f"{wall / yardstick:.1f}x"]


def measure(folder: Path, repeats: int) -> list[list[str]]:
    tiny = folder / "lines.csv"
    tiny.write_text(TINY_FILE)
    rome = folder / "rome.csv"
    network("rome", side=58).to_pandas().to_csv(rome, index=False)

    on_tiny = {"table": [str(tiny), "A", "C"], "route": [str(tiny), "A", "C"], "criticality": [str(tiny)]}
    rows = []
    for name, arguments in on_tiny.items():
        rows.append(row(f"First `{name}`", [name, *arguments], folder / name, repeats=1))
        rows.append(row(f"Later `{name}`", [name, *arguments], folder / name, repeats))
    table_of_rome = ["table", str(rome), "1", "3000"]
    rows.append(row("Later `table`, Rome", table_of_rome, folder / "table", repeats))
    rows.append(row("`compile`", ["compile"], folder / "all", repeats=1))
    rows.append(row("First `table` after `compile`, Rome", table_of_rome, folder / "all", repeats=1))
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    args = parser.parse_args()
    compileall.compile_dir(Path(frp.__file__).parent, quiet=1)  # to bytecode, as pip does when it installs
    with tempfile.TemporaryDirectory() as folder:
        rows = measure(Path(folder), args.repeats)
    print_table(["command", "seconds", "processor seconds", "`import numba`, s", "vs that"], rows)
