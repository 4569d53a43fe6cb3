"""A matrix from Cypher: `frp.matrix.stream` against GDS 2.13's Dijkstra with `targetNodes`."""

import random
from contextlib import AbstractContextManager

import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.gds import PROJECT, install_gds, traffic
from benchmarks.plugin import BUILD

ENDS = """WITH COLLECT { UNWIND $sources AS id MATCH (n:Junction {id: id}) RETURN n } AS sources,
    COLLECT { UNWIND $targets AS id MATCH (n:Junction {id: id}) RETURN n } AS targets"""
OURS = f"""{ENDS},
    COLLECT {{ UNWIND $closed AS id MATCH (:Junction {{id: id}})-[r:ROAD]->() RETURN r }} AS failed
    CALL frp.matrix.stream('roads', {{sourceNodes: sources, targetNodes: targets, failed: failed}})
    YIELD sourceNode, targetNode, totalCost WITH * WHERE totalCost IS NOT NULL"""
GDS = f"""{ENDS} UNWIND sources AS source
    CALL gds.shortestPath.dijkstra.stream(
        'g', {{sourceNode: source, targetNodes: targets, relationshipWeightProperty: 'length'}})
    YIELD targetNode AS targetId, totalCost"""
# Both are timed with their rows added up in the server. Sending them would cost both the same.
TOTAL = "RETURN count(*), sum(totalCost)"
OUR_ROWS = "RETURN sourceNode.id, targetNode.id, totalCost"
GDS_ROWS = "RETURN source.id, gds.util.asNode(targetId).id, totalCost"

WARM_UPS = 30  # of our call, until the server has compiled its hot paths
TURNS = 5  # GDS answers a part of the sampled sources in each
CALLS_A_TURN = 6
CLOSED_JUNCTIONS = 35  # whose roads out are about 100


def measure(
    driver: neo4j.Driver, graph: frp.Graph, size: int, sampled: int, busy: AbstractContextManager
) -> list[list[str]]:
    rng = random.Random(0)
    sources, targets, closed = (rng.sample(graph.nodes, count) for count in (size, size, CLOSED_JUNCTIONS))

    def run(query: str, **changes: object) -> list[list]:
        parameters = {"sources": sources, "targets": targets, "closed": []} | changes
        with driver.session(database="neo4j") as session:
            return session.run(query, parameters).values()

    run(PROJECT)
    run(BUILD)
    for query in (GDS, OURS):
        run(f"{query} {TOTAL}", sources=sources[:2])
    checked = sources[:sampled]
    assert sorted(run(f"{OURS} {OUR_ROWS}", sources=checked)) == sorted(
        run(f"{GDS} {GDS_ROWS}", sources=checked)
    )
    for _ in range(WARM_UPS):
        run(f"{OURS} {TOTAL}")

    gds_seconds = 0.0
    ours: dict[str, list[float]] = {"quiet": [], "rows sent to Python": [], "about 100 closed links": []}
    for turn in range(TURNS):
        gds_seconds += timed(run, f"{GDS} {TOTAL}", sources=checked[turn::TURNS])[0] * size / len(checked)
        for _ in range(CALLS_A_TURN):
            ours["quiet"].append(timed(run, f"{OURS} {TOTAL}")[0])
            ours["about 100 closed links"].append(timed(run, f"{OURS} {TOTAL}", closed=closed)[0])
        ours["rows sent to Python"].append(timed(run, f"{OURS} {OUR_ROWS}")[0])
    with busy:
        ours["ten commits a second"] = [timed(run, f"{OURS} {TOTAL}")[0] for _ in range(100)][-50:]

    rows = [[f"GDS, from {len(checked)} of the sources", f"{1e3 * gds_seconds:,.0f}", "1x"]]
    for name, seconds in ours.items():
        mean = float(np.mean(seconds))
        rows.append([f"frp.matrix.stream, {name}", f"{1e3 * mean:,.1f}", f"{gds_seconds / mean:,.0f}x"])
    return rows


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], size=100, sampled=10)
    for name in args.networks:
        roads = network(name)
        with loaded(roads, install_gds, plugin=True) as access, open_driver(access) as driver:
            table = measure(driver, roads, args.size, args.sampled, traffic(access, roads))
        print_table([f"{name}, {args.size} by {args.size}", "mean, ms", "vs GDS"], table)
