"""What the first call from Cypher costs after each kind of commit, with its answers checked."""

import random
import time
from collections.abc import Callable, Iterator

import neo4j
import numpy as np

import neo4j_frp as frp
from benchmarks.common import Scipy, arguments, connected_pairs, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.plugin import BUILD, run

ENDS = "MATCH (a:Junction {id: $s}), (b:Junction {id: $t})"
DISTANCE = f"{ENDS} RETURN frp.distance('roads', a, b)"
TABLE = f"""{ENDS} CALL frp.replacementPaths.stream('roads', {{sourceNode: a, targetNode: b}})
    YIELD index RETURN count(index)"""
ALL_ROADS = "MATCH (a:Junction)-[r:ROAD]->(b:Junction) RETURN elementId(r), a.id, b.id, r.length"
SET_ROADS = """UNWIND $rows AS row MATCH ()-[r]->() WHERE elementId(r) = row[0]
    SET r.length = row[1], r.failed = row[2]"""
DELETE_ROAD = "MATCH ()-[r]->() WHERE elementId(r) = $id DELETE r"
ADD_ROADS = """FOREACH (key IN $junctions | CREATE (:Junction {id: key}))
    WITH 1 AS once UNWIND $rows AS row MATCH (a:Junction {id: row[0]}), (b:Junction {id: row[1]})
    CREATE (a)-[r:ROAD {length: row[2]}]->(b) RETURN collect(elementId(r))"""
MENDING_SECONDS = 12  # to wait for the background build, so that it disturbs no other row


class Roads:
    """Changes the database, and keeps its own account of what that holds. Each change returns its seconds."""

    def __init__(self, driver: neo4j.Driver) -> None:
        self.driver = driver
        self.rng = random.Random(0)
        with driver.session(database="neo4j") as session:
            rows = session.run(ALL_ROADS).values()
        self.ends = {id: (source, target) for id, source, target, _ in rows}
        self.lengths = {id: length for id, _, _, length in rows}
        self.closed: set[str] = set()
        self.ids = list(self.ends)
        self.next_key = max(source for source, _ in self.ends.values()) + 1

    def graph(self) -> frp.Graph:
        sources, targets = zip(*self.ends.values(), strict=True)
        lengths = [np.inf if id in self.closed else self.lengths[id] for id in self.ends]
        return frp.Graph.from_edges(sources, targets, np.array(lengths))

    def scale(self, id: str, factor: float) -> float:
        self.lengths[id] = int(self.lengths[id] * factor)
        return self._write([id])

    def close(self, id: str) -> float:
        self.closed.add(id)
        return self._write([id])

    def delete(self, id: str) -> float:
        del self.ends[id]
        return timed(run, self.driver, DELETE_ROAD, id=id)[0]

    def mix(self, first: str, count: int) -> float:
        """That road and random others get cheaper or dearer, and one in twenty closes or reopens."""
        ids = {first, *self.rng.sample(self.ids, count - 1)} & self.ends.keys()
        for id in ids:
            if self.rng.random() < 0.05:
                self.closed ^= {id}
            else:
                self.lengths[id] = int(self.lengths[id] * 2 ** self.rng.uniform(-1, 1))
        return self._write(list(ids))

    def add_parallel(self, id: str) -> float:
        return self._add([], [[*self.ends[id], self.lengths[id] // 2]])

    def add_junction(self, neighbours: list[int]) -> float:
        key = self.next_key
        self.next_key += 1
        rows = [[key, neighbour, 10] for neighbour in neighbours]
        rows += [[neighbour, key, 10] for neighbour in neighbours]
        return self._add([key], rows)

    def _add(self, junctions: list[int], rows: list[list[int]]) -> float:
        seconds, ids = timed(run, self.driver, ADD_ROADS, junctions=junctions, rows=rows)
        for id, (source, target, length) in zip(ids, rows, strict=True):
            self.ends[id] = (source, target)
            self.lengths[id] = length
        return seconds

    def _write(self, ids: list[str]) -> float:
        rows = [[id, self.lengths[id], True if id in self.closed else None] for id in ids]
        return timed(run, self.driver, SET_ROADS, rows=rows)[0]


def measure(
    roads: Roads,
    live: frp.LiveOracle,
    pairs: list[tuple[int, int]],
    change: Callable[[frp.Route], float],
    *,
    query: str = DISTANCE,
    pause: float = 0,
) -> list[str]:
    """Each change is made on the route of the pair that is then asked for."""
    driver = roads.driver
    samples = []
    for s, t in pairs:
        route = live.route(s, t)
        if route is None or len(route.edges) < 8:
            continue
        empty = np.median([timed(run, driver, "RETURN 1")[0] for _ in range(20)])
        commit = change(route)
        call, _ = timed(run, driver, query, s=s, t=t)
        answer = run(driver, DISTANCE, s=s, t=t)
        samples.append((commit, call, empty))
        asked = (s, t, np.inf if answer is None else answer)
        time.sleep(pause)
    s, t, answer = asked
    assert answer == Scipy(roads.graph()).distance(s, t)

    commit, call, empty = np.array(samples).T
    return [
        f"{len(samples)}",
        f"{1e3 * np.median(commit):,.1f}",
        f"{1e3 * np.median(call):,.1f}",
        f"{1e3 * call.max():,.1f}",
        f"{np.median(call / empty):,.1f}",
        f"{np.median(call / commit):.2f}",
    ]


def table(driver: neo4j.Driver, graph: frp.Graph, count: int) -> None:
    run(driver, BUILD)
    roads = Roads(driver)
    pairs = connected_pairs(graph, count)

    def middle(route: frp.Route) -> str:
        return route.edges[len(route.edges) // 2]

    def short_cut(route: frp.Route, roads_count: int) -> float:
        start = len(route.nodes) // 2
        return roads.add_junction(route.nodes[max(0, start - roads_count) : start + roads_count : 2])

    with frp.connect(driver) as db:
        live = db.oracle("roads")
        for s, t in pairs * (4000 // count):  # until the server has compiled its hot paths
            run(driver, DISTANCE, s=s, t=t)
            run(driver, "RETURN 1")
        for _ in range(300):
            roads.mix(roads.rng.choice(roads.ids), 2)
            run(driver, DISTANCE, s=s, t=t)

        def row(name: str, change: Callable[[frp.Route], float], times: int = count, **more: object) -> list:
            return [name, *measure(roads, live, roads.rng.sample(pairs, times), change, **more)]

        def rows() -> Iterator[list]:
            yield row("nothing", lambda _: np.nan)
            yield row("one weight lowered", lambda route: roads.scale(middle(route), 0.5))
            yield row("one weight raised", lambda route: roads.scale(middle(route), 3))
            yield row("one relationship closed", lambda route: roads.close(middle(route)))
            run(driver, TABLE, s=s, t=t)  # loads the kernels
            yield row("nothing, for a table", lambda _: np.nan, 9, query=TABLE)
            yield row("a closure, then a table", lambda route: roads.close(middle(route)), 9, query=TABLE)
            yield row("one relationship deleted", lambda route: roads.delete(middle(route)))
            yield row("a deletion, then a table", lambda route: roads.delete(middle(route)), 9, query=TABLE)
            yield row("100 mixed changes", lambda route: roads.mix(middle(route), 100))
            yield row("20,000 mixed changes", lambda route: roads.mix(middle(route), 20_000), 9)
            yield row("a parallel relationship", lambda route: roads.add_parallel(middle(route)), 5, pause=4)
            yield row("a junction with 8 roads", lambda route: short_cut(route, 4), 5, pause=MENDING_SECONDS)
            yield row("a junction with 200", lambda route: short_cut(route, 100), 2, pause=MENDING_SECONDS)

        header = ["times", "commit, ms", "call, ms", "worst", "in round trips", "in commits"]
        print_table(["the first call after", *header], rows())


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], pairs=50)
    for name in args.networks:
        city = network(name)
        with loaded(city, plugin=True) as access, open_driver(access) as connection:
            table(connection, city, args.pairs)
