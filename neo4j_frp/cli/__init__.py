"""The `frp` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import io
import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from neo4j_frp.cli import alternatives, catalog, critical, demo, lookups, plugin, sandbox
from neo4j_frp.cli.output import printable
from neo4j_frp.cli.progress import progress
from neo4j_frp.errors import FrpError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
app.command()(demo.demo)
app.command("import")(catalog.import_file)
app.command()(catalog.build)
app.command("list")(catalog.list_oracles)
app.command()(catalog.drop)
app.command()(lookups.route)
app.command()(lookups.table)
app.command()(alternatives.tables)
app.command()(alternatives.paths)
app.command()(alternatives.prices)
app.command()(critical.criticality)
app.command()(critical.report)
app.command()(plugin.serve)
app.add_typer(sandbox.app, name="sandbox")
app.add_typer(plugin.app, name="plugin")


@app.callback(invoke_without_command=True)
def _frp(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Fault-tolerant shortest paths for Neo4j: how far from A to B if these links or junctions fail?"""
    if context.invoked_subcommand is None:
        print(version("neo4j-frp") if show_version else context.get_help())


def run(arguments: list[str]) -> int:
    """Run a command; return its exit status. An error is one line on stderr."""
    try:
        with progress():
            return app(arguments, prog_name="frp", standalone_mode=False) or 0
    except FrpError as error:
        message, status = str(error), 1
    except typer.TyperException as error:
        message, status = f"{error.format_message()} See --help.", 2
    except MemoryError:
        message, status = "Out of memory. Use a smaller graph or a larger machine.", 1
    print(f"Error: {printable(message)}", file=sys.stderr)
    return status


def main() -> None:
    # Being told to end unwinds the stack as Ctrl-C does, so that no half-started server is left behind.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for keys that the locale cannot spell
    sys.exit(run(sys.argv[1:]))
