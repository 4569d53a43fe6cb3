"""What a lookup that must export costs beside a steady writer, and what it does to the writer."""

import multiprocessing
import random
import time
from concurrent.futures import ProcessPoolExecutor
from threading import Event

import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, network, print_table, timed
from benchmarks.database import PROJECTION, loaded, open_driver
from benchmarks.gds import SLOW_DOWN
from neo4j_frp.sandbox import Access

COMMITS_A_SECOND = 20


def write(access: Access, keys: list, stop: Event) -> list[tuple[float, float]]:
    """When each commit began, and how long it took. It has a process of its own, so it waits for no GIL."""
    commits = []
    with open_driver(access) as driver, driver.session(database="neo4j") as session:
        while not stop.wait(1 / COMMITS_A_SECOND):
            began = time.time()
            session.run(SLOW_DOWN, key=random.choice(keys)).consume()
            commits.append((began, time.time() - began))
    return commits


def measure(graph: frp.Graph, repeats: int, *, plugin: bool) -> list[str]:
    ((s, t),) = connected_pairs(graph, 1)
    spawn = multiprocessing.get_context("spawn")
    with loaded(graph, plugin=plugin) as access, open_driver(access) as driver:
        frp.connect(driver).build("roads", PROJECTION, "search")

        def first_lookups() -> float:
            """Each connection is new, so each lookup exports."""
            oracles = (frp.connect(driver).oracle("roads") for _ in range(repeats))
            return float(np.median([timed(oracle.distance, s, t)[0] for oracle in oracles]))

        first_lookups()
        quiet = first_lookups()
        with spawn.Manager() as manager, ProcessPoolExecutor(1, spawn) as pool:
            stop = manager.Event()
            writer = pool.submit(write, access, graph.nodes[:1000], stop)
            time.sleep(20)
            start = time.time()
            busy = first_lookups()
            stop.set()
            began, seconds = np.array(writer.result()).T
    alone = seconds[(start - 10 < began) & (began < start)]
    beside = seconds[began > start]
    lookups = [f"{quiet:.1f}", f"{busy:.1f}", f"{busy / quiet:.1f}x"]
    return ["yes" if plugin else "no", *lookups, median_and_worst(alone), median_and_worst(beside)]


def median_and_worst(seconds: np.ndarray) -> str:
    return f"{1e3 * np.median(seconds):.0f} / {1e3 * seconds.max():.0f}"


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], repeats=5)
    header = ["plugin", "lookup when quiet, s", "when busy", "ratio"]
    header += ["commit alone, median / worst ms", "beside the lookups"]
    for name in args.networks:
        print_table(header, [measure(network(name), args.repeats, plugin=plugin) for plugin in (False, True)])
