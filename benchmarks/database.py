"""Through a real Neo4j, in a sandbox of its own: what a build costs, and what being live adds."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.common import (
    arguments,
    connected_pairs,
    in_new_process,
    network,
    peak_bytes,
    print_table,
    timed,
)
from neo4j_frp.database.write.importer import import_graph
from neo4j_frp.sandbox import Access, Sandbox

PROJECTION = frp.Projection(label="Junction", key="id", type="ROAD", weight="length")
ONE_BY_ONE = "MATCH (a:Junction)-[r:ROAD]->(b:Junction) RETURN a.id, b.id, r.length, elementId(r)"


def open_driver(access: Access) -> neo4j.Driver:
    auth = (access.username, access.password)
    return neo4j.GraphDatabase.driver(access.uri, auth=auth, notifications_min_severity="OFF")


@contextmanager
def loaded(
    graph: frp.Graph, prepare: Callable[[Path], None] = lambda folder: None, *, plugin: bool = False
) -> Iterator[Access]:
    """A Neo4j 5.26 that holds the graph, and a cache folder, both gone afterwards."""
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, FRP_CACHE_DIR=f"{folder}/cache"):
        sandbox = Sandbox(Path(folder, "neo4j"))
        try:
            prepare(sandbox.folder)
            access = sandbox.start("5.26", plugin=plugin)
            with open_driver(access) as driver:
                server = frp.connect(driver)._store.server
                import_graph(server, graph, label="Junction", key="id", type="ROAD", weight="length")
            yield access
        finally:
            sandbox.stop()


def builds(access: Access, repeats: int) -> tuple[float, int]:
    with open_driver(access) as driver:
        seconds = [timed(frp.connect(driver).build, "roads", PROJECTION, "search")[0] for _ in range(repeats)]
    return float(np.median(seconds)), peak_bytes()


def measure(graph: frp.Graph, repeats: int) -> list[str]:
    with loaded(graph) as access, open_driver(access) as driver:

        def records(query: str) -> int:
            with driver.session(database="neo4j") as session:
                return sum(1 for _ in session.run(query))

        plain = np.median([timed(records, ONE_BY_ONE)[0] for _ in range(repeats)])
        build, peak = in_new_process(builds, access, repeats)

        # Neighbours, so that the search itself is short and the difference is not lost in its noise.
        live = frp.connect(driver).oracle("roads")
        local = frp.build_oracle(graph, "search")
        ((s, t),) = connected_pairs(graph, 1)
        near = local.route(s, t).nodes[3]
        failed = live.route(s, t).edges[-1:]
        local_failed = local.route(s, t).edges[-1:]
        calls = [
            lambda: records("RETURN 1"),
            lambda: live.distance(s, near, failed),
            lambda: local.distance(s, near, local_failed),
        ]
        samples = [[timed(call)[0] for call in calls] for _ in range(3000)]
        trip, with_live, without = np.median(samples[1000:], axis=0)

        driver.execute_query("MATCH ()-[r]->() WHERE elementId(r) IN $ids SET r.failed = true", ids=failed)
        after_commit = timed(live.distance, s, near)[0]
    return [
        f"{plain:.1f}",
        f"{build:.2f}",
        f"{plain / build:.1f}x",
        f"{peak / 1e6:.0f}",
        f"{1e3 * trip:.2f}",
        f"{(with_live - without) / trip:.2f}",
        f"{after_commit:.2f}",
    ]


if __name__ == "__main__":
    args = arguments(__doc__, repeats=5)
    header = ["network", "one record each, s", "`db.build`, s", "speed-up", "peak MB"]
    header += ["round trip, ms", "live adds, round trips", "lookup after a closure, s"]
    print_table(header, [[name, *measure(network(name), args.repeats)] for name in args.networks])
