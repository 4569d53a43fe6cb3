import gc
import threading

from neo4j_frp.environment import collector_paused, free_memory, memory_size


def test_the_collector_is_on_again_after_two_threads_overlap(monkeypatch):
    """The second thread finds the collector off, and goes on only after the first has turned it on."""
    looked = threading.Event()
    first_is_done = threading.Event()
    is_enabled = gc.isenabled

    def slow_look():
        enabled = is_enabled()
        looked.set()
        first_is_done.wait(10)
        return enabled

    def pause_briefly():
        with collector_paused():
            pass

    second = threading.Thread(target=pause_briefly)
    try:
        with collector_paused():
            assert not is_enabled()
            monkeypatch.setattr(gc, "isenabled", slow_look)
            second.start()
            assert looked.wait(10)
        first_is_done.set()
        second.join()
        assert is_enabled()
    finally:
        gc.enable()


def test_some_memory_is_free():
    assert 0 < free_memory() <= memory_size()
