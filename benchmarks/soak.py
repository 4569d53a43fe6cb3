"""Five minutes of 1,000 changes a second beside 8 clients in Cypher: waits, answers and memory."""

import multiprocessing
import random
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, NamedTuple

import httpx
import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.changes import DISTANCE, SET_ROADS, Roads
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table
from benchmarks.database import loaded, open_driver
from benchmarks.plugin import BUILD, run
from neo4j_frp.sandbox import Access

CLIENTS = 8
COMMITS_A_SECOND = 25
CHANGES_A_COMMIT = 40
PARTS = 5  # of the run, each with a row

Commit = list[list[Any]]  # for each road its element id, its length, and whether it is closed


class Call(NamedTuple):
    start: float
    seconds: float
    pair: tuple[int, int]
    answer: float
    # The answer must be true after some number of commits in this range.
    commits_before: int
    commits_begun: int


def plan_commits(roads: Roads, on_routes: list[str], count: int) -> list[Commit]:
    """Half of the changes fall on the clients' routes, so that an answer that is out of date shows."""
    rng = random.Random(1)
    commits = []
    for _ in range(count):
        ids = rng.sample(on_routes, CHANGES_A_COMMIT // 2) + rng.sample(roads.ids, CHANGES_A_COMMIT // 2)
        lengths = {id: int(roads.lengths[id] * 2 ** rng.uniform(-1, 1)) for id in ids}
        commits.append([[id, length, rng.random() < 0.01 or None] for id, length in lengths.items()])
    return commits


def write(access: Access, commits: list[Commit], done: Any) -> None:
    with open_driver(access) as driver:
        start = time.monotonic()
        for number, rows in enumerate(commits):
            time.sleep(max(0.0, start + number / COMMITS_A_SECOND - time.monotonic()))
            run(driver, SET_ROADS, rows=rows)
            done.value = number + 1


def ask(driver: neo4j.Driver, pairs: list[tuple[int, int]], done: Any, writer: Any) -> list[Call]:
    calls = []
    while writer.is_alive():
        s, t = random.choice(pairs)
        commits_before = done.value
        start = time.monotonic()
        answer = run(driver, DISTANCE, s=s, t=t)
        seconds = time.monotonic() - start
        distance = np.inf if answer is None else answer
        if commits_before > 0:
            calls.append(Call(start, seconds, (s, t), distance, commits_before, done.value + 1))
    return calls


def service_megabytes(access: Access) -> float:
    headers = {"Authorization": f"Bearer {access.token}"}
    metrics = httpx.get(f"{access.service}/metrics", headers=headers, trust_env=False).text
    (line,) = [line for line in metrics.splitlines() if line.startswith("process_resident_memory_bytes")]
    return float(line.split()[1]) / 1e6


def check(roads: Roads, commits: list[Commit], calls: list[Call]) -> None:
    """Replay the commits into scipy's matrix. Each answer must be true of a state during its call."""
    scipy = Scipy(roads.graph())
    entry_of = dict(zip(roads.ends, scipy.entry_of_edge.tolist(), strict=True))
    unproved = set(calls)
    for count, rows in enumerate(commits, start=1):
        for id, length, closed in rows:
            scipy.matrix.data[entry_of[id]] = np.inf if closed else length
        for call in [call for call in unproved if call.commits_before <= count <= call.commits_begun]:
            if call.answer == scipy.distance(*call.pair):
                unproved.remove(call)
    assert not unproved, unproved


def soak(access: Access, graph: frp.Graph, *, seconds: int, checks: int) -> None:
    pairs = connected_pairs(graph, 20)
    with open_driver(access) as driver:
        run(driver, BUILD)
        roads = Roads(driver)
        with frp.connect(driver) as db:
            on_routes = sorted({id for pair in pairs for id in db.oracle("roads").route(*pair).edges})
        commits = plan_commits(roads, on_routes, COMMITS_A_SECOND * seconds)
        for s, t in pairs * 200:  # until the server has compiled its hot paths
            run(driver, DISTANCE, s=s, t=t)

        processes = multiprocessing.get_context("spawn")
        done = processes.RawValue("q", 0)
        writer = processes.Process(target=write, args=(access, commits, done))
        writer.start()
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(ask, driver, pairs, done, writer) for _ in range(CLIENTS)]
            marks = []  # the time, the commits and the memory at the start, and after each part
            for part in range(PARTS + 1):
                while done.value < max(1, part * len(commits) // PARTS) and writer.is_alive():
                    time.sleep(0.05)
                marks.append((time.monotonic(), done.value, service_megabytes(access)))
        assert writer.exitcode == 0
    calls = [call for client in clients for call in client.result()]

    rows = []
    for (start, first, _), (end, last, megabytes) in pairwise(marks):
        waits = [1e3 * call.seconds for call in calls if start <= call.start < end]
        changes = sum(map(len, commits[first:last]))
        rates = [f"{count / (end - start):,.0f}" for count in (changes, len(waits))]
        spread = [f"{each:.1f}" for each in np.percentile(waits, [50, 99, 100])]
        rows.append([f"{end - marks[0][0]:.0f}", *rates, *spread, f"{megabytes:,.0f}"])
    header = ["changes a second", "calls a second", "median, ms", "p99", "worst", "the service, MB"]
    print_table(["up to second", *header], rows)
    sample = random.Random(2).sample(calls, checks)
    check(roads, commits, sample)
    print(f"No error in {len(calls):,} calls. All {len(sample):,} that were checked against scipy are right.")


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], seconds=300, checks=500)
    for name in args.networks:
        city = network(name)
        with loaded(city, plugin=True) as sandbox:
            soak(sandbox, city, seconds=args.seconds, checks=args.checks)
