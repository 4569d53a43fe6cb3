"""Put the plugin into someone's Neo4j.

A server does not start with our settings and without our jar, nor with a setting twice, nor with a
neo4j.conf that it cannot read. So all is checked first, and the jar goes in before the settings.
"""

import os
import re
import secrets
import shutil
import stat
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from neo4j_frp.errors import FrpError, InputError
from neo4j_frp.sandbox.layout import Layout, read_settings
from neo4j_frp.sandbox.plugin import JAR, plugin_jar

TOKEN_SETTING, URL_SETTING = "dbms.frp.service.token", "dbms.frp.service.url"


class Installed(NamedTuple):
    jar: Path
    conf: Path
    lines_left: list[str]  # for the user to put in neo4j.conf
    made_private: bool  # whether neo4j.conf was readable by all, and no longer is


class _Rights(NamedTuple):
    mode: int
    group: int


def install(folder: Path, *, url: str | None = None, conf: Path | None = None) -> Installed:
    if url is not None:
        _check_url(url)
    try:
        layout = Layout.of(folder, conf)
        _check_server(layout, folder)
        if conf is not None and not layout.conf.is_file():
            raise InputError(f"There is no file {layout.conf}. Check --conf.")
        present = read_settings(layout.conf) if layout.conf.is_file() else {}
        lines = [] if TOKEN_SETTING in present else [f"{TOKEN_SETTING}={secrets.token_urlsafe(24)}"]
        lines_left = []
        if url and URL_SETTING not in present:
            lines.append(f"{URL_SETTING}={url}")
        elif url and present[URL_SETTING] != url:
            lines_left.append(f"{URL_SETTING}={url}")
        if not layout.conf.is_file():
            return Installed(_put_jar(layout), layout.conf, lines, made_private=False)

        rights = _private_rights(layout)
        jar = _put_jar(layout)
        if rights is not None:
            os.chown(layout.conf, -1, rights.group)
            layout.conf.chmod(rights.mode)
        if lines:
            _append(layout.conf, lines)
    except OSError as error:
        raise FrpError(
            f"Cannot install into {folder}: {error}. Run this as its owner, or as root."
        ) from error
    return Installed(jar, layout.conf, lines_left, made_private=rights is not None)


def _check_url(url: str) -> None:
    """Stricter than Java, as a server does not start with an address that it cannot parse."""
    host, path = r"([A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])", r"[A-Za-z0-9._~/-]*"
    try:
        usable = re.fullmatch(rf"https?://{host}(:[0-9]+)?(/{path})?", url) and urlsplit(url).port != 0
    except ValueError:
        usable = False
    if not usable:
        raise InputError("That is no URL. Write it like http://127.0.0.1:8765.")


def _check_server(layout: Layout, folder: Path) -> None:
    names = " ".join(jar.name for jar in layout.lib.glob("neo4j-kernel-*.jar"))
    version = re.search(r"neo4j-kernel-([0-9]+)\.([0-9]+)", names)
    if version is None:
        raise InputError(
            f"{folder} has no lib/neo4j-kernel-*.jar. Give the folder that Neo4j is installed in; for a "
            "Debian or RPM package, /var/lib/neo4j."
        )
    if (int(version[1]), int(version[2])) < (5, 26):
        raise InputError(f"That is Neo4j {version[1]}.{version[2]}, and the plugin needs 5.26. Upgrade it.")
    for other in [*layout.plugins.glob("neo4j-frp*.jar"), *layout.lib.glob("neo4j-frp*.jar")]:
        if other != layout.plugins / JAR:
            raise InputError(
                f"{other} is another copy of the plugin, and Neo4j can load only one. Remove it."
            )


def _put_jar(layout: Layout) -> Path:
    compiled = plugin_jar(layout.lib)
    for folder in reversed([layout.plugins, *layout.plugins.parents]):
        if not folder.is_dir():
            folder.mkdir()
            folder.chmod(0o755)  # whatever our umask, as the server may run as someone else
    # Renamed into place: a running server reads classes from the old one, and must never load half a jar.
    draft = layout.plugins / f"{JAR}.new"
    try:
        shutil.copyfile(compiled, draft)
        draft.chmod(0o644)
        return draft.replace(layout.plugins / JAR)
    finally:
        draft.unlink(missing_ok=True)


def _private_rights(layout: Layout) -> _Rights | None:
    """With these the server can still read neo4j.conf, and others cannot. `None` to leave it as it is."""
    now = layout.conf.stat()
    if sys.platform == "win32" or not now.st_mode & stat.S_IROTH:
        return None
    mode = stat.S_IMODE(now.st_mode) & ~stat.S_IRWXO
    data = layout.data.stat() if layout.data.is_dir() else now  # the server's account owns its data
    if data.st_uid == now.st_uid != 0:
        return _Rights(mode, now.st_gid)
    group = data.st_gid if data.st_uid == 0 else _group_of(data.st_uid, otherwise=data.st_gid)
    if os.geteuid() != 0 and group not in (os.getegid(), *os.getgroups()):
        raise InputError(
            f"Anyone may read {layout.conf}. If it were made private for the token, Neo4j's account could "
            "not. Run this as root."
        )
    return _Rights(mode | stat.S_IRGRP, group)


def _group_of(user: int, *, otherwise: int) -> int:
    import pwd  # Windows has none

    try:
        return pwd.getpwuid(user).pw_gid
    except KeyError:
        return otherwise


def _append(conf: Path, lines: list[str]) -> None:
    """In place, which keeps its links and access lists. A full disk leaves it as it was."""
    before = conf.read_bytes()
    gap = "\n\n" if before.rstrip(b"\r\n").endswith(b"\\") else "\n"  # a backslash would continue its line
    try:
        with conf.open("ab") as file:
            file.write((gap + "".join(f"{line}\n" for line in lines)).encode())
    except OSError:
        os.truncate(conf, len(before))
        raise
