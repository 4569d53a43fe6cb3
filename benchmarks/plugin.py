"""`frp.distance` in Cypher against a round trip and GDS, and what the feed costs."""

import random
import time
from contextlib import nullcontext

import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, grid, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.gds import DIJKSTRA, PROJECT, install_gds, traffic
from neo4j_frp.sandbox import Access

BUILD = "CALL frp.build('roads', {label: 'Junction', key: 'id', type: 'ROAD', weight: 'length'})"
DISTANCE = """MATCH (a:Junction {id: $s}), (b:Junction {id: $t})
    MATCH ()-[r]->() WHERE elementId(r) IN $ids WITH a, b, collect(r) AS failed
    RETURN frp.distance('roads', a, b, failed)"""
BULK = "MATCH ()-[r:ROAD]->() WITH r LIMIT $count SET r.length = r.length + 1"


def run(driver: neo4j.Driver, query: str, **parameters: object) -> object:
    with driver.session(database="neo4j") as session:
        return next(iter(session.run(query, parameters).value()), None)


def lookups(access: Access, graph: frp.Graph, count: int) -> None:
    with open_driver(access) as driver, frp.connect(driver) as db:
        run(driver, PROJECT)
        run(driver, BUILD)
        live = db.oracle("roads")
        rng = random.Random(0)
        routes = {pair: live.route(*pair).edges for pair in connected_pairs(graph, count)}
        queries = [{"s": s, "t": t, "ids": rng.choices(edges, k=3)} for (s, t), edges in routes.items()]
        assert all((run(driver, DISTANCE, **q) or np.inf) == live.distance(*q.values()) for q in queries)

        def ask(query: dict) -> float:
            return timed(run, driver, DISTANCE, **query)[0]

        for query in queries * (12_000 // count):  # until the server has compiled its hot paths
            ask(query)
            run(driver, "RETURN 1")
        rows = []
        for name, others in [("quiet", nullcontext()), ("ten commits a second", traffic(access, graph))]:
            with others:
                time.sleep(2)
                gds = np.mean([timed(run, driver, DIJKSTRA, graph="g", **query)[0] for query in queries[:60]])
                turns = [
                    (ask(query), timed(run, driver, "RETURN 1")[0]) for query in queries * (4000 // count)
                ]
                ours, empty = np.array(turns).T
                spread = (f"{1e3 * each:.2f}" for each in (ours.mean(), *np.percentile(ours, [50, 99])))
                ratios = f"{ours.mean() / empty.mean():.1f}", f"{gds / ours.mean():.0f}x"
                rows.append([name, *spread, *ratios])
        header = ["mean, ms", "median", "p99", "round trips", "vs GDS Dijkstra"]
        print_table(["database", *header], rows)


def commits(graph: frp.Graph) -> None:
    """Two servers take turns."""
    with loaded(graph) as plain, loaded(graph, plugin=True) as with_plugin:
        drivers = [open_driver(plain), open_driver(with_plugin)]
        rows = []
        for has_oracle in ("no", "yes"):  # only with one is the feed on
            if has_oracle == "yes":
                run(drivers[1], BUILD)
            for count, repeats in [(1, 3000), (1000, 200)]:
                turns = [[timed(run, each, BULK, count=count)[0] for each in drivers] for _ in range(repeats)]
                without, having = np.median(turns[repeats // 2 :], axis=0)
                times = f"{1e3 * without:.2f}", f"{1e3 * having:.2f}", f"{having / without:.2f}x"
                rows.append([has_oracle, count, *times])
        print_table(["an oracle", "changes a commit", "without the plugin, ms", "with it, ms", "ratio"], rows)
        for driver in drivers:
            driver.close()


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], pairs=200)
    for name in args.networks:
        roads = network(name)
        with loaded(roads, install_gds, plugin=True) as sandbox:
            lookups(sandbox, roads, args.pairs)
    commits(grid(30))
