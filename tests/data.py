import pytest

from benchmarks.common import DATA


def published(name):
    """A real network's file. Without it the test is skipped."""
    if not (DATA / name).exists():
        pytest.skip(f"{name} is missing. Set FRP_DATA to the folder of real networks.")
    return DATA / name
