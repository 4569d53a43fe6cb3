"""`frp criticality`."""

from typing import Annotated

from typer import Context, Option

from neo4j_frp.cli import failures, file_flags, flags, ranking
from neo4j_frp.cli.geojson import GeoJson, MapFile
from neo4j_frp.cli.network import NetworkName, dask_client, on_a_network, open_network
from neo4j_frp.cli.output import chosen_format, print_result
from neo4j_frp.errors import InputError


@on_a_network
@failures.with_failure_flags
def criticality(
    context: Context,
    network: NetworkName,
    demand: ranking.DemandFile = None,
    demand_column: file_flags.DemandColumns = None,
    demand_query: ranking.DemandQuery = None,
    sample: ranking.Sample = None,
    seed: flags.Seed = None,
    fail: flags.Fail = "edges",
    faults: Annotated[int, Option(help="With 2, the worst sets of one or two failures.")] = 1,
    groups: flags.GroupFile = None,
    group_column: file_flags.GroupColumns = None,
    group_property: flags.GroupProperty = None,
    both_directions: ranking.BothDirections = False,
    top: ranking.Top = None,
    hit: Annotated[
        int, Option(min=0, help="For each row, list so many of the trips that it hurts most.")
    ] = 0,
    write: ranking.Write = False,
    prefix: flags.Prefix = "frp",
    scheduler: flags.Scheduler = None,
    checkpoint: ranking.Checkpoint = None,
    geojson: GeoJson = None,
    as_json: flags.AsJson = False,
    as_csv: flags.AsCsv = False,
) -> None:
    """Rank failures by the demand that they cut off, and the extra cost to the rest."""
    from neo4j_frp.operations import criticality, write_criticality

    format = chosen_format(as_json=as_json, as_csv=as_csv)
    with open_network(network, context) as opened, dask_client(scheduler) as client:
        map_file = MapFile(geojson, opened)
        failed = failures.read_failures(opened)
        ranked_groups = ranking.groups_to_rank(opened)
        rows = ranking.plan_rows(opened, format, ranked_groups)
        local = criticality.LocalOptions(
            demand_query=demand_query,
            groups=ranked_groups,
            client=client,
            checkpoint=checkpoint,
        )
        request = write_criticality.WriteCriticalityRequest.model_construct(
            demand=ranking.read_demand(opened, file=demand, query=demand_query),
            fail=fail,
            faults=faults,
            top=rows.wanted,
            sample=sample,
            seed=seed,
            hit=hit,
            prefix=prefix,
            **failed.fields,
        )
        if not write:
            result = criticality.run(opened.network, request, local)
        elif opened.live is None:
            raise InputError(ranking.NEEDS_AN_ORACLE)
        else:
            result = write_criticality.run(opened.live, request, local)
        rows.apply_to(result)
        map_file.write(result.as_features(), failed)
        print_result(result, format, heading=failed.heading)
