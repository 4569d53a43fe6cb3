"""Hide a neo4j.conf that holds the token from other users, without hiding it from the server."""

import os
import stat
import sys
from pathlib import Path
from typing import NamedTuple

from neo4j_frp.errors import InputError
from neo4j_frp.sandbox.layout import Layout

_ROOT = 0  # its user id
_KEEP_OWNER = -1  # for `os.chown`


class Permissions(NamedTuple):
    mode: int
    group: int

    def apply_to(self, file: Path) -> None:
        os.chown(file, _KEEP_OWNER, self.group)
        file.chmod(self.mode)


def private_permissions(layout: Layout) -> Permissions | None:
    """Those under which the server can still read its neo4j.conf, and others cannot.

    Returns:
        `None` if the file is private already, or on Windows, where it is left as it is.

    Raises:
        InputError: If we have no right to give the file to the server's group.
    """
    conf = layout.conf.stat()
    readable_by_all = conf.st_mode & stat.S_IROTH
    if sys.platform == "win32" or not readable_by_all:
        return None
    private_mode = stat.S_IMODE(conf.st_mode) & ~stat.S_IRWXO

    # We take the owner of the data for the account that the server runs as.
    data = layout.data.stat() if layout.data.is_dir() else conf
    if data.st_uid == _ROOT:
        server_group = data.st_gid
    elif data.st_uid == conf.st_uid:
        return Permissions(mode=private_mode, group=conf.st_gid)  # the server reads it as its owner
    else:
        server_group = _primary_group(data.st_uid, otherwise=data.st_gid)

    if not _may_give_files_to(server_group):
        raise InputError(
            f"Anyone may read {layout.conf}. If it were made private for the token, Neo4j's account could "
            "not. Run this as root."
        )
    return Permissions(mode=private_mode | stat.S_IRGRP, group=server_group)


def _may_give_files_to(group: int) -> bool:
    return os.geteuid() == _ROOT or group == os.getegid() or group in os.getgroups()


def _primary_group(user: int, *, otherwise: int) -> int:
    import pwd  # Windows has none

    try:
        return pwd.getpwuid(user).pw_gid
    except KeyError:
        return otherwise
