import time


def eventually(check, seconds=30):
    """The first true result of `check`. The limit only keeps a failure from hanging; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, f"{check} never came true"
        time.sleep(0.05)
    return result
