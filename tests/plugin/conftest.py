"""Here the servers have the plugin and the service. Both versions get the one jar that is built for 5.26."""

import httpx
import pytest

from neo4j_frp.sandbox import Sandbox, jars, plugin, server
from neo4j_frp.sandbox.release import LTS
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
