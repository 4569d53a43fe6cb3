"""`frp sandbox start` and `stop`."""

import shlex
from pathlib import Path

import typer

from neo4j_frp.cli import options as o
from neo4j_frp.cli.output import command, print_json, say

app = typer.Typer(help="Run a local Neo4j, with Browser, without Docker or Java.", rich_markup_mode=None)


def sandbox_command(verb: str, folder: Path | None) -> str:
    return command("sandbox", verb, *(["--dir", folder] if folder else []))


@app.command()
def start(folder: o.SandboxFolder = None, version: o.Neo4jVersion = None, as_json: o.AsJson = False) -> None:
    """Start it and leave it running; or, if it runs, show how to reach it."""
    from neo4j_frp.sandbox import Sandbox

    access = Sandbox(folder).start(version)
    if as_json:
        print_json(access.model_dump())
        return
    for name, value in access:
        say(f"{name + ':':<10}{value}")
    variables = (f"NEO4J_{name.upper()}={shlex.quote(value)}" for name, value in access if name != "browser")
    say()
    say("To use it with the other commands:")
    say(f"  export {' '.join(variables)}")
    say(f"To end it: {sandbox_command('stop', folder)}")


@app.command()
def stop(folder: o.SandboxFolder = None) -> None:
    """End it, and keep its data."""
    from neo4j_frp.sandbox import Sandbox

    sandbox = Sandbox(folder)
    say(
        f"Stopped. The data stays in {sandbox.folder}."
        if sandbox.stop()
        else f"Nothing runs in {sandbox.folder}."
    )
