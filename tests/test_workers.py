import logging
import signal
import subprocess
import sys
import threading
import time

import pytest

from neo4j_frp.environment import core_count
from neo4j_frp.workers import on_all_cores


def test_each_task_runs_once_on_some_core_and_progress_is_logged(caplog):
    done = []

    def work(task):
        inner = set()
        on_all_cores("Inner", 2, lambda _: (time.sleep(0.01), inner.add(threading.get_ident())))
        done.append((task, *inner))

    with caplog.at_level(logging.INFO):
        on_all_cores("Outer", 20 * core_count(), work)
    assert sorted(task for task, _ in done) == list(range(20 * core_count()))
    assert len({thread for _, thread in done}) >= min(2, core_count())
    assert {message.partition(":")[0] for message in caplog.messages} == {"Outer"}


@pytest.mark.parametrize("failing", [0, 5, 6])
def test_an_error_on_any_thread_ends_the_job(failing):
    done = []

    def work(task):
        time.sleep(0.002)
        done.append(1 / (task - failing))

    with pytest.raises(ZeroDivisionError):
        on_all_cores("Failing", 10_000, work)
    assert len(done) < 1000


@pytest.mark.parametrize(
    "job", ["build_oracle(grid(60), 'bernstein-karger')", "replacement_paths(grid(150), 0, 22499, 3)"]
)
def test_ctrl_c_ends_a_long_build(job):
    program = f"""if True:
        import logging, signal, neo4j_frp as frp
        from benchmarks.common import grid
        signal.signal(signal.SIGINT, signal.default_int_handler)
        logging.basicConfig(level="INFO")
        frp.{job}"""
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE, text=True) as build:
        next(line for line in build.stderr if line.endswith("%\n"))
        build.send_signal(signal.SIGINT)
        rest = build.stderr.read()
    assert rest.endswith("KeyboardInterrupt\n")
    assert rest.count("%\n") <= 2  # progress comes four times a second
