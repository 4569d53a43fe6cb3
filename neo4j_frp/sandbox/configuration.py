"""Write a sandbox's neo4j.conf."""

from pathlib import Path

from neo4j_frp.sandbox.plugin import TOKEN_SETTING, URL_SETTING
from neo4j_frp.sandbox.release import QUIET_SETTINGS
from neo4j_frp.sandbox.state import OWNER_ONLY, State


def write_configuration(conf: Path, state: State) -> None:
    """Put our settings at the top of the file, and keep every other line that the user has added."""
    settings = _our_settings(state)
    conf.touch()
    conf.chmod(OWNER_ONLY)  # before the token goes in

    lines = [f"{name}={value}" for name, value in settings.items()]
    for line in conf.read_text().splitlines():
        name, _, _ = line.partition("=")
        if name.strip() not in settings:
            lines.append(line)
    conf.write_text("\n".join(lines) + "\n")


def _our_settings(state: State) -> dict[str, str]:
    bolt_address = f"127.0.0.1:{state.bolt_port}"
    http_address = f"127.0.0.1:{state.http_port}"
    return QUIET_SETTINGS | {
        "server.default_listen_address": "127.0.0.1",
        "server.bolt.enabled": "true",
        "server.bolt.listen_address": bolt_address,
        "server.bolt.advertised_address": bolt_address,
        "server.http.enabled": "true",
        "server.http.listen_address": http_address,
        "server.http.advertised_address": http_address,
        "server.memory.pagecache.size": "512m",
        "dbms.security.auth_enabled": "true",
        "db.tx_log.preallocate": "false",  # or each database would take 256 MB
        "db.tx_log.rotation.retention_policy": "keep_none",
        URL_SETTING: state.service_url,
        TOKEN_SETTING: state.token,
        "server.directories.import": "import",
    }
