import logging
import signal
import subprocess
import sys
import threading
import time

import pytest

from neo4j_frp import workers
from neo4j_frp.caller import Abandoned, Caller, seconds_left, stop_if_abandoned, working_for
from neo4j_frp.environment import core_count
from neo4j_frp.workers import on_all_cores, on_this_thread
from tests.waiting import eventually

LONG_BUILD = """
import logging, signal
import neo4j_frp as frp
from benchmarks.common import grid

signal.signal(signal.SIGINT, signal.default_int_handler)
logging.basicConfig(level="INFO")
frp.{call}
"""


@pytest.fixture
def two_cores(monkeypatch):
    monkeypatch.setattr(workers, "core_count", lambda: 2)


def threads_of_a_job():
    """Run a job of two tasks, and return the threads that did them."""
    threads = set()

    def work(_):
        time.sleep(0.01)
        threads.add(threading.get_ident())

    on_all_cores("Inner", 2, work)
    return threads


def test_each_task_runs_once_on_some_core_and_progress_is_logged(caplog):
    task_count = 20 * core_count()
    tasks_done = []
    threads_used = set()

    def work(task):
        assert threads_of_a_job() == {threading.get_ident()}  # a job inside a job stays on its thread
        tasks_done.append(task)
        threads_used.add(threading.get_ident())

    with caplog.at_level(logging.INFO):
        on_all_cores("Outer", task_count, work)
    assert sorted(tasks_done) == list(range(task_count))
    assert len(threads_used) >= min(2, core_count())
    assert {message.partition(":")[0] for message in caplog.messages} == {"Outer"}


def test_a_job_can_be_kept_on_one_thread(two_cores):
    with on_this_thread():
        assert threads_of_a_job() == {threading.get_ident()}


@pytest.mark.parametrize("failing", [0, 5, 6])
def test_an_error_on_any_thread_ends_the_job(failing):
    tasks_done = []

    def work(task):
        time.sleep(0.002)
        if task == failing:
            raise ZeroDivisionError
        tasks_done.append(task)

    with pytest.raises(ZeroDivisionError):
        on_all_cores("Failing", 10_000, work)
    assert len(tasks_done) < 1000


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_stops_a_long_task_and_is_the_one_raised(two_cores, failing):
    long_task_began = threading.Event()
    long_task_stopped = threading.Event()

    def work(task):
        if task == failing:
            assert long_task_began.wait(30)
            raise ZeroDivisionError
        long_task_began.set()
        try:
            eventually(stop_if_abandoned)  # it returns `None` until it raises
        except Abandoned:
            long_task_stopped.set()
            raise

    caller = Caller()
    with pytest.raises(ZeroDivisionError), working_for(caller):
        on_all_cores("Failing", 2, work)
    assert long_task_stopped.wait(30)
    assert not caller.gone


def test_tasks_work_for_the_caller_of_their_job(two_cores):
    caller = Caller(seconds=500)

    def work(task):
        assert 0 < seconds_left() <= 500
        time.sleep(0.002)
        if task == 30:
            caller.leave()

    with pytest.raises(Abandoned), working_for(caller):
        on_all_cores("Abandoned", 10_000, work)


@pytest.mark.parametrize(
    "call", ["build_oracle(grid(60), 'bernstein-karger')", "replacement_paths(grid(150), 0, 22499, 3)"]
)
def test_ctrl_c_ends_a_long_build(call):
    command = [sys.executable, "-c", LONG_BUILD.format(call=call)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as build:
        next(line for line in build.stderr if line.endswith("%\n"))  # waits for the first progress
        build.send_signal(signal.SIGINT)
        rest = build.stderr.read()
    assert rest.endswith("KeyboardInterrupt\n")
    assert rest.count("%\n") <= 2  # progress comes four times a second
