"""Fetch a server: the runtime dependencies of `org.neo4j:neo4j` are all of it, but for Browser."""

import logging
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from filelock import FileLock

from neo4j_frp.environment import jar_cache
from neo4j_frp.errors import FrpError

log = logging.getLogger(__name__)

BROWSER = "org.neo4j.client:neo4j-browser:5.24.0"


def server_jars(version: str) -> Path:
    return fetched(version, [f"org.neo4j:neo4j:{version}", BROWSER], f"Neo4j {version} (about 150 MB, once)")


def fetched(name: str, coordinates: list[str], what: str) -> Path:
    """Return the folder of these artifacts' jars, fetching it the first time. It is whole or absent."""
    folder = jar_cache() / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.parent / f"{name}.lock"):
        if not folder.is_dir():
            log.info("Fetching %s", what)
            with tempfile.TemporaryDirectory(dir=folder.parent) as work:
                _fetch(coordinates, Path(work))
                Path(work, "lib").rename(folder)
    return folder


def _fetch(coordinates: list[str], work: Path) -> None:
    """Fill `work/lib`. Maven goes first because it knows the user's mirrors and proxies."""
    repository = os.environ.get("FRP_MAVEN_REPOSITORY")
    maven = None if repository else shutil.which("mvn")
    try:
        if maven:
            _fetch_with_maven(maven, coordinates, work)
        else:
            _fetch_with_jgo(repository, coordinates, work)
    except (RuntimeError, OSError, ValueError, SyntaxError) as error:  # jgo's, for a bad download or POM
        raise FrpError(
            f"Could not fetch {coordinates[0]}: {str(error).rstrip('.')}. Check the version and the "
            "network, or set FRP_MAVEN_REPOSITORY to the address of a mirror."
        ) from error


def _fetch_with_maven(maven: str, coordinates: list[str], work: Path) -> None:
    element = "<groupId>{}</groupId><artifactId>{}</artifactId><version>{}</version>".format
    wanted = "".join(f"<dependency>{element(*each.split(':'))}</dependency>" for each in coordinates)
    (work / "pom.xml").write_text(
        f"<project><modelVersion>4.0.0</modelVersion>{element('frp', 'sandbox', '1')}"
        f"<dependencies>{wanted}</dependencies></project>"
    )
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=lib"]
    run = subprocess.run([maven, "--batch-mode", "--quiet", *goal], cwd=work, capture_output=True, text=True)
    if run.returncode:
        lines = (run.stdout + run.stderr).splitlines() or ["no output"]
        raise RuntimeError(f"mvn said {next((line for line in lines if 'ERROR' in line), lines[-1])}")


def _fetch_with_jgo(repository: str | None, coordinates: list[str], work: Path) -> None:
    from jgo.maven import MavenContext
    from jgo.parse import Coordinate

    # jgo downloads in place, so an interrupted run would leave half a jar in a shared repository.
    context = MavenContext(
        repo_cache=work / "repository",
        remote_repos={"mirror": repository.rstrip("/")} if repository else None,
        timeout=60,
    )
    # "!" resolves as Maven does, without promoting the POM's own dependency management.
    wanted = [context.create_dependency(Coordinate.parse(f"{each}!")) for each in coordinates]
    direct, transitive = context.resolver.resolve(wanted)
    runtime = [*direct, *(each for each in transitive if each.scope in ("compile", "runtime"))]
    (work / "lib").mkdir()
    with ThreadPoolExecutor(4) as pool:
        for jar in pool.map(lambda each: each.artifact.resolve(), runtime):
            jar.rename(work / "lib" / jar.name)
