"""`frp sandbox start` and `stop`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from neo4j_frp.cli import flags
from neo4j_frp.cli.help import CommandsUnderHeadings
from neo4j_frp.cli.output import command, print_json, say

app = typer.Typer(
    cls=CommandsUnderHeadings,
    help="Run a local Neo4j, with Browser, without Docker or Java.",
    rich_markup_mode=None,
)


def sandbox_command(verb: str, folder: Path | None) -> str:
    if folder is None:
        return command("sandbox", verb)
    return command("sandbox", verb, "--dir", folder)


@app.command()
def start(
    folder: flags.SandboxFolder = None,
    version: flags.Neo4jVersion = None,
    plugin: Annotated[bool, typer.Option(help="With the plugin and its service, for CALL frp.*.")] = True,
    as_json: flags.AsJson = False,
) -> None:
    """Start it and leave it running; or, if it runs, show how to reach it."""
    from neo4j_frp.sandbox import Sandbox

    access = Sandbox(folder).start(version, plugin=plugin).model_dump(exclude_none=True)
    if as_json:
        print_json(access)
        return
    for name, value in access.items():
        say(f"{name + ':':<10}{value}")
    variables = (
        f"NEO4J_{name.upper()}={shlex.quote(access[name])}" for name in ("uri", "username", "password")
    )
    say()
    say("To use it with the other commands:")
    say(f"  export {' '.join(variables)}")
    say(f"To end it: {sandbox_command('stop', folder)}")


@app.command()
def stop(folder: flags.SandboxFolder = None) -> None:
    """End it, and keep its data."""
    from neo4j_frp.sandbox import Sandbox

    sandbox = Sandbox(folder)
    if sandbox.stop():
        say(f"Stopped. The data stays in {sandbox.folder}.")
    else:
        say(f"Nothing runs in {sandbox.folder}.")
