"""Storing many routes in a real Neo4j with a small heap, and keeping them current, against scipy."""

import os
import random
import threading
import time
from unittest.mock import patch

import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, network, print_table, timed
from benchmarks.database import PROJECTION, loaded, open_driver

CLOSURES = 5
ON_ROUTE = "MATCH (d:FrpRouteDetail {name: $name}) RETURN d.nodes[size(d.nodes) / 2..][..2] AS ends"
LINK = "MATCH (:Junction {id: $ends[0]})-[r:ROAD]->(:Junction {id: $ends[1]})"


class Writer(threading.Thread):
    """A user who changes one busy relationship 20 times a second, and notes how long each commit takes."""

    def __init__(self, driver: neo4j.Driver, ends: list[int]) -> None:
        super().__init__()
        self.seconds: list[float] = []
        self.stop = threading.Event()
        self._commit = lambda: driver.execute_query(f"{LINK} SET r.seen = rand()", ends=ends)

    def run(self) -> None:
        while not self.stop.wait(0.05):
            self.seconds.append(timed(self._commit)[0])


def check(driver: neo4j.Driver, scipy: Scipy, row: frp.StoredRoute, closed: list[int]) -> None:
    """Compare the stored distance, and the delta on the route's middle relationship."""
    query = "MATCH (r:FrpRoute {name: $name}) RETURN coalesce(r.distance, Inf)"
    distance = driver.execute_query(query, name=row.name).records[0][0]
    assert distance == scipy.distance(row.source, row.target, closed)
    if distance < np.inf:
        ends = middle_link(driver, row.name)
        query = f"{LINK} UNWIND range(0, size(r.frpRoutes) - 1) AS i WITH * WHERE r.frpRoutes[i] = $name"
        delta = driver.execute_query(f"{query} RETURN r.frpDeltas[i]", ends=ends, name=row.name).records[0][0]
        assert distance + delta == scipy.distance(
            row.source, row.target, closed + edges_of(scipy.graph, ends)
        )


def middle_link(driver: neo4j.Driver, name: str) -> list[int]:
    return driver.execute_query(ON_ROUTE, name=name).records[0]["ends"]


def edges_of(graph: frp.Graph, ends: list[int]) -> list[int]:
    tail, head = graph.keys.nodes(ends)
    return np.flatnonzero((graph.tail == tail) & (graph.head == head)).tolist()


def measure(graph: frp.Graph, driver: neo4j.Driver, roads: frp.LiveOracle, count: int) -> list[list]:
    """Each row is a step, its seconds, and the routes that it solved and wrote."""
    scipy = Scipy(graph)
    ends = graph.keys.of(np.random.default_rng(0).integers(graph.node_count, size=2 * count))
    routes = {f"c{number}": (ends[2 * number], ends[2 * number + 1]) for number in range(count)}
    roads.write_routes({"warm": routes["c0"]})
    writer = Writer(driver, middle_link(driver, "warm"))
    roads.remove_routes(None)
    roads.distance(*routes["c0"])
    dijkstra = float(np.median([timed(scipy.tree, source)[0] for source in ends[:20]]))

    writer.start()
    try:
        seconds, rows = timed(roads.write_routes, routes)
    finally:
        writer.stop.set()
        writer.join()
    print(f"One scipy run: {1e3 * dijkstra:.0f} ms. A user's longest commit: {max(writer.seconds):.2f} s.\n")
    steps = [[f"Compute and store {count:,} routes", seconds, count, count]]

    keeper = roads._network.route_keeper("frp", only_kept=False)
    seconds, done = timed(keeper.catch_up)
    steps.append(["A keeper's first round", seconds, done.solved, len(done.written)])
    rounds = {"true": [], "false": []}
    for row in random.Random(0).sample([row for row in rows if row.distance > 0], CLOSURES):
        link = middle_link(driver, row.name)
        for failed, measured in rounds.items():
            driver.execute_query(f"{LINK} SET r.failed = {failed}", ends=link)
            start = time.perf_counter()
            done = keeper.catch_up()
            measured.append([time.perf_counter() - start, done.solved, len(done.written)])
            check(driver, scipy, row, edges_of(graph, link) if failed == "true" else [])
    steps.append(["Current again after one closure", *np.mean(rounds["true"], axis=0)])
    steps.append(["The slowest of those", *max(rounds["true"])])
    steps.append(["After it reopens", *np.mean(rounds["false"], axis=0)])
    steps.append(["Remove all", timed(roads.remove_routes, None)[0], 0, 0])
    return [
        [step, f"{seconds:.2f}", f"{seconds / dijkstra:,.0f}", f"{solved:,.0f}", f"{written:,.0f}"]
        for step, seconds, solved, written in steps
    ]


def main() -> None:
    options = arguments(__doc__, ["new-york"], routes=1000, heap=256)
    for name in options.networks:
        graph = network(name)
        with (
            patch.dict(os.environ, JAVA_TOOL_OPTIONS=f"-Xmx{options.heap}m"),
            loaded(graph, plugin=True) as access,
            open_driver(access) as driver,
        ):
            roads = frp.connect(driver).build("roads", PROJECTION)
            rows = measure(graph, driver, roads, options.routes)
        print_table([name, "Seconds", "In scipy runs", "Routes solved", "Routes written"], rows)


if __name__ == "__main__":
    main()
