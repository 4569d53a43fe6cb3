"""Fetch jars from a Maven repository, and cache them.

An artifact's *coordinates* are "group:name:version". A whole server is the artifact `org.neo4j:neo4j` with
its runtime dependencies, and Browser.
"""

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

_DOWNLOADS_AT_ONCE = 4


def server_jars(version: str) -> Path:
    """The folder with the jars of this version of Neo4j."""
    coordinates = [f"org.neo4j:neo4j:{version}", BROWSER]
    return cached_jars(version, coordinates, description=f"Neo4j {version} (about 150 MB, once)")


def cached_jars(name: str, coordinates: list[str], *, description: str) -> Path:
    """The cache's folder of that name, with these artifacts' jars. They are fetched the first time.

    The folder is renamed into place, so it is either whole or absent.
    """
    folder = jar_cache() / name
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.parent / f"{name}.lock"):
        if not folder.is_dir():
            log.info("Fetching %s", description)
            with tempfile.TemporaryDirectory(dir=folder.parent) as work:
                fetch_jars(coordinates, Path(work))
                Path(work, "lib").rename(folder)
    return folder


def fetch_jars(coordinates: list[str], work: Path) -> None:
    """Fill `work/lib` with the jars of these artifacts and of their runtime dependencies.

    Unless a repository is named, an installed Maven goes first, because it knows the user's mirrors and
    proxies. Otherwise jgo, a Maven client in Python, does the work.
    """
    repository = os.environ.get("FRP_MAVEN_REPOSITORY")
    maven = shutil.which("mvn")
    try:
        if maven and not repository:
            _fetch_with_maven(maven, coordinates, work)
        else:
            _fetch_with_jgo(repository, coordinates, work)
    except (RuntimeError, OSError, ValueError, SyntaxError) as error:  # jgo's, for a bad download or POM
        raise FrpError(
            f"Could not fetch {coordinates[0]}: {str(error).rstrip('.')}. Check the version and the "
            "network, or set FRP_MAVEN_REPOSITORY to the address of a mirror."
        ) from error


def _fetch_with_maven(maven: str, coordinates: list[str], work: Path) -> None:
    """Write a project that depends on the artifacts, and have Maven copy its dependencies."""
    dependencies = "".join(f"<dependency>{_as_xml(artifact)}</dependency>" for artifact in coordinates)
    (work / "pom.xml").write_text(
        f"<project><modelVersion>4.0.0</modelVersion>{_as_xml('frp:sandbox:1')}"
        f"<dependencies>{dependencies}</dependencies></project>"
    )
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=lib"]
    run = subprocess.run([maven, "--batch-mode", "--quiet", *goal], cwd=work, capture_output=True, text=True)
    if run.returncode != 0:
        raise RuntimeError(f"mvn said {_first_error(run.stdout + run.stderr)}")


def _as_xml(artifact: str) -> str:
    group, name, version = artifact.split(":")
    return f"<groupId>{group}</groupId><artifactId>{name}</artifactId><version>{version}</version>"


def _first_error(output: str) -> str:
    """The first line of Maven's output that names an error, or else its last line."""
    lines = output.splitlines()
    for line in lines:
        if "ERROR" in line:
            return line
    return lines[-1] if lines else "no output"


def _fetch_with_jgo(repository: str | None, coordinates: list[str], work: Path) -> None:
    from jgo.maven import MavenContext
    from jgo.parse import Coordinate

    # jgo downloads in place, so an interrupted run would leave half a jar in a shared repository.
    # It gets one of its own.
    context = MavenContext(
        repo_cache=work / "repository",
        remote_repos={"mirror": repository.rstrip("/")} if repository else None,
        timeout=60,
    )
    # "!" resolves as Maven does, without promoting the POM's own dependency management.
    wanted = [context.create_dependency(Coordinate.parse(f"{artifact}!")) for artifact in coordinates]
    direct, transitive = context.resolver.resolve(wanted)
    needed = list(direct)
    needed += [dependency for dependency in transitive if dependency.scope in ("compile", "runtime")]

    lib = work / "lib"
    lib.mkdir()
    with ThreadPoolExecutor(_DOWNLOADS_AT_ONCE) as pool:
        for jar in pool.map(lambda dependency: dependency.artifact.resolve(), needed):
            jar.rename(lib / jar.name)
