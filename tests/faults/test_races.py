import multiprocessing
import os
import random
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import neo4j_frp as frp
from tests.database.town import PROJECTION, add_roads
from tests.faults.stored import table_of, take_steps, traces

SECONDS = float(os.environ.get("FRP_RACE_SECONDS", "3"))


def build_write_and_drop(access, start, seed):
    rng, done = random.Random(seed), Counter()
    with (
        frp.connect(access.uri, (access.username, access.password)) as db,
        pytest.MonkeyPatch.context() as patch,
    ):
        jobs = {
            "build": lambda: db.build("roads", PROJECTION, "search"),
            "write": lambda: db.oracle("roads").write_replacement_paths(rng.choice("ABX"), "E"),
            "drop": lambda: db.drop("roads"),
        }
        if seed % 2:
            take_steps(patch)
        frp.replacement_paths(frp.Graph.from_edges([1], [2]), 1, 2)
        start.wait()
        deadline = time.monotonic() + SECONDS
        while time.monotonic() < deadline or len(done) < len(jobs):
            job = rng.choice([*jobs, "write"])
            try:
                jobs[job]()
                done[job] += 1
            except frp.NotFoundError:  # the other one has dropped it
                pass
            assert len(db.oracles()) <= 1
        jobs["build"]()


def test_two_processes_on_one_name(access, db, ids, cypher):
    spawn = multiprocessing.get_context("spawn")
    with spawn.Manager() as manager, ProcessPoolExecutor(2, spawn) as pool:
        start = manager.Barrier(2)
        for each in [pool.submit(build_write_and_drop, access, start, seed) for seed in (0, 1)]:
            each.result()
    left, found = table_of(cypher), traces(cypher)
    assert (found["FrpOracle"], len(cypher("SHOW CONSTRAINTS"))) == (1, 2)
    db.drop("roads")
    roads = db.build("roads", PROJECTION)
    for route, _ in left:
        roads.write_replacement_paths(route[0], "E")
    assert (table_of(cypher), traces(cypher)) == (left, found)


def test_no_answer_is_older_than_its_call(db, cypher):
    """Commit k gives all 300 links the weight k."""
    add_roads(cypher, [(i, i + 1, 1) for i in range(300)])
    begun, done, stop = [1], [1], threading.Event()

    def write():
        while not stop.wait(random.choice([0, 0, 0.02])):
            begun[0] += 1
            cypher("MATCH ()-[r:ROAD]->() SET r.length = $k", k=begun[0])
            done[0] = begun[0]

    def look(_):
        answers, deadline = set(), time.monotonic() + SECONDS
        while time.monotonic() < deadline or len(answers) < 3:
            least = done[0]
            answers.add(distance := roads.distance(0, 300))
            assert 300 * least <= distance <= 300 * begun[0]

    with ThreadPoolExecutor(3) as pool:
        writer = pool.submit(write)
        try:
            roads = db.build("roads", PROJECTION, "hierarchy")
            list(pool.map(look, range(2)))
        finally:
            stop.set()
        writer.result()
