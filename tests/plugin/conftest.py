"""Here the servers have the plugin and the service. Both versions get the one jar that is built for 5.26."""

import socket
import threading
from contextlib import contextmanager

import httpx
import pytest
import uvicorn

import neo4j_frp as frp
from neo4j_frp import service
from neo4j_frp.sandbox import Sandbox, jars, plugin, server
from neo4j_frp.sandbox.release import LTS
from neo4j_frp.service.upgrade import http_with_channels
from tests.conftest import VERSIONS, on_one_worker


@pytest.fixture(scope="package", params=[on_one_worker(version, "plugin") for version in VERSIONS])
def sandbox(request, tmp_path_factory):
    sandbox = Sandbox(tmp_path_factory.mktemp("plugin"))
    (sandbox.folder / "sandbox.lock").touch()
    (sandbox.folder / "conf").mkdir()
    sandbox._conf.write_text("dbms.frp.feed.capacity=1000\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(server, "plugin_jar", lambda _: plugin.plugin_jar(jars.server_jars(LTS)))
        patch.setenv("FRP_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        sandbox.start(request.param)
        yield sandbox
    sandbox.stop()


@pytest.fixture
def access(sandbox):
    return sandbox.start()


@pytest.fixture
def http(access):
    headers = {"Authorization": f"Bearer {access.token}"}
    with httpx.Client(base_url=access.service, headers=headers, timeout=120, trust_env=False) as client:
        yield client


@contextmanager
def serving(driver, *, port=0, token="0123456789abcdef", channels=True, **options):
    """A service in this process, so that a test can hold it up and look inside.

    Without `channels` it is the application on any ASGI server, or the service of an earlier release.
    """
    app = service.create_app(lambda name: frp.connect(driver, database=name), token, **options)
    protocol = http_with_channels(app.state.channels, token) if channels else "auto"
    web = uvicorn.Server(uvicorn.Config(app, http=protocol, log_level="error"))
    listener = socket.create_server(("127.0.0.1", port))
    thread = threading.Thread(target=web.run, args=([listener],))
    thread.start()
    url, headers = f"http://127.0.0.1:{listener.getsockname()[1]}", {"Authorization": f"Bearer {token}"}
    try:
        with httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False) as client:
            yield client
    finally:
        web.should_exit = True
        thread.join()


@pytest.fixture
def local(driver, cypher):
    with serving(driver) as client:
        yield client


def metric(http, name):
    """Its value, or `None` if there is no such line."""
    lines = (line.rpartition(" ") for line in http.get("/metrics").text.splitlines())
    return next((float(value) for key, _, value in lines if key == name), None)
