"""`frp serve`, and `frp plugin install` and `scripts`."""

import os
import re
import shutil
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.help import CommandsUnderHeadings
from neo4j_frp.cli.output import command, say
from neo4j_frp.cli.progress import end_progress
from neo4j_frp.environment import procedures
from neo4j_frp.errors import InputError

_TOKEN_SETTING = re.compile(r"\s*dbms\.frp\.service\.token[=:\s]+(?P<token>\S*)\s*")

app = typer.Typer(
    cls=CommandsUnderHeadings,
    help="Install the plugin for CALL frp.*, or copy the scripts for Browser.",
    rich_markup_mode=None,
)


def serve(
    context: Context,
    host: Annotated[
        str, Option(help="The address to listen on. Put TLS in front of any but loopback.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=1, max=65535, help="The port to listen on.")] = 8765,
    token_file: Annotated[
        Path | None, Option(help="Holds the token, alone or as in neo4j.conf. Or set FRP_SERVICE_TOKEN.")
    ] = None,
    max_staleness: flags.MaxStaleness = 0,
    uri: flags.Uri = flags.DEFAULT_URI,
    username: flags.Username = "neo4j",
    password: flags.Password = None,
    database: flags.DatabaseName = None,
) -> None:
    """Keep oracles in memory, and answer the plugin and other programs over HTTP."""
    token = _read_token(token_file) if token_file else os.environ.get("FRP_SERVICE_TOKEN")
    if not token:
        raise InputError("The service needs a token. Set FRP_SERVICE_TOKEN, or pass --token-file.")
    end_progress()
    from neo4j_frp import service

    service.serve(partial(flags.connect, context), token, host, port, max_staleness=max_staleness)


@app.command()
def install(
    home: Annotated[
        Path,
        Argument(metavar="NEO4J_HOME", help="Neo4j's folder. For a Debian or RPM package, /var/lib/neo4j."),
    ],
    url: Annotated[str | None, Option(help="Where the service listens, if not on port 8765 here.")] = None,
    conf: Annotated[
        Path | None, Option(help="neo4j.conf, if it is neither in its usual place nor in NEO4J_CONF.")
    ] = None,
) -> None:
    """Compile the plugin into a Neo4j's plugins folder, and give it a token."""
    from neo4j_frp.sandbox import installing

    done = installing.install(home, url=url or None, conf=conf)
    say(f"Installed {done.jar}.")
    if done.made_private:
        say(f"{done.conf} holds the token, so now only its owner and its group can read it.")
    if not done.conf.is_file():
        say(f"There is no file {done.conf}. Put this in your neo4j.conf, unless it has a token already:")
    elif done.lines_left:
        say(f"In {done.conf}, change the address to:")
    for line in done.lines_left:
        say(f"  {line}")
    say("Restart Neo4j. Then set NEO4J_PASSWORD, and start the service as a user who can read that file:")
    say(f"  {command('serve', '--token-file', done.conf if done.conf.is_file() else 'neo4j.conf')}")


@app.command()
def scripts(folder: Annotated[Path, Argument(help="Where to put them.")]) -> None:
    """Copy the Cypher scripts and the style sheet, to drop onto Browser. They need no plugin."""
    files = sorted((procedures() / "cypher").iterdir())
    try:
        for file in files:
            if (folder / file.name).exists() and (folder / file.name).read_bytes() != file.read_bytes():
                raise InputError(f"{folder / file.name} exists and differs. Choose another folder.")
        shutil.copytree(procedures() / "cypher", folder, dirs_exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error}. Choose another folder.") from error
    say(f"Copied {len(files)} files to {folder}. Drop them onto Neo4j Browser.")


def _read_token(file: Path) -> str:
    """The last such setting in a neo4j.conf, or the only line of any other file."""
    try:
        lines = file.read_text(errors="replace").strip().splitlines()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the path.") from error
    for line in reversed(lines):
        setting = _TOKEN_SETTING.fullmatch(line)
        if setting:
            return setting["token"]
    return lines[0].strip() if len(lines) == 1 else ""
