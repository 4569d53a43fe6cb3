"""The `frp` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import io
import signal
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from neo4j_frp.cli import alternatives, catalog, criticality, demo, importing, lookups, plugin, sandbox
from neo4j_frp.cli.help import CommandsUnderHeadings
from neo4j_frp.cli.output import escape_controls
from neo4j_frp.cli.progress import progress
from neo4j_frp.errors import FrpError

_TRY = "Try it"
_MANAGE = "Manage oracles in Neo4j"
_ASK = "Ask an oracle, or a graph file"
_CYPHER = "Ask from Cypher and over HTTP"

app = typer.Typer(
    cls=CommandsUnderHeadings, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command(rich_help_panel=_TRY)(demo.demo)
app.add_typer(sandbox.app, name="sandbox", rich_help_panel=_TRY)

app.command("import", rich_help_panel=_MANAGE)(importing.import_file)
app.command(rich_help_panel=_MANAGE)(catalog.build)
app.command("list", rich_help_panel=_MANAGE)(catalog.list_oracles)
app.command(rich_help_panel=_MANAGE)(catalog.drop)

app.command(rich_help_panel=_ASK)(lookups.route)
app.command(rich_help_panel=_ASK)(lookups.table)
app.command(rich_help_panel=_ASK)(alternatives.tables)
app.command(rich_help_panel=_ASK)(alternatives.paths)
app.command(rich_help_panel=_ASK)(alternatives.prices)
app.command(rich_help_panel=_ASK)(criticality.criticality)
app.command(rich_help_panel=_ASK)(criticality.report)

app.command(rich_help_panel=_CYPHER)(plugin.serve)
app.add_typer(plugin.app, name="plugin", rich_help_panel=_CYPHER)


@app.callback(invoke_without_command=True)
def _frp(
    context: typer.Context,
    show_version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Fault-tolerant shortest paths for Neo4j: how far from A to B if these links or junctions fail?

    An oracle is an index of your network that answers such questions quickly, for any two nodes and any
    failures. You build it once, under a name, and it then follows the changes in the database.
    """
    if context.invoked_subcommand is not None:
        return
    if show_version:
        print(version("neo4j-frp"))
    else:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Run a command; return its exit status. An error is one line on stderr."""
    try:
        with progress():
            return app(arguments, prog_name="frp", standalone_mode=False) or 0
    except FrpError as error:
        return _fail(str(error), status=1)
    except typer.TyperException as error:
        return _fail(f"{error.format_message()} See --help.", status=2)
    except MemoryError:
        return _fail("Out of memory. Use a smaller graph or a larger machine.", status=1)


def _fail(message: str, *, status: int) -> int:
    print(f"Error: {escape_controls(message)}", file=sys.stderr)
    return status


def main() -> None:
    # Being told to end unwinds the stack as Ctrl-C does, so that no half-started server is left behind.
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows lacks SIGHUP
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _: sys.exit(128 + received))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for keys that the locale cannot spell
    sys.exit(run(sys.argv[1:]))
