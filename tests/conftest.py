"""Real Neo4j servers for the tests: in containers where Docker answers, else in sandboxes."""

import os

os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")  # before Numba is imported

from contextlib import contextmanager

import neo4j
import pytest

import neo4j_frp as frp
from neo4j_frp.sandbox import Access, Sandbox
from neo4j_frp.sandbox.release import QUIET_SETTINGS, Release

VERSIONS = os.environ.get("FRP_TEST_NEO4J", "5.26,2026").split(",")


def docker_answers():
    import docker

    try:
        return docker.from_env(timeout=5).ping()
    except docker.errors.DockerException:
        return False


@contextmanager
def in_container(version):
    from testcontainers.community.neo4j import Neo4jContainer

    container = Neo4jContainer(f"neo4j:{version}", username="neo4j", password=os.urandom(12).hex())
    container.with_bind_ports(7687, ("127.0.0.1", None))
    for name, value in QUIET_SETTINGS.items():
        container.with_env("NEO4J_" + name.replace("_", "__").replace(".", "_"), value)
    with container:
        yield Access(
            uri=container.get_connection_url(), username="neo4j", password=container.password, browser=""
        )


@contextmanager
def in_sandbox(version, folder):
    sandbox = Sandbox(folder)
    try:
        yield sandbox.start(version)
    finally:
        sandbox.stop()


@pytest.fixture(scope="session", params=VERSIONS)
def access(request, tmp_path_factory):
    version = Release.named(request.param).version
    server = (
        in_container(version) if docker_answers() else in_sandbox(version, tmp_path_factory.mktemp("neo4j"))
    )
    with server as access:
        yield access


@pytest.fixture(scope="session")
def driver(access):
    auth = (access.username, access.password)
    with neo4j.GraphDatabase.driver(access.uri, auth=auth, notifications_min_severity="OFF") as driver:
        yield driver


@pytest.fixture
def cypher(driver):
    """Run Cypher as another client would, on a database that starts empty."""

    def run(query, **parameters):
        return [
            record.values() for record in driver.execute_query(query, parameters, database_="neo4j").records
        ]

    with driver.session(database="neo4j") as session:
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 20000 ROWS").consume()
    for (name,) in run("SHOW CONSTRAINTS YIELD name"):
        run(f"DROP CONSTRAINT `{name}`")
    return run


@pytest.fixture
def db(access, cypher):
    with frp.connect(access.uri, auth=(access.username, access.password), database="neo4j") as db:
        yield db


@pytest.fixture
def connection_variables(access, cypher, monkeypatch):
    for name in ("uri", "username", "password"):
        monkeypatch.setenv(f"NEO4J_{name.upper()}", getattr(access, name))


@pytest.fixture(autouse=True)
def cache_folder(tmp_path, monkeypatch):
    """Keep every test away from the developer's own cache and database."""
    for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
        monkeypatch.delenv(f"NEO4J_{name}", raising=False)
    monkeypatch.setenv("FRP_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"
