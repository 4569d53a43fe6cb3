import json
import signal
import socket
import stat
import subprocess
import sys
import time
import urllib.request
from urllib.parse import urlsplit

import neo4j
import psutil
import pytest

import neo4j_frp as frp
from neo4j_frp.sandbox import Sandbox, server

pytestmark = pytest.mark.neo4j

FRP = [sys.executable, "-m", "neo4j_frp"]


@pytest.fixture
def sandbox(tmp_path):
    sandbox = Sandbox(tmp_path / "my sandbox")
    yield sandbox
    sandbox.stop()


def frp_command(*arguments):
    return subprocess.run([*FRP, *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=True).stdout


def servers(sandbox):
    everyone = psutil.process_iter(["cmdline"])
    return [each for each in everyone if str(sandbox.folder / "conf") in " ".join(each.info["cmdline"] or [])]


def test_the_demo_ends_by_itself_and_its_data_opens_again(sandbox):
    shown = frp_command("demo", "--dir", sandbox.folder)
    assert "SNDlib" in shown
    assert [line.split()[0] for line in shown.splitlines() if " km: " in line] == ["680", "724", "680", "713"]
    assert "CALL frp.route" in shown
    assert not servers(sandbox)

    # Someone has taken its port meanwhile.
    old_port = json.loads((sandbox.folder / "sandbox.json").read_text())["bolt_port"]
    with socket.create_server(("127.0.0.1", old_port)):
        access = json.loads(frp_command("sandbox", "start", "--dir", sandbox.folder, "--json"))
    assert access == sandbox.start().model_dump()
    (java, service) = servers(sandbox)

    listening = [each.laddr for each in java.net_connections() + service.net_connections() if not each.raddr]
    assert {each.ip.removeprefix("::ffff:") for each in listening} == {"127.0.0.1"}
    assert {each.port for each in listening} == {
        urlsplit(access[name]).port for name in ("uri", "browser", "service")
    }
    assert stat.S_IMODE((sandbox.folder / "sandbox.json").stat().st_mode) == 0o600
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(access["browser"]) as page:
        assert b"Neo4j Browser" in page.read()
    with pytest.raises(frp.DatabaseError, match="password"):
        frp.connect(access["uri"], auth=("neo4j", "neo4j"))
    with neo4j.GraphDatabase.driver(access["uri"], auth=(access["username"], access["password"])) as driver:
        assert len(driver.execute_query(shown.splitlines()[-1]).records) == 6
        reporting = "SHOW SETTINGS 'dbms.usage_report.enabled', 'server.fleet_discovery.enabled' YIELD value"
        assert [record[0] for record in driver.execute_query(reporting).records] == ["false", "false"]

    with pytest.raises(frp.InputError, match="holds data of Neo4j 2026"):
        sandbox.start("5.26")
    assert "Stopped" in frp_command("sandbox", "stop", "--dir", sandbox.folder)
    assert not servers(sandbox)
    assert not sandbox.stop()


def test_a_start_that_times_out_leaves_no_java(sandbox, monkeypatch):
    monkeypatch.setattr(server, "START_SECONDS", 0)
    with pytest.raises(frp.FrpError, match="did not answer"):
        sandbox.start()
    assert not servers(sandbox)


def test_a_server_that_dies_is_reported_with_its_cause(sandbox, monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-Xmx1k")
    with pytest.raises(frp.FrpError, match="ended while starting: Error occurred during init"):
        sandbox.start()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_start_leaves_no_java(sandbox, number):
    starter = subprocess.Popen(
        [*FRP, "sandbox", "start", "--dir", sandbox.folder],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    )
    while not sandbox.running and starter.poll() is None:
        time.sleep(0.05)
    starter.send_signal(number)
    assert starter.wait() == 128 + number
    assert not servers(sandbox)


def test_stop_spares_a_process_that_inherited_the_id(sandbox):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        sandbox.folder.mkdir()
        (sandbox.folder / "sandbox.json").write_text(json.dumps({"version": "5.26.30", "pid": bystander.pid}))
        assert not sandbox.stop()
        bystander.communicate(b"\n")
    assert bystander.returncode == 0


def test_bad_folders_and_versions(tmp_path):
    (tmp_path / "thesis.txt").touch()
    with pytest.raises(frp.InputError, match="holds other files"):
        Sandbox(tmp_path).start()
    with pytest.raises(frp.FrpError, match="Cannot run a sandbox"):
        Sandbox(tmp_path / "thesis.txt").start()
    with pytest.raises(frp.InputError, match=r"Choose 5\.26"):
        Sandbox(tmp_path / "new").start("../4.4")
    assert [file.name for file in tmp_path.iterdir()] == ["thesis.txt"]
