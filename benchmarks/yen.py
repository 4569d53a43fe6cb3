"""k shortest paths from Cypher, against GDS's Yen. That may take minutes, so it gets a time limit."""

import neo4j

from benchmarks.common import arguments, connected_pairs, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.gds import PROJECT, install_gds
from benchmarks.plugin import BUILD

ENDS = "MATCH (a:Junction {id: $s}), (b:Junction {id: $t})"
OURS = f"""{ENDS} CALL frp.kShortestPaths.stream('roads', {{sourceNode: a, targetNode: b, k: $k}})
    YIELD totalCost RETURN totalCost"""
THEIRS = f"""{ENDS} CALL gds.shortestPath.yens.stream(
        'g', {{sourceNode: a, targetNode: b, k: $k, relationshipWeightProperty: 'length', concurrency: 2}})
    YIELD totalCost RETURN totalCost"""


def measure(session: neo4j.Session, limit: int, **question: int) -> list[object]:
    def run(query: str) -> list[float]:
        return session.run(neo4j.Query(query, timeout=limit), question).value()

    run(OURS)
    ours, costs = timed(run, OURS)
    try:
        theirs, expected = timed(run, THEIRS)
    except neo4j.exceptions.Neo4jError:
        return [*question.values(), f"over {limit}", f"{1e3 * ours:,.0f}", f"over {limit / ours:,.0f}x", ""]
    return [
        *question.values(),
        f"{theirs:.1f}",
        f"{1e3 * ours:,.0f}",
        f"{theirs / ours:,.0f}x",
        costs == expected,
    ]


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], pairs=2, limit=30)
    for graph in map(network, args.networks):
        with (
            loaded(graph, install_gds, plugin=True) as access,
            open_driver(access) as driver,
            driver.session() as session,
        ):
            session.run(PROJECT).consume()
            session.run(BUILD).consume()
            rows = [
                measure(session, args.limit, k=k, s=s, t=t)
                for k in (3, 100)
                for s, t in connected_pairs(graph, args.pairs)
            ]
            print_table(["k", "source", "target", "GDS, s", "ours, ms", "speed-up", "same costs"], rows)
