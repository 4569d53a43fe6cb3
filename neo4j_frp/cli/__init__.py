"""The `frp` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import gc
import io
import os
import re
import signal
import sys
from copy import copy
from typing import Annotated

import typer

from neo4j_frp.cli import (
    alternatives,
    catalog,
    compiling,
    coverage,
    criticality,
    demo,
    importing,
    loads,
    lookups,
    plugin,
    reach,
    report,
    routes,
    sandbox,
)
from neo4j_frp.cli.help import CommandsUnderHeadings
from neo4j_frp.cli.output import escape_controls
from neo4j_frp.cli.progress import progress
from neo4j_frp.errors import FrpError

_TRY = "Try it"
_MANAGE = "Manage oracles in Neo4j"
_ASK = "Ask an oracle, or a graph file"
_CYPHER = "Ask from Cypher and over HTTP"
_DEPLOY = "Prepare a server or an image"

# Importing and compiling make many objects and little garbage. With Python's own threshold, a tenth of a
# command's time goes into looking for it.
_NEW_OBJECTS_BETWEEN_COLLECTIONS = 200_000

app = typer.Typer(
    cls=CommandsUnderHeadings, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
)
app.command("demo", rich_help_panel=_TRY)(demo.demo)
app.add_typer(sandbox.app, name="sandbox", rich_help_panel=_TRY)

app.command("import", rich_help_panel=_MANAGE)(importing.import_file)
app.command("build", rich_help_panel=_MANAGE)(catalog.build)
app.command("list", rich_help_panel=_MANAGE)(catalog.list_oracles)
app.command("drop", rich_help_panel=_MANAGE)(catalog.drop)

app.command("route", rich_help_panel=_ASK)(lookups.route)
app.command("table", rich_help_panel=_ASK)(lookups.table)
app.command("tables", rich_help_panel=_ASK)(alternatives.tables)
app.command("routes", rich_help_panel=_ASK)(routes.routes)
app.command("paths", rich_help_panel=_ASK)(alternatives.paths)
app.command("disjoint", rich_help_panel=_ASK)(alternatives.disjoint)
app.command("prices", rich_help_panel=_ASK)(alternatives.prices)
app.command("matrix", rich_help_panel=_ASK)(reach.matrix)
app.command("nearest", rich_help_panel=_ASK)(reach.nearest)
app.command("criticality", rich_help_panel=_ASK)(criticality.criticality)
app.command("coverage", rich_help_panel=_ASK)(coverage.coverage)
app.command("loads", rich_help_panel=_ASK, epilog=loads.WHAT_IS_MODELLED)(loads.loads)
app.command("alternates", rich_help_panel=_ASK)(loads.alternates)
app.command("report", rich_help_panel=_ASK)(report.report)

app.command("serve", rich_help_panel=_CYPHER)(plugin.serve)
app.add_typer(plugin.app, name="plugin", rich_help_panel=_CYPHER)

app.command("compile", rich_help_panel=_DEPLOY)(compiling.compile_kernels)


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
        from importlib.metadata import version

        print(version("neo4j-frp"))
    else:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Run a command; return its exit status. An error is one line on stderr."""
    try:
        with progress():
            return _app_for(arguments)(arguments, prog_name="frp", standalone_mode=False) or 0
    except FrpError as error:
        return _fail(str(error), status=1)
    except typer.TyperException as error:
        return _fail(f"{error.format_message()} {_usage_hint(arguments)}", status=2)
    except MemoryError:
        return _fail("Out of memory. Use a smaller graph or a larger machine.", status=1)


def _app_for(arguments: list[str]) -> typer.Typer:
    """The app with only the command that these arguments name, if any. Typer prepares each one's flags."""
    for command in app.registered_commands:
        if arguments[:1] == [command.name]:
            narrowed = copy(app)
            narrowed.registered_commands = [command]
            narrowed.registered_groups = []
            return narrowed
    return app


def _usage_hint(arguments: list[str]) -> str:
    """A place may look like a flag, or have been pasted with a space."""
    if any(re.fullmatch(r"-[0-9.]+,.*|-?[0-9]+\.[0-9]+,", argument) for argument in arguments):
        return "Write a place without a space, and with @ before a minus: @-33.87,151.21."
    return "See --help."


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
    # NumPy's OpenBLAS starts a thread for each core. Let idle ones sleep after 2^20 cycles, and not 2^28.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    status = run(sys.argv[1:])
    gc.freeze()  # or Python would search all modules for garbage, only to exit
    sys.exit(status)
