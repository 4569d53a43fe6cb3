"""Where an installed Neo4j keeps its jars, its plugins, its settings and its data.

An unpacked archive has them all in one folder. A *package*, Debian's or Red Hat's, spreads them over three.
Either way, neo4j.conf may move any of them.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from neo4j_frp.errors import InputError

# A package's folders, from the root of its file system.
_PACKAGE_SHARE = Path("usr/share/neo4j")
_PACKAGE_HOME = Path("var/lib/neo4j")
_PACKAGE_CONF = Path("etc/neo4j")

_SETTING = re.compile(r"(?P<name>[^=:\s]+)\s*[=:]?\s*(?P<value>.*?)\s*")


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
        package_root = _package_root(folder)
        if package_root is None:
            home = folder
            usual_lib = folder / "lib"
            usual_conf_folder = folder / "conf"
        else:
            home = package_root / _PACKAGE_HOME
            usual_lib = package_root / _PACKAGE_SHARE / "lib"
            usual_conf_folder = package_root / _PACKAGE_CONF
        conf_file = _conf_file(conf, usual_conf_folder)
        settings = read_settings(conf_file) if conf_file.is_file() else {}

        def directory(name: str, usual: Path) -> Path:
            value = settings.get(f"server.directories.{name}")
            if not value:
                return usual
            if value.startswith("$("):
                raise InputError(
                    f"{conf_file} sets server.directories.{name} by a command, which only Neo4j may run. "
                    "Write the folder there instead."
                )
            path = home / value  # an absolute value replaces `home`
            if package_root is not None:
                # The package may lie under another root, as in an image that is being built.
                under_root = package_root / path.relative_to(path.anchor)
                if under_root.is_dir():
                    return under_root
            return path

        return cls(
            lib=directory("lib", usual_lib),
            plugins=directory("plugins", home / "plugins"),
            data=directory("data", home / "data"),
            conf=conf_file,
        )


def _package_root(folder: Path) -> Path | None:
    """The root of the file system, if the folder is one of a package's."""
    for package_folder in (_PACKAGE_SHARE, _PACKAGE_HOME, _PACKAGE_CONF):
        depth = len(package_folder.parts)
        if folder.parts[-depth:] == package_folder.parts:
            root = folder.parents[depth - 1]
            # The name is not enough: the Docker image unpacks an archive into /var/lib/neo4j.
            if (root / _PACKAGE_SHARE / "lib").is_dir() and (root / _PACKAGE_CONF).is_dir():
                return root
    return None


def _conf_file(given: Path | None, usual_folder: Path) -> Path:
    """The one that was given, or else the one in `NEO4J_CONF`. Either may name the file or its folder."""
    if given is not None:
        path = given
    elif os.environ.get("NEO4J_CONF"):
        path = Path(os.environ["NEO4J_CONF"])
    else:
        return usual_folder / "neo4j.conf"
    if path.is_dir() and path.name != "neo4j.conf":
        return path / "neo4j.conf"
    return path


def read_settings(conf: Path) -> dict[str, str]:
    """Read a Java properties file: a name ends at "=", ":" or a space, and a backslash escapes."""
    text = conf.read_bytes().decode("utf-8-sig", errors="surrogateescape")
    settings = {}
    for line in _joined_lines(text):
        setting = _SETTING.fullmatch(line)
        if setting:
            settings[setting["name"]] = re.sub(r"\\(.)", r"\1", setting["value"])
    return settings


def _joined_lines(text: str) -> Iterator[str]:
    """The lines that are not comments. One that ends in an unescaped backslash is joined with the next."""
    unfinished = ""
    for part in re.split(r"\r\n|\r|\n", text):
        line = unfinished + part.lstrip()
        unfinished = ""
        if line.startswith(("#", "!")):
            continue
        final_backslashes = len(line) - len(line.rstrip("\\"))
        if final_backslashes % 2 == 1:
            unfinished = line[:-1]
        else:
            yield line
    if unfinished:
        yield unfinished
