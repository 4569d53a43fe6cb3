"""k shortest paths from Cypher, against GDS's Yen. That may take minutes, so it gets a time limit."""

import neo4j

from benchmarks.common import arguments, connected_pairs, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.gds import PROJECT, install_gds
from benchmarks.plugin import BUILD

ENDS = "MATCH (a:Junction {id: $source}), (b:Junction {id: $target})"
OURS = f"""{ENDS} CALL frp.kShortestPaths.stream('roads', {{sourceNode: a, targetNode: b, k: $k}})
    YIELD totalCost RETURN totalCost"""
THEIRS = f"""{ENDS} CALL gds.shortestPath.yens.stream(
        'g', {{sourceNode: a, targetNode: b, k: $k, relationshipWeightProperty: 'length', concurrency: 2}})
    YIELD totalCost RETURN totalCost"""


def measure(session: neo4j.Session, *, k: int, source: int, target: int, time_limit: int) -> list[object]:
    """One row of the table."""

    def costs_of(query: str) -> list[float]:
        limited = neo4j.Query(query, timeout=time_limit)
        return session.run(limited, k=k, source=source, target=target).value()

    costs_of(OURS)  # warm up
    ours, our_costs = timed(costs_of, OURS)
    our_milliseconds = f"{1e3 * ours:,.0f}"
    try:
        theirs, their_costs = timed(costs_of, THEIRS)
    except neo4j.exceptions.Neo4jError:  # stopped at the time limit
        speed_up = f"over {time_limit / ours:,.0f}x"
        return [k, source, target, f"over {time_limit}", our_milliseconds, speed_up, ""]
    speed_up = f"{theirs / ours:,.0f}x"
    return [k, source, target, f"{theirs:.1f}", our_milliseconds, speed_up, our_costs == their_costs]


def main() -> None:
    args = arguments(__doc__, ["new-york"], pairs=2, limit=30)
    for name in args.networks:
        graph = network(name)
        with (
            loaded(graph, install_gds, plugin=True) as access,
            open_driver(access) as driver,
            driver.session() as session,
        ):
            session.run(PROJECT).consume()
            session.run(BUILD).consume()
            rows = [
                measure(session, k=k, source=source, target=target, time_limit=args.limit)
                for k in (3, 100)
                for source, target in connected_pairs(graph, args.pairs)
            ]
            print_table(["k", "source", "target", "GDS, s", "ours, ms", "speed-up", "same costs"], rows)


if __name__ == "__main__":
    main()
