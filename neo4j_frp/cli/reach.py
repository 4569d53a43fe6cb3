"""`frp matrix` and `nearest`: who can still reach what."""

from typing import Annotated

from typer import Context, Option

from neo4j_frp.cli import flags
from neo4j_frp.cli.facilities import FACILITIES, ONLY, SOURCES, TARGETS
from neo4j_frp.cli.failures import note_failed_facilities, read_failures, with_failure_flags
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import NetworkName, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result

Top = Annotated[int, Option(min=0, help="How many rows to show to people. JSON and CSV have all.")]


@on_a_network
@with_failure_flags
@TARGETS.with_flags
@SOURCES.with_flags
def matrix(
    context: Context,
    network: NetworkName,
    top: Top = 50,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show the distance from each of some nodes to each of some others, or to all nodes."""
    from neo4j_frp.operations import matrix
    from neo4j_frp.operations.matrix_output import MatrixOutput
    from neo4j_frp.operations.matrix_plan import network_for_matrix

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        sources = SOURCES.required(opened)
        targets = TARGETS.optional(opened)
        failed = read_failures(opened)
        request = matrix.MatrixRequest.model_construct(sources=sources, targets=targets, **failed.fields)
        prepared = opened.live or network_for_matrix(opened.graph, request)
        result = matrix.run(prepared, request)
        output = MatrixOutput(result.frozen, result.sources, result.targets, result.distances, top=top)
        print_result(output, format, heading=failed.heading)


@on_a_network
@with_failure_flags
@ONLY.with_flags
@FACILITIES.with_flags
def nearest(
    context: Context,
    network: NetworkName,
    max_cost: Annotated[float | None, Option(help="A node that is farther is not reached.")] = None,
    inbound: Annotated[bool, Option("--inbound", help="Measure from the node to the facility.")] = False,
    unreached: Annotated[bool, Option("--unreached", help="List the nodes that are not reached.")] = False,
    top: Top = 20,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Show each node's nearest facility, the farthest first, and which nodes have none."""
    from neo4j_frp.operations import nearest

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        facilities = FACILITIES.required(opened)
        targets = ONLY.optional(opened)
        failed = read_failures(opened)
        request = nearest.NearestRequest.model_construct(
            facilities=facilities, targets=targets, max_cost=max_cost, inbound=inbound, **failed.fields
        )
        result = nearest.run(opened.network, request)
        result.top = top
        note_failed_facilities(opened, failed, facilities)
        output = nearest.UnreachedResult(result.frozen, result.unreached(), top) if unreached else result
        map_file.write(output.as_features(), failed)
        print_result(output, format, heading=failed.heading)
