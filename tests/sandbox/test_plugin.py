"""`frp plugin`: installing into an archive or a package of Neo4j, and copying the scripts."""

import os
import stat
import zipfile

import neo4j
import pytest

from neo4j_frp.sandbox import Sandbox, jars, server
from neo4j_frp.sandbox.release import LTS
from tests.conftest import kill

TOKEN = b"dbms.frp.service.token="
JAVA_17 = 61  # as bytes 6 and 7 of a class file give it


@pytest.fixture(autouse=True)
def no_conf_variable(monkeypatch):
    monkeypatch.delenv("NEO4J_CONF", raising=False)


@pytest.fixture
def home(tmp_path):
    """An unpacked archive, whose neo4j.conf is not UTF-8 and lacks its last newline."""
    (tmp_path / "conf").mkdir()
    (tmp_path / "conf" / "neo4j.conf").write_bytes(b"# caf\xe9\nserver.memory.heap.max_size=1g")
    (tmp_path / "lib").symlink_to(jars.server_jars(LTS))
    return tmp_path


@pytest.mark.neo4j
def test_install_needs_no_jdk_and_keeps_the_configuration(frp_command, home, monkeypatch, tmp_path_factory):
    frp_command("plugin", "install", home)  # fetches the compiler, perhaps with Maven
    monkeypatch.setattr("neo4j_frp.sandbox.plugin.jar_cache", lambda: tmp_path_factory.getbasetemp())
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("JAVA_HOME", raising=False)
    conf = home / "conf" / "neo4j.conf"
    after_first_install = conf.read_bytes()
    shown = frp_command("plugin", "install", home, "--url", "http://127.0.0.1:1")

    assert after_first_install.startswith(b"# caf\xe9\nserver.memory.heap.max_size=1g\n" + TOKEN)
    assert conf.read_bytes() == after_first_install + b"\ndbms.frp.service.url=http://127.0.0.1:1\n"
    token = after_first_install.split(b"=")[-1].strip().decode()
    assert token not in shown
    with zipfile.ZipFile(home / "plugins" / "neo4j-frp.jar") as jar:
        assert int.from_bytes(jar.read("frp/Lookups.class")[6:8]) == JAVA_17


def mode(file):
    return stat.S_IMODE(file.stat().st_mode)


@pytest.fixture
def package(tmp_path):
    """A root folder as Debian's package or the RPM leaves it."""
    for folder in ("usr/share/neo4j", "var/lib/neo4j/plugins", "var/lib/neo4j/data", "etc/neo4j"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "usr/share/neo4j/lib").symlink_to(jars.server_jars(LTS))
    conf = tmp_path / "etc/neo4j/neo4j.conf"
    conf.write_text(
        "server.directories.plugins=/var/lib/neo4j/plugins\nserver.directories.lib=/usr/share/neo4j/lib\n"
    )
    conf.chmod(0o644)
    return tmp_path


@pytest.mark.neo4j
@pytest.mark.parametrize("given", ["usr/share/neo4j", "var/lib/neo4j", "etc/neo4j"])
def test_a_package_is_found_from_any_of_its_folders(frp_command, package, given):
    umask = os.umask(0o077)
    try:
        shown = frp_command("plugin", "install", package / given)
    finally:
        os.umask(umask)
    conf = package / "etc/neo4j/neo4j.conf"
    assert mode(conf) == 0o640
    assert conf.read_bytes().count(TOKEN) == 1
    assert mode(package / "var/lib/neo4j/plugins/neo4j-frp.jar") == 0o644
    assert f"--token-file {conf}" in shown
    assert not (package / "usr/share/neo4j/plugins").exists()


@pytest.mark.neo4j
@pytest.mark.skipif(os.geteuid() != 0, reason="Only root can give files away")
def test_the_servers_account_can_still_read_its_settings(frp_command, package):
    os.chown(package / "var/lib/neo4j/data", 7474, 7475)
    frp_command("plugin", "install", package / "var/lib/neo4j")
    conf = package / "etc/neo4j/neo4j.conf"
    assert conf.stat().st_uid == 0
    assert conf.stat().st_gid == 7475
    assert mode(conf) == 0o640


@pytest.mark.neo4j
def test_settings_elsewhere_and_in_other_spellings(frp_command, home, monkeypatch):
    conf = home / "elsewhere" / "neo4j.conf"
    conf.parent.mkdir()
    settings = b"#server.directories.plugins=no\r\nserver.directories.plugins : my\\\r\n  /jars\r\n"
    conf.write_bytes(settings + b"dbms.frp.service.token 0123456789abcdef\r\n")
    before = conf.read_bytes()
    frp_command("plugin", "install", home, "--conf", conf)
    assert conf.read_bytes() == before
    assert mode(conf) & stat.S_IRWXO == 0

    (home / "my/jars/neo4j-frp.jar").unlink()
    monkeypatch.setenv("NEO4J_CONF", str(conf.parent))
    frp_command("plugin", "install", home)
    assert list(home.rglob("neo4j-frp.jar")) == [home / "my/jars/neo4j-frp.jar"]


@pytest.mark.neo4j
@pytest.mark.parametrize(
    ("obstacle", "url", "message"),
    [
        ("plugins", "http://a", "Cannot install"),
        ("plugins/neo4j-frp-0.1.jar", "http://a", "another copy"),
        ("other", "http://a|b", "no URL"),
        ("other", "http://a:99999", "no URL"),
    ],
)
def test_a_failed_install_changes_nothing(frp_command, home, obstacle, url, message):
    (home / obstacle).parent.mkdir(exist_ok=True)
    (home / obstacle).touch()
    before = (home / "conf/neo4j.conf").read_bytes()
    assert message in frp_command("plugin", "install", home, "--url", url, fails=True)
    assert (home / "conf/neo4j.conf").read_bytes() == before
    assert not (home / "plugins/neo4j-frp.jar").exists()


def test_an_old_server_is_refused(frp_command, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "neo4j-kernel-5.20.0.jar").touch()
    assert "needs 5.26" in frp_command("plugin", "install", tmp_path, fails=True)


@pytest.mark.neo4j
def test_a_strict_server_starts_with_what_was_installed(frp_command, home, monkeypatch):
    """The settings end in a backslash, which would swallow the next line."""
    sandbox = Sandbox(home)
    configure = Sandbox._configure
    (home / "sandbox.lock").touch()  # or the folder would be refused, for holding other files

    def configure_and_install(self, state):
        configure(self, state)
        lines = self._conf.read_text().splitlines()
        dropped = ("dbms.frp.", "server.config.strict", "server.fleet", "dbms.fleet", "#")
        kept = [line for line in lines if not line.startswith(dropped)]
        self._conf.write_text("\n".join([*kept, "db.transaction.timeout=1m\\"]))
        frp_command("plugin", "install", home, "--url", "http://127.0.0.1:1")

    sandbox._conf.write_text("")
    monkeypatch.setattr(Sandbox, "_configure", configure_and_install)
    monkeypatch.setattr(server, "JAR", "none.jar")  # or the sandbox would remove ours
    try:
        access = sandbox.start("5.26", plugin=False)
        with neo4j.GraphDatabase.driver(access.uri, auth=(access.username, access.password)) as driver:
            assert driver.execute_query("CALL frp.list()").records == []
            strict = driver.execute_query(
                "SHOW SETTINGS 'server.config.strict_validation.enabled' YIELD value"
            )
            assert strict.records[0]["value"] == "true"
    finally:
        kill(sandbox)


def test_mistakes(frp_command, tmp_path, monkeypatch):
    assert "no lib/neo4j-kernel" in frp_command("plugin", "install", tmp_path, fails=True)
    monkeypatch.delenv("FRP_SERVICE_TOKEN", raising=False)
    assert "needs a token" in frp_command("serve", fails=True)
    monkeypatch.setenv("FRP_SERVICE_TOKEN", "short")
    assert "16 or more" in frp_command("serve", fails=True)


def test_scripts_are_copied_but_never_over_someones_edits(frp_command, tmp_path):
    assert "Copied 19 files" in frp_command("plugin", "scripts", tmp_path)
    (tmp_path / "style.grass").write_text("mine")
    assert "differs" in frp_command("plugin", "scripts", tmp_path, fails=True)
    assert (tmp_path / "style.grass").read_text() == "mine"
