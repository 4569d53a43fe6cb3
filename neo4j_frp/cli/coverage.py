"""`frp coverage`."""

from typing import Annotated

from typer import Context, Option

from neo4j_frp.cli import failures, flags, ranking
from neo4j_frp.cli.facilities import FACILITIES
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import NetworkName, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result
from neo4j_frp.errors import InputError


@on_a_network
@failures.with_failure_flags
@FACILITIES.with_flags
def coverage(
    context: Context,
    network: NetworkName,
    max_cost: ranking.MaxCost = None,
    population: ranking.Population = None,
    inbound: ranking.Inbound = False,
    fail: flags.Fail = "edges",
    both_directions: ranking.BothDirections = False,
    top: ranking.Top = None,
    hit: Annotated[
        int, Option(min=0, help="For each row, list so many of the nodes that it hurts most.")
    ] = 0,
    write: ranking.Write = False,
    prefix: flags.Prefix = "frp",
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Rank failures by the people that they put out of reach of a facility."""
    from neo4j_frp.operations import coverage, write_coverage

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened:
        map_file = MapFile(geojson, opened)
        failed = failures.read_failures(opened)
        facilities = FACILITIES.required(opened)
        failures.note_failed_facilities(opened, failed, facilities)
        groups = ranking.groups_to_rank(opened)
        rows = ranking.plan_rows(opened, format, groups)
        request = write_coverage.WriteCoverageRequest.model_construct(
            facilities=facilities,
            max_cost=max_cost,
            population_property=population,
            inbound=inbound,
            fail=fail,
            top=rows.wanted,
            hit=hit,
            prefix=prefix,
            **failed.fields,
        )
        if not write:
            result = coverage.run(opened.network, request, groups)
        elif opened.live is None:
            raise InputError("--write is for an oracle. Leave it out.")
        else:
            result = write_coverage.run(opened.live, request, groups)
        rows.apply_to(result)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)
