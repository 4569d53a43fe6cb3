"""Fetching without Maven, from a repository on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import neo4j_frp as frp
from neo4j_frp.sandbox import jars


def as_xml(group, name, version):
    return f"<groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>"


def publish(repository, coordinates, **scope_by_dependency):
    """Add an artifact, whose jar holds only its name. Its dependencies are in the group `org.example`."""
    group, name, version = coordinates.split(":")
    dependencies = "".join(
        f"<dependency>{as_xml('org.example', dependency, 1)}<scope>{scope}</scope></dependency>"
        for dependency, scope in scope_by_dependency.items()
    )
    pom = f"<project>{as_xml(group, name, version)}<dependencies>{dependencies}</dependencies></project>"
    folder = repository.joinpath(*group.split("."), name, version)
    folder.mkdir(parents=True)
    for suffix, content in [("pom", pom), ("jar", name)]:
        (folder / f"{name}-{version}.{suffix}").write_text(content)
        (folder / f"{name}-{version}.{suffix}.sha1").write_text(hashlib.sha1(content.encode()).hexdigest())


@pytest.fixture
def repository(tmp_path, monkeypatch):
    root = tmp_path / "repository"
    publish(root, "org.neo4j:neo4j:5.26.0", kernel="compile", harness="test")
    publish(root, "org.example:kernel:1", logging="runtime")
    for coordinates in ("org.example:logging:1", "org.example:harness:1", jars.BROWSER):
        publish(root, coordinates)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=root)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        monkeypatch.setenv("FRP_MAVEN_REPOSITORY", f"http://127.0.0.1:{http.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(jars, "jar_cache", lambda: tmp_path / "jars")
        yield root
        http.shutdown()


def test_runtime_dependencies_and_browser_are_fetched(repository):
    names = {jar.read_text() for jar in jars.server_jars("5.26.0").iterdir()}
    assert names == {"neo4j", "kernel", "logging", "neo4j-browser"}


def test_a_failed_fetch_leaves_nothing_to_trip_over(repository, tmp_path):
    jar = next(repository.rglob("kernel-1.jar"))
    jar.rename(tmp_path / "aside")
    with pytest.raises(frp.FrpError, match=r"Could not fetch .*kernel"):
        jars.server_jars("5.26.0")
    (tmp_path / "aside").rename(jar)
    assert len(list(jars.server_jars("5.26.0").iterdir())) == 4
