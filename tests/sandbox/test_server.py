"""Starting and stopping real sandboxes, and that no process is left behind."""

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
from neo4j_frp.sandbox import Sandbox, readiness

pytestmark = pytest.mark.neo4j

FRP = [sys.executable, "-m", "neo4j_frp"]


@pytest.fixture
def sandbox(tmp_path):
    sandbox = Sandbox(tmp_path / "my sandbox")
    yield sandbox
    sandbox.stop()


def run_frp(*arguments):
    """Run the command in a process of its own, and return its output."""
    return subprocess.run([*FRP, *map(str, arguments)], stdout=subprocess.PIPE, text=True, check=True).stdout


def processes_of(sandbox):
    """The server and the service, which both have the sandbox's conf folder on their command lines."""
    found = []
    for process in psutil.process_iter(["cmdline"]):
        command_line = " ".join(process.info["cmdline"] or [])
        if str(sandbox.folder / "conf") in command_line:
            found.append(process)
    return found


def test_the_demo_ends_by_itself_and_its_data_opens_again(sandbox):
    shown = run_frp("demo", "--dir", sandbox.folder)
    assert "SNDlib" in shown
    distances = [line.split()[0] for line in shown.splitlines() if " km: " in line]
    assert distances == ["680", "724", "680", "713"]
    assert "CALL frp.route" in shown
    assert "assumes 300 for every link" in shown
    assert "Koblenz - Koeln 54 130 Dortmund - Essen" in " ".join(shown.split())
    assert ["Hamburg", "-", "Muenchen", "44"] in [line.split() for line in shown.splitlines()]
    assert not processes_of(sandbox)

    # Someone has taken its port meanwhile.
    old_port = json.loads((sandbox.folder / "sandbox.json").read_text())["bolt_port"]
    with socket.create_server(("127.0.0.1", old_port)):
        access = json.loads(run_frp("sandbox", "start", "--dir", sandbox.folder, "--json"))
    assert access == sandbox.start().model_dump()
    java, service = processes_of(sandbox)

    sockets = java.net_connections() + service.net_connections()
    listening = [connection.laddr for connection in sockets if not connection.raddr]
    stated_ports = {urlsplit(access[name]).port for name in ("uri", "browser", "service")}
    assert {address.ip.removeprefix("::ffff:") for address in listening} == {"127.0.0.1"}
    assert {address.port for address in listening} == stated_ports
    assert stat.S_IMODE((sandbox.folder / "sandbox.json").stat().st_mode) == 0o600
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with without_proxy.open(access["browser"]) as page:
        assert b"Neo4j Browser" in page.read()
    with pytest.raises(frp.DatabaseError, match="password"):
        frp.connect(access["uri"], auth=("neo4j", "neo4j"))
    with neo4j.GraphDatabase.driver(access["uri"], auth=(access["username"], access["password"])) as driver:
        suggested_query = shown.splitlines()[-1]
        assert len(driver.execute_query(suggested_query).records) == 6
        reporting = "SHOW SETTINGS 'dbms.usage_report.enabled', 'server.fleet_discovery.enabled' YIELD value"
        assert [record[0] for record in driver.execute_query(reporting).records] == ["false", "false"]

    with pytest.raises(frp.InputError, match="holds data of Neo4j 2026"):
        sandbox.start("5.26")
    assert "Stopped" in run_frp("sandbox", "stop", "--dir", sandbox.folder)
    assert not processes_of(sandbox)
    assert not sandbox.stop()


def test_a_start_that_times_out_leaves_no_java(sandbox, monkeypatch):
    monkeypatch.setattr(readiness, "START_SECONDS", 0)
    with pytest.raises(frp.FrpError, match="did not answer"):
        sandbox.start()
    assert not processes_of(sandbox)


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
    assert not processes_of(sandbox)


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
