"""`frp routes`."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from neo4j_frp.cli import failures, file_flags, flags
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import (
    NetworkName,
    OpenNetwork,
    dask_client,
    is_a_file,
    on_a_network,
    open_network,
)
from neo4j_frp.cli.output import Format, chosen_format, print_result, say
from neo4j_frp.cli.progress import end_progress
from neo4j_frp.errors import InputError, NotFoundError, choices, short_repr, suggest
from neo4j_frp.operations.printable import counted

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork
    from neo4j_frp.graph.failures import Pair
    from neo4j_frp.operations.routes_output import RoutesResult

_USUAL_INTERVAL = 5.0
_LONGEST_INTERVAL = 86_400

_FAILURES = ("fail_edge", "fail_node", "fail_street", "fail_way", "fail_group", "fail_where")
_FORMATS = ("as_json", "as_csv", "geojson")
_REMOVALS = ("remove", "remove_all")
_ONLY_FOR_AN_ORACLE = ("query", "write", "keep_current", "watch", *_REMOVALS)
_NOT_WITH_A_REMOVAL = ("file", "query", "keep_current", "watch", "scheduler", *_FAILURES, *_FORMATS)
_FLAG_OF = {"file": "a file of routes", "as_json": "--json", "as_csv": "--csv"}


@on_a_network
@failures.with_failure_flags
def routes(
    context: Context,
    network: NetworkName,
    file: Annotated[
        Path | None,
        Argument(
            metavar="ROUTES",
            help="A table with a name, a source and a target in each row. By default, the stored routes.",
        ),
    ] = None,
    route_column: file_flags.RouteColumns = None,
    query: Annotated[str | None, Option(help="Cypher that returns name, source and target.")] = None,
    write: Annotated[
        bool | None,
        Option(help="Store an oracle's routes in Neo4j. That is the default, unless something fails."),
    ] = None,
    prefix: flags.Prefix = "frp",
    keep_current: Annotated[
        bool, Option("--keep-current", help="Have the service rewrite them when a commit affects them.")
    ] = False,
    watch: Annotated[
        bool, Option("--watch", help="Keep all routes under the prefix current by polling, until stopped.")
    ] = False,
    interval: Annotated[
        float | None, Option(metavar="SECONDS", help="For --watch: the least pause; by default 5.")
    ] = None,
    remove: Annotated[
        list[str] | None, Option(metavar="NAME", help="Remove a stored route. Repeat for more.")
    ] = None,
    remove_all: Annotated[bool, Option("--remove-all", help="Remove all routes under the prefix.")] = False,
    scheduler: Annotated[
        str | None,
        Option(
            metavar="ADDRESS",
            help="Spread the work over this Dask cluster. Its scheduler and its workers need this package.",
        ),
    ] = None,
    top: Annotated[int, Option(min=0, help="How many routes to list. JSON and CSV have all.")] = 50,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Store many named routes with their detours, list them, or keep them current."""
    format = chosen_format(as_json=as_json, as_csv=as_csv)
    _check_flags(context.params)
    if remove or remove_all or (watch and not (file or query)):
        # These do not read the graph first, so they work even while it is unusable.
        file_flags.refuse_file_flags(context)
        with flags.open_store(context) as store:
            if watch:
                _watch(store.open(network), prefix=prefix, interval=interval)
            else:
                _remove(store.open(network), remove, prefix=prefix)
        return

    with open_network(network, context) as opened:
        _show(opened, format)
        if watch and opened.live is not None:
            _watch(opened.live, prefix=prefix, interval=interval)


def _check_flags(given: Mapping[str, Any]) -> None:
    def refuse(names: tuple[str, ...], reason: str) -> None:
        for name in names:
            if given[name]:
                flag = _FLAG_OF.get(name, "--" + name.replace("_", "-"))
                raise InputError(f"{reason} Leave out {flag}.")

    if is_a_file(given["network"]):
        refuse(_ONLY_FOR_AN_ORACLE, "Only an oracle has stored routes, and this is a graph file.")
        if not given["file"]:
            raise InputError("Name a file of routes, with a name, a source and a target in each row.")
    if given["file"]:
        refuse(("query",), "The routes come from a file or from a query.")
    else:
        refuse(("route_column",), "No file of routes is given.")
    if given["remove"]:
        refuse(("remove_all",), "--remove names the routes to remove.")
    if given["remove"] or given["remove_all"]:
        refuse(_NOT_WITH_A_REMOVAL, "Removing routes is a command of its own.")
    if given["write"] is False:
        refuse(("keep_current", "watch", *_REMOVALS), "--no-write changes nothing in the database.")
    if any(given[name] for name in _FAILURES):
        refuse(("write", "keep_current", "watch"), "Routes under the --fail- flags cannot be stored.")
    elif not (given["file"] or given["query"]):
        refuse(("write", "keep_current", "scheduler"), "No routes are given, in a file or by --query.")
    if given["watch"]:
        refuse(_FORMATS, "--watch prints lines for people.")
    if given["interval"] is not None and not given["watch"]:
        raise InputError("--interval is for --watch. Add that, or leave it out.")
    if given["interval"] is not None and not 0 < given["interval"] <= _LONGEST_INTERVAL:
        raise InputError(f"--interval takes seconds, above 0 and up to {_LONGEST_INTERVAL:,}.")


def _show(opened: OpenNetwork, format: Format) -> None:
    from neo4j_frp.operations.routes import list_stored

    prefix = opened.given["prefix"]
    map_file = MapFile(opened.given["geojson"], opened)
    failed = failures.read_failures(opened)
    wanted = _given_routes(opened)
    if wanted is None:
        assert opened.live is not None  # a graph file needs a file of routes
        result = list_stored(opened.live, prefix=prefix)
        if not result.routes:
            _note_no_routes(opened.live, prefix)
        elif failed.descriptions:
            wanted = {each.summary.name: (each.summary.source, each.summary.target) for each in result.routes}
    if wanted is not None:
        result = _solve(opened, wanted, failed)
    result.top = opened.given["top"]
    map_file.write(result.as_features(), failed)
    print_result(result, format, heading=failed.heading)


def _given_routes(opened: OpenNetwork) -> "dict[str, Pair] | None":
    if opened.given["file"]:
        return opened.named_routes(Path(opened.given["file"]))
    if opened.given["query"] and opened.live is not None:
        from neo4j_frp.database.routes.from_query import routes_from_query

        return routes_from_query(opened.live.sync.server, opened.live.freeze(), opened.given["query"])
    return None


def _solve(opened: OpenNetwork, wanted: "dict[str, Pair]", failed: failures.Failures) -> "RoutesResult":
    from neo4j_frp.operations.routes import RoutesRequest, run, store

    given = opened.given
    request = RoutesRequest.model_construct(routes=wanted, **failed.fields)
    with dask_client(given["scheduler"]) as client:
        if opened.live is None or given["write"] is False:
            return run(opened.network, request, client=client)
        if failed.descriptions:
            choices.warning("These figures are not stored, since they hold only under the --fail- flags.")
            return run(opened.network, request, client=client)
        result = store(
            opened.live, request, prefix=given["prefix"], keep_current=given["keep_current"], client=client
        )
    if given["keep_current"] and not given["watch"]:
        choices.warning("They are kept current while the service runs. Without it, use --watch.")
    return result


def _note_no_routes(live: "LiveNetwork", prefix: str) -> None:
    from neo4j_frp.database.routes.route_set import prefixes_of

    hint = suggest(prefix, prefixes_of(live.sync.server, live.sync.name))
    choices.warning(
        f"No routes are stored under the prefix {short_repr(prefix)}."
        + (hint or " Name a file of routes, or a --query, to store some.")
    )


def _remove(live: "LiveNetwork", names: list[str] | None, *, prefix: str) -> None:
    """A mistyped name removes nothing at all."""
    from neo4j_frp.database.routes.route_set import RouteSet

    route_set = RouteSet(live.sync.server, live.sync.name, prefix)
    stored = route_set.names(route_set.read, among=None)
    if not stored:
        _note_no_routes(live, prefix)
    for name in names or ():
        if name not in stored:
            raise NotFoundError(
                f"There is no route {short_repr(name)} under the prefix {short_repr(prefix)}, so nothing is "
                f"removed.{suggest(name, stored)}"
            )
    count = live.remove_routes(names or None, prefix=prefix)
    say(f"Removed {counted(count, 'route')} under the prefix {prefix}.")


def _watch(live: "LiveNetwork", *, prefix: str, interval: float | None) -> None:
    from neo4j_frp.operations.watch_routes import watch

    def log(line: str) -> None:
        say(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %Z}  {line}")

    end_progress()
    try:
        for line in watch(live, prefix=prefix, interval=interval or _USUAL_INTERVAL):
            log(line)
    except (KeyboardInterrupt, SystemExit):  # `main` turns SIGTERM into the second
        log("Stopped watching.")
