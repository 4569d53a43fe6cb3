"""Where an installed Neo4j keeps its jars, its plugins, its settings and its data."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from neo4j_frp.errors import InputError

# Debian's and Red Hat's packages spread it over these folders.
_PACKAGE_SHARE, _PACKAGE_HOME, _PACKAGE_CONF = (
    Path("usr/share/neo4j"),
    Path("var/lib/neo4j"),
    Path("etc/neo4j"),
)


@dataclass(frozen=True)
class Layout:
    lib: Path
    plugins: Path
    data: Path
    conf: Path  # the file, which need not exist

    @classmethod
    def of(cls, folder: Path, conf: Path | None = None) -> "Layout":
        """`folder` is an unpacked archive, or any one of a package's three folders."""
        folder = folder.absolute()
        root = _package_root(folder)
        home = root / _PACKAGE_HOME if root else folder
        if conf is None and os.environ.get("NEO4J_CONF"):
            conf = Path(os.environ["NEO4J_CONF"])
        elif conf is None:
            conf = (root / _PACKAGE_CONF if root else home / "conf") / "neo4j.conf"
        if conf.is_dir() and conf.name != "neo4j.conf":
            conf /= "neo4j.conf"
        settings = read_settings(conf) if conf.is_file() else {}

        def directory(name: str, default: Path) -> Path:
            value = settings.get(f"server.directories.{name}")
            if not value:
                return default
            if value.startswith("$("):
                raise InputError(
                    f"{conf} sets server.directories.{name} by a command, which only Neo4j may run. "
                    "Write the folder there instead."
                )
            path = home / value
            # The package may lie under another root, as in an image that is being built.
            if root and (inside := root / path.relative_to(path.anchor)).is_dir():
                return inside
            return path

        return cls(
            lib=directory("lib", (root / _PACKAGE_SHARE if root else home) / "lib"),
            plugins=directory("plugins", home / "plugins"),
            data=directory("data", home / "data"),
            conf=conf,
        )


def _package_root(folder: Path) -> Path | None:
    """The root of the file system, if the folder is one of a package's."""
    for own in (_PACKAGE_SHARE, _PACKAGE_HOME, _PACKAGE_CONF):
        if folder.parts[-len(own.parts) :] == own.parts:
            root = folder.parents[len(own.parts) - 1]
            # The Docker image unpacks an archive, with its own conf, into /var/lib/neo4j.
            if (root / _PACKAGE_SHARE / "lib").is_dir() and (root / _PACKAGE_CONF).is_dir():
                return root
    return None


def read_settings(conf: Path) -> dict[str, str]:
    """A Java properties file: a name ends at "=", ":" or a space, and a backslash escapes or continues."""
    text = conf.read_bytes().decode("utf-8-sig", errors="surrogateescape")
    settings, pending = {}, ""
    for line in [*re.split(r"\r\n|\r|\n", text), ""]:
        line = pending + line.lstrip()
        pending = ""
        if line.startswith(("#", "!")):
            continue
        backslashes = len(line) - len(line.rstrip("\\"))
        if backslashes % 2:
            pending = line[:-1]
        elif match := re.fullmatch(r"([^=:\s]+)\s*[=:]?\s*(.*?)\s*", line):
            settings[match[1]] = re.sub(r"\\(.)", r"\1", match[2])
    return settings
