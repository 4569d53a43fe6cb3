"""Put the plugin into someone's Neo4j.

A server does not start with our settings and without our jar, nor with a setting twice, nor with a
neo4j.conf that it cannot read. So all is checked first, and the jar goes in before the settings.
"""

import os
import re
import secrets
import shutil
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from neo4j_frp.errors import FrpError, InputError
from neo4j_frp.sandbox.layout import Layout, read_settings
from neo4j_frp.sandbox.permissions import private_permissions
from neo4j_frp.sandbox.plugin import JAR, TOKEN_SETTING, URL_SETTING, plugin_jar

_OLDEST_NEO4J = (5, 26)

# Stricter than Java, as a server does not start with an address that it cannot parse.
_URL = re.compile(
    r"""
    https?://
    ( [A-Za-z0-9.-]+ | \[ [0-9A-Fa-f:]+ \] )  # a name or an IPv4 address, or an IPv6 address in brackets
    ( : [0-9]+ )?                             # the port
    ( / [A-Za-z0-9._~/-]* )?                  # the path
    """,
    re.VERBOSE,
)


class Installed(NamedTuple):
    """What `install` has done, and what it has left to the user."""

    jar: Path
    conf: Path
    lines_left: list[str]  # for the user to put in neo4j.conf
    made_private: bool  # whether neo4j.conf was readable by all, and no longer is


def install(folder: Path, *, url: str | None = None, conf: Path | None = None) -> Installed:
    """Compile the plugin into a server's plugins folder, and add the settings that it lacks.

    Args:
        folder: Where Neo4j is installed.
        url: The service's address, if it is not the plugin's default.
        conf: neo4j.conf or its folder, if it is neither in its usual place nor in `NEO4J_CONF`.

    Raises:
        InputError: If an argument is wrong, or the server cannot take the plugin.
        FrpError: If the plugin does not compile, or a file cannot be written.
    """
    if url is not None and not _is_usable_url(url):
        raise InputError("That is no URL. Write it like http://127.0.0.1:8765.")
    try:
        layout = Layout.of(folder, conf)
        _check_version(layout, folder)
        _check_no_other_copy(layout)
        if layout.conf.is_file():
            return _install_with_settings(layout, url)
        if conf is not None:
            raise InputError(f"There is no file {layout.conf}. Check --conf.")
        lines_left = _missing_lines(present={}, url=url)
        return Installed(jar=_put_jar(layout), conf=layout.conf, lines_left=lines_left, made_private=False)
    except OSError as error:
        raise FrpError(
            f"Cannot install into {folder}: {error}. Run this as its owner, or as root."
        ) from error


def _install_with_settings(layout: Layout, url: str | None) -> Installed:
    present = read_settings(layout.conf)
    permissions = private_permissions(layout)  # it may refuse, so it comes before any change
    jar = _put_jar(layout)
    if permissions is not None:
        permissions.apply_to(layout.conf)
    missing_lines = _missing_lines(present, url)
    if missing_lines:
        _append(layout.conf, missing_lines)

    lines_left = []
    if url is not None and URL_SETTING in present and present[URL_SETTING] != url:
        lines_left.append(f"{URL_SETTING}={url}")  # we never change a line of the user's
    return Installed(jar=jar, conf=layout.conf, lines_left=lines_left, made_private=permissions is not None)


def _missing_lines(present: dict[str, str], url: str | None) -> list[str]:
    """A line for each of our settings that is not present."""
    lines = []
    if TOKEN_SETTING not in present:
        lines.append(f"{TOKEN_SETTING}={secrets.token_urlsafe(24)}")
    if url is not None and URL_SETTING not in present:
        lines.append(f"{URL_SETTING}={url}")
    return lines


def _is_usable_url(url: str) -> bool:
    if not _URL.fullmatch(url):
        return False
    try:
        return urlsplit(url).port != 0
    except ValueError:  # a port that is too high, or a bad IPv6 address
        return False


def _check_version(layout: Layout, folder: Path) -> None:
    names = " ".join(jar.name for jar in layout.lib.glob("neo4j-kernel-*.jar"))
    version = re.search(r"neo4j-kernel-([0-9]+)\.([0-9]+)", names)
    if version is None:
        raise InputError(
            f"{folder} has no lib/neo4j-kernel-*.jar. Give the folder that Neo4j is installed in; for a "
            "Debian or RPM package, /var/lib/neo4j."
        )
    major, minor = version.groups()
    if (int(major), int(minor)) < _OLDEST_NEO4J:
        raise InputError(f"That is Neo4j {major}.{minor}, and the plugin needs 5.26. Upgrade it.")


def _check_no_other_copy(layout: Layout) -> None:
    for folder in (layout.plugins, layout.lib):
        for jar in folder.glob("neo4j-frp*.jar"):
            if jar != layout.plugins / JAR:
                raise InputError(
                    f"{jar} is another copy of the plugin, and Neo4j can load only one. Remove it."
                )


def _put_jar(layout: Layout) -> Path:
    """The modes are set whatever our umask is, as the server may run as someone else."""
    compiled = plugin_jar(layout.lib)
    for folder in [*reversed(layout.plugins.parents), layout.plugins]:
        if not folder.is_dir():
            folder.mkdir()
            folder.chmod(0o755)
    # Renamed into place: a running server reads classes from the old one, and must never load half a jar.
    draft = layout.plugins / f"{JAR}.new"
    try:
        shutil.copyfile(compiled, draft)
        draft.chmod(0o644)
        return draft.replace(layout.plugins / JAR)
    finally:
        draft.unlink(missing_ok=True)


def _append(conf: Path, lines: list[str]) -> None:
    """Add lines in place, which keeps the file's links and access lists. A full disk leaves it as it was."""
    before = conf.read_bytes()
    text = "\n" + "\n".join(lines) + "\n"
    if before.rstrip(b"\r\n").endswith(b"\\"):
        text = "\n" + text  # the backslash continues its line, which must not swallow ours
    try:
        with conf.open("ab") as file:
            file.write(text.encode())
    except OSError:
        os.truncate(conf, len(before))
        raise
