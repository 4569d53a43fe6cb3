"""Real Neo4j servers for the tests: in sandboxes, or on request in containers."""

import os

os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")  # before Numba is imported
# The servers are short-lived, so what counts is how fast they start.
os.environ.setdefault(
    "JAVA_TOOL_OPTIONS",
    "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:+IgnoreUnrecognizedVMOptions -XX:+UseTransparentHugePages"
    " -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote",
)

from contextlib import contextmanager

import hypothesis
import neo4j
import pytest

import neo4j_frp as frp
from neo4j_frp.cli import run
from neo4j_frp.database.bolt import route_queries
from neo4j_frp.database.bolt.catalog_queries import DROP_CONSTRAINTS
from neo4j_frp.database.sync import refresh
from neo4j_frp.sandbox import Access, Sandbox
from neo4j_frp.sandbox.processes import end
from neo4j_frp.sandbox.release import QUIET_SETTINGS, Release
from tests.database.town import PROJECTION, add_roads

VERSIONS = os.environ.get("FRP_TEST_NEO4J", "2026").split(",")

# Every run tries the same examples. None has a deadline, since the first may have to compile kernels.
hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[hypothesis.HealthCheck.too_slow, hypothesis.HealthCheck.function_scoped_fixture],
)
hypothesis.settings.load_profile("seeded")

# Two workers that began alike would both compile every kernel. Each takes one of these shares first.
COMPILING = {"oracles": "oracles", "tables": "tables", "analysis": "tables"}
ORDER = ["oracles", "tables", "plain", "plugin", "frail", ""]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    def group(item):
        return getattr(item.get_closest_marker("xdist_group"), "args", [""])[0]

    for item in items:
        if "access" in item.fixturenames:
            item.add_marker("database")
            item.add_marker("neo4j")
        if not group(item) and item.path.parent.name in COMPILING:
            item.add_marker(pytest.mark.xdist_group(COMPILING[item.path.parent.name]))
    yield
    items.sort(
        key=lambda x: (ORDER.index(group(x).split("-")[0]), group(x), bool(x.get_closest_marker("last")))
    )


def configured_container(version):
    from testcontainers.community.neo4j import Neo4jContainer

    container = Neo4jContainer(f"neo4j:{version}", username="neo4j", password=os.urandom(12).hex())
    container.ports = {"7687/tcp": ("127.0.0.1", None)}  # `with_bind_ports` cannot name an address
    for name, value in QUIET_SETTINGS.items():
        container.with_env("NEO4J_" + name.replace("_", "__").replace(".", "_"), value)
    return container


@contextmanager
def in_container(version):
    with configured_container(version) as container:
        yield Access(
            uri=container.get_connection_url(), username="neo4j", password=container.password, browser=""
        )


def kill(sandbox):
    if (state := sandbox._load()) and (process := sandbox._process(state)):
        process.kill()
        end(process, patience=0)


@contextmanager
def in_sandbox(version, folder):
    sandbox = Sandbox(folder)
    try:
        yield sandbox.start(version, plugin=False)
    finally:
        kill(sandbox)


def on_one_worker(version, kind):
    """So that each server starts only once."""
    return pytest.param(version, marks=pytest.mark.xdist_group(f"{kind}-{version}"))


@pytest.fixture(scope="session", params=[on_one_worker(version, "plain") for version in VERSIONS])
def access(request, tmp_path_factory):
    version = Release.named(request.param).version
    if os.environ.get("FRP_TEST_CONTAINERS") == "1":
        server = in_container(version)
    else:
        server = in_sandbox(version, tmp_path_factory.mktemp("neo4j"))
    with server as access:
        yield access


@pytest.fixture
def driver(access):
    auth = (access.username, access.password)
    with neo4j.GraphDatabase.driver(access.uri, auth=auth, notifications_min_severity="OFF") as driver:
        yield driver


@pytest.fixture
def cypher(driver):
    """Run Cypher as another client would, on a database that starts empty.

    Our own constraints may be left from an earlier test: each change of the schema makes Neo4j plan anew.
    """

    def run(query, **parameters):
        return [
            record.values() for record in driver.execute_query(query, parameters, database_="neo4j").records
        ]

    with driver.session(database="neo4j") as session:
        session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 20000 ROWS").consume()
    for (name,) in run("SHOW CONSTRAINTS YIELD name WHERE NOT name STARTS WITH 'frp_'"):
        run(f"DROP CONSTRAINT `{name}`")
    return run


@pytest.fixture
def no_constraints(cypher):
    for query in [*DROP_CONSTRAINTS, *map(route_queries.drop_index, route_queries.INDEXES)]:
        cypher(query)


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


@pytest.fixture
def count_calls(monkeypatch):
    """Watch a function at work; return the list that its calls go into."""

    def watch(name, module=refresh):
        calls, original = [], getattr(module, name)

        def watched(*args, **kwargs):
            calls.append(args)
            return original(*args, **kwargs)

        monkeypatch.setattr(module, name, watched)
        return calls

    return watch


@pytest.fixture
def ids(cypher):
    return add_roads(cypher)


@pytest.fixture
def roads(db, ids):
    return db.build("roads", PROJECTION)


@pytest.fixture
def frp_command(capsys):
    """Run a command that must succeed and return its output; or, with `fails`, return its error line."""

    def call(*arguments, fails=False):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert bool(status) == fails, err
        if fails:
            assert (out, err.count("Error: ")) == ("", 1)
        return err.splitlines()[-1] if fails else out

    return call
