import zipfile

import pytest

from neo4j_frp.sandbox import jars
from neo4j_frp.sandbox.release import LTS


@pytest.fixture
def home(tmp_path):
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "neo4j.conf").write_bytes(b"# caf\xe9\nserver.memory.heap.max_size=1g")
    (tmp_path / "lib").symlink_to(jars.server_jars(LTS))
    return tmp_path


def test_install_needs_no_jdk_and_keeps_the_configuration(frp_command, home, monkeypatch, tmp_path_factory):
    frp_command("plugin", "install", home)  # fetches the compiler, perhaps with Maven
    monkeypatch.setattr("neo4j_frp.sandbox.plugin.jar_cache", lambda: tmp_path_factory.getbasetemp())
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("JAVA_HOME", raising=False)
    conf = (home / "conf" / "neo4j.conf").read_bytes()
    shown = frp_command("plugin", "install", home, "--url", "http://127.0.0.1:1")

    assert conf.startswith(b"# caf\xe9\nserver.memory.heap.max_size=1g\ndbms.frp.service.token=")
    assert (
        home / "conf" / "neo4j.conf"
    ).read_bytes() == conf + b"\ndbms.frp.service.url=http://127.0.0.1:1\n"
    assert conf.split(b"=")[-1].strip().decode() not in shown
    with zipfile.ZipFile(home / "plugins" / "neo4j-frp.jar") as jar:
        assert jar.read("frp/Lookups.class")[6:8] == (61).to_bytes(2)  # Java 17


def test_mistakes(frp_command, tmp_path, monkeypatch):
    assert "no lib/neo4j-kernel" in frp_command("plugin", "install", tmp_path, fails=True)
    monkeypatch.delenv("FRP_SERVICE_TOKEN", raising=False)
    assert "needs a token" in frp_command("serve", fails=True)
    monkeypatch.setenv("FRP_SERVICE_TOKEN", "short")
    assert "16 or more" in frp_command("serve", fails=True)


def test_scripts_are_copied_but_never_over_someones_edits(frp_command, tmp_path):
    assert "Copied 11 files" in frp_command("plugin", "scripts", tmp_path)
    (tmp_path / "style.grass").write_text("mine")
    assert "differs" in frp_command("plugin", "scripts", tmp_path, fails=True)
    assert (tmp_path / "style.grass").read_text() == "mine"
