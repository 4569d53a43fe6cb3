"""Lookups through Neo4j against GDS 2.13, while a second client commits ten changes a second."""

import itertools
import multiprocessing
import random
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from pathlib import Path

import numpy as np

import neo4j_frp as frp
from benchmarks.common import arguments, connected_pairs, network, print_table, timed
from benchmarks.database import PROJECTION, loaded, open_driver
from neo4j_frp.sandbox import Access, jars
from neo4j_frp.sandbox.release import LTS

BLOCK = 25  # queries a turn
WARM_UPS = 10  # passes over the pairs, until the server has compiled its hot paths
GDS = [f"org.neo4j.gds:{name}:2.13.9" for name in ("proc", "opengds-extension", "open-write-services")]
PROJECT = """MATCH (a:Junction)-[r:ROAD]->(b)
    RETURN gds.graph.project('g', a, b, {relationshipProperties: {length: r.length, id: toFloat(id(r))}})"""
DIJKSTRA = """MATCH (a:Junction {id: $s}), (b:Junction {id: $t})
    CALL gds.shortestPath.dijkstra.stream(
        $graph, {sourceNode: a, targetNode: b, relationshipWeightProperty: 'length'})
    YIELD totalCost RETURN totalCost"""
WITHOUT = """MATCH ()-[r]->() WHERE elementId(r) = $id
    CALL gds.graph.filter('less', 'g', '*', 'r.id <> ' + id(r) + '.0') YIELD graphName RETURN graphName"""
SET = "MATCH ()-[r]->() WHERE elementId(r) = $id SET r.failed = $failed"
SLOW_DOWN = "MATCH (:Junction {id: $key})-[r:ROAD]->() WITH r LIMIT 1 SET r.length = r.length + 1"


def install_gds(sandbox: Path) -> None:
    """Its jars go in `plugins`, less those that the server has."""

    def artifact(jar: Path) -> str:
        return jar.name.rpartition("-")[0]

    (sandbox / "plugins").mkdir(parents=True)
    (sandbox / "conf").mkdir()
    (sandbox / "sandbox.lock").touch()
    (sandbox / "conf" / "neo4j.conf").write_text("dbms.security.procedures.unrestricted=gds.*\n")
    present = set(map(artifact, jars.server_jars(LTS).iterdir()))
    with tempfile.TemporaryDirectory() as work:
        jars.fetch_jars(GDS, Path(work))
        for jar in Path(work, "lib").iterdir():
            if "2.13.9" in jar.name or artifact(jar) not in present:
                shutil.copy(jar, sandbox / "plugins")


def slow_roads_down(access: Access, keys: list[int], stop: Event) -> None:
    with open_driver(access) as driver:
        for key in itertools.cycle(keys):
            if stop.wait(0.095):
                return
            driver.execute_query(SLOW_DOWN, key=key)


@contextmanager
def traffic(access: Access, graph: frp.Graph) -> Iterator[None]:
    """A second client, in a process of its own."""
    keys = graph.keys.of(np.random.default_rng(4).choice(graph.tail, 20_000))
    processes = multiprocessing.get_context("spawn")
    stop = processes.Event()
    writer = processes.Process(target=slow_roads_down, args=(access, keys, stop))
    writer.start()
    try:
        yield
    finally:
        stop.set()
        writer.join()
    assert writer.exitcode == 0


def measure(graph: frp.Graph, count: int) -> list[list[str]]:
    with loaded(graph, install_gds) as access, open_driver(access) as driver:

        def run(query: str, **parameters: object) -> object:
            with driver.session(database="neo4j") as session:
                return next(iter(session.run(query, parameters).value()), np.inf)

        def gds_without(id: str, s: int, t: int) -> object:
            run(WITHOUT, id=id)
            distance = run(DIJKSTRA, graph="less", s=s, t=t)
            run("CALL gds.graph.drop('less') YIELD graphName RETURN graphName")
            return distance

        run(PROJECT)
        db, pairs, rng = frp.connect(driver), connected_pairs(graph, count), random.Random(5)
        live, roads = db.build("roads", PROJECTION), db.oracle("roads", max_staleness=60)
        closing = {pair: rng.choice(live.route(*pair).edges) for pair in pairs}
        names = ("GDS Dijkstra, no failure", "GDS filter and Dijkstra", "live, quiet", "max_staleness=60")
        plain, filtered, quiet, ours = times = [[] for _ in names]
        for _ in range(WARM_UPS):
            quiet[:] = [timed(live.distance, s, t, [id])[0] for (s, t), id in closing.items()]
        for s, t in pairs:
            assert live.distance(s, t) == run(DIJKSTRA, graph="g", s=s, t=t)
        for (s, t), id in itertools.islice(closing.items(), 10):
            seconds, distance = timed(gds_without, id, s, t)
            filtered.append(seconds)
            assert distance == live.distance(s, t, [id])

        def after_closing(pair: tuple) -> float:
            run(SET, id=closing[pair], failed=True)
            seconds, route = timed(roads.route, *pair)
            assert route is None or closing[pair] not in route.edges
            run(SET, id=closing[pair], failed=None)
            return seconds

        with traffic(access, graph):
            for pair in pairs * WARM_UPS:
                after_closing(pair)
            for start in [*range(0, count, BLOCK)] * 3:
                block = pairs[start : start + BLOCK]
                plain += [timed(run, DIJKSTRA, graph="g", s=s, t=t)[0] for s, t in block]
                ours += map(after_closing, block)
    rows = []
    for name, each in zip(names, times, strict=True):
        spread = (f"{1e3 * seconds:,.1f}" for seconds in (np.mean(each), *np.percentile(each, [50, 99])))
        rows.append([name, *spread, f"{np.mean(plain) / np.mean(each):.2f}x"])
    return rows


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], pairs=150)
    for name in args.networks:
        print_table(
            [name, "mean, ms", "median", "p99", "vs GDS Dijkstra"], measure(network(name), args.pairs)
        )
