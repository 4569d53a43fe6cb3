"""Readers see the old result or the new one, and running it again finishes the job."""

import itertools
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt import retries
from tests.database.routes import check_current, entries_by_route
from tests.database.town import PROJECTION, add_roads, dump, stored_rows
from tests.faults.stored import (
    Died,
    before_each_commit,
    die_before_commit,
    impacts_of,
    table_of,
    take_steps,
    take_steps_for_routes,
    traces,
    whole_routes,
)


def old_results(db):
    roads = db.build("roads", PROJECTION)
    roads.write_replacement_paths("A", "D")
    roads.write_criticality([("A", "D", 1)])


JOBS = {
    "build": lambda db: db.build("roads", PROJECTION.model_copy(update={"directed": False})),
    "table": lambda db: db.oracle("roads").write_replacement_paths("X", "E"),
    "criticality": lambda db: db.oracle("roads").write_criticality([("X", "E", 2)]),
    "drop": lambda db: db.drop("roads"),
}


def seen(cypher):
    return table_of(cypher), impacts_of(cypher)


def outcomes(db, cypher, job):
    old_results(db)
    old = seen(cypher)
    JOBS[job](db)
    return old, seen(cypher), traces(cypher)


@pytest.mark.parametrize("job", ["table", "criticality", "drop"])
def test_a_client_that_dies_at_any_step(db, ids, cypher, job):
    old, new, tidy = outcomes(db, cypher, job)
    for last in itertools.count():
        old_results(db)
        with pytest.MonkeyPatch.context() as patch:
            take_steps(patch)
            die_before_commit(patch, last)
            try:
                JOBS[job](db)
                break
            except Died:
                assert seen(cypher) in (old, new)
            assert not {"A", "X"} <= {row[0] for row in stored_rows(cypher) if row[2] is not None}
            if last % 2:
                patch.undo()  # a later run may have room to do it at once
            with suppress(frp.NotFoundError):  # a drop that had only the constraints left
                JOBS[job](db)
        assert (seen(cypher), traces(cypher)) == (new, tidy)
        assert len(cypher("SHOW CONSTRAINTS")) == (0 if job == "drop" else 2)
    assert last > 6
    assert (seen(cypher), traces(cypher)) == (new, tidy)


def test_a_drop_that_had_only_the_constraints_left(db, roads, cypher):
    cypher("MATCH (h:FrpOracle) DELETE h")
    with suppress(frp.NotFoundError):
        db.drop("roads")
    assert cypher("SHOW CONSTRAINTS") == []


def killed_at_work(access, job, commits):
    with pytest.MonkeyPatch.context() as patch:
        if commits:
            take_steps(patch)
        count = itertools.count()
        before_each_commit(patch, lambda: next(count) < commits or os.kill(os.getpid(), signal.SIGKILL))
        JOBS[job](frp.connect(access.uri, (access.username, access.password)))


@pytest.mark.parametrize(("job", "commits"), [("build", 0), ("table", 0), ("table", 2), ("drop", 0)])
def test_a_killed_process_leaves_no_change_and_no_lock(access, db, ids, cypher, job, commits):
    _, new, tidy = outcomes(db, cypher, job)
    old_results(db)
    old, whole = seen(cypher), dump(cypher)
    client = multiprocessing.get_context("spawn").Process(target=killed_at_work, args=(access, job, commits))
    client.start()
    client.join()
    assert (client.exitcode, seen(cypher)) == (-signal.SIGKILL, old)
    assert (dump(cypher) == whole) == (not commits)
    JOBS[job](db)
    assert (seen(cypher), traces(cypher)) == (new, tidy)


def test_a_killed_server(frail, db, ids, cypher):
    add_roads(cypher, [(a, b, 1) for a, b in itertools.pairwise("PQRST")])  # which no other job locks
    names = ["built", "written", "dropped", "stepped"]
    for name in names:
        db.build(name, PROJECTION).write_replacement_paths(
            "A", "E" if name == "stepped" else "A", "frp" + name
        )
    db.oracle("dropped").write_replacement_paths("B", "D", "frpdropped")
    db.oracle("written").write_replacement_paths("A", "X", "frpwritten")
    routed = db.build("routed", PROJECTION)
    routed.write_routes({"old": ("X", "X")})
    jobs = [
        lambda: db.oracle("stepped").write_replacement_paths("X", "E", "frpstepped"),
        lambda: db.build("built", frp.Projection()),
        lambda: db.oracle("written").write_replacement_paths("A", "B", "frpwritten"),
        lambda: db.drop("dropped"),
        lambda: routed.write_routes({"c1": ("P", "T"), "c2": ("Q", "S")}),
    ]
    old = db.oracles(), [table_of(cypher, name) for name in names]
    midway, all_about_to_commit = threading.Event(), threading.Barrier(len(jobs), frail.kill, timeout=30)

    def wait(commits=itertools.count()):  # noqa: B008
        if threading.current_thread().name.startswith("routes") and not entries_by_route(cypher):
            return  # that job is to be killed between its steps
        if next(commits) >= 2 and not killed.is_set():
            midway.set()
            all_about_to_commit.wait()
            killed.set()

    killed = threading.Event()
    with (
        pytest.MonkeyPatch.context() as patch,
        ThreadPoolExecutor(len(jobs)) as pool,
        ThreadPoolExecutor(1, thread_name_prefix="routes") as routes_pool,
    ):
        before_each_commit(patch, wait)
        take_steps_for_routes(patch)
        patch.setattr(retries, "PATIENCE", 0)
        with pytest.MonkeyPatch.context() as small:
            take_steps(small)
            running = [pool.submit(jobs[0])]
            assert midway.wait(30)
        running += [*map(pool.submit, jobs[1:-1]), routes_pool.submit(jobs[-1])]
        assert [type(each.exception()) for each in running] == [frp.DatabaseError] * len(jobs)

    frail.start()
    assert (db.oracles(), [table_of(cypher, name) for name in names]) == old
    assert traces(cypher)["FrpDraft"] == 1
    assert (whole_routes(cypher).keys(), bool(entries_by_route(cypher))) == ({"old"}, True)
    for job in jobs:
        job()
    assert check_current(cypher).keys() == {"old", "c1", "c2"}
    assert [table_of(cypher, name)[0][0] for name in ("written", "stepped")] == [list("AB"), list("XCDE")]
    assert db.oracle("built").distance("A", "E") == 3
    assert not [name for name in traces(cypher) if "Spare" in name or "Draft" in name or "dropped" in name]
