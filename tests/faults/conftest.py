"""A server of their own, with a heap of 256 MB, for tests that kill it."""

import os

import pytest

from neo4j_frp.sandbox import Sandbox
from tests.conftest import VERSIONS, kill, on_one_worker


class Frail:
    def __init__(self, folder, version):
        self.sandbox, self._version = Sandbox(folder), version

    def start(self):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("JAVA_TOOL_OPTIONS", os.environ["JAVA_TOOL_OPTIONS"] + " -Xmx256m")
            return self.sandbox.start(self._version, plugin=False)

    def kill(self):
        kill(self.sandbox)


@pytest.fixture(scope="session", params=[on_one_worker(version, "frail") for version in VERSIONS])
def frail(request, tmp_path_factory):
    server = Frail(tmp_path_factory.mktemp("frail"), request.param)
    try:
        server.start()
        yield server
    finally:
        server.kill()


@pytest.fixture
def access(frail):
    return frail.start()
