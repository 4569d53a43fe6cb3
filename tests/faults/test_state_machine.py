"""Edits, closures, lookups, write-backs and restarts in a seeded order, held to the reference."""

import math
import random
import shutil

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt import retries
from tests.database.town import PROJECTION, add_roads
from tests.faults.stored import table_of, take_steps, traces
from tests.reference import Case

LINK = "MATCH ()-[r]->() WHERE elementId(r) = $id"


class Machine:
    def __init__(self, access, cypher, cache, seed):
        self.access, self.cypher, self.cache, self.rng = access, cypher, cache, random.Random(seed)
        self.nodes, self.links, self.closed, self.db = list(range(7)), {}, set(), None
        add_roads(cypher, [], self.nodes)
        for _ in range(20):
            self.add_link()
        self.restart_client()
        self.build()

    def case(self):
        shut = self.closed.intersection
        edges = [(u, v, math.inf if shut((id, u, v)) else w) for id, (u, v, w) in self.links.items()]
        return Case(self.nodes, edges)

    def some_link(self):
        return self.rng.choice(list(self.links))

    def add_link(self):
        link = (*self.rng.choices(self.nodes, k=2), self.rng.randint(0, 6))
        (id,) = add_roads(self.cypher, [link])
        self.links[id] = link
        self.closed.discard(id)

    def delete_link(self):
        if len(self.links) > 12:
            self.cypher(f"{LINK} DELETE r", id=(id := self.some_link()))
            del self.links[id]

    def add_node(self):
        self.nodes.append(len(self.nodes))
        add_roads(self.cypher, [], self.nodes[-1:])

    def reprice(self):
        id, weight = self.some_link(), self.rng.randint(0, 9)
        self.cypher(f"{LINK} SET r.length = $weight", id=id, weight=weight)
        self.links[id] = (*self.links[id][:2], weight)

    def close_or_reopen(self):
        id = self.rng.choice(
            [self.some_link(), self.some_link(), self.rng.choice(self.nodes), *self.closed & {*self.nodes}]
        )
        self.closed ^= {id}
        match = LINK if isinstance(id, str) else "MATCH (r:Junction {id: $id})"
        self.cypher(f"{match} SET r.failed = $failed", id=id, failed=id in self.closed)

    def look_up(self):
        (s, t), ids = self.rng.sample(self.nodes, 2), list(self.links)
        edges, nodes = (
            self.rng.sample(ids, self.rng.randint(0, 2)),
            self.rng.sample(self.nodes, self.rng.randint(0, 1)),
        )
        route = self.db.oracle("roads").route(s, t, edges, nodes)
        numbered = route and route._replace(edges=list(map(ids.index, route.edges)))
        self.case().check_route(numbered, s, t, list(map(ids.index, edges)), nodes)

    def write(self):
        (s, t), case = self.rng.sample(self.nodes, 2), self.case()
        with pytest.MonkeyPatch.context() as patch:
            if self.rng.random() < 0.3:
                take_steps(patch)
            route = self.db.oracle("roads").write_replacement_paths(s, t, faults=self.rng.randint(1, 2)).route
        ((stops, rows),) = table_of(self.cypher)
        edges = list(map(list(self.links).index, route.edges)) if route else []
        case.check_route(route and frp.Route(route.distance, stops, edges), s, t)
        assert [(*row[:2], row[4] if row[3] else math.inf) for row in rows] == [
            (*case.edges[edge][:2], case.distance(s, t, [edge])) for edge in edges
        ]

    def build(self):
        self.db.build("roads", PROJECTION, self.rng.choice(["search", "hierarchy", "hierarchy"]))

    def drop_and_build(self):
        self.db.drop("roads")
        assert traces(self.cypher) == {}
        self.build()

    def restart_client(self):
        if self.db:
            self.db.close()
        if self.rng.random() < 0.5:
            shutil.rmtree(self.cache, ignore_errors=True)
        self.db = frp.connect(self.access.uri, (self.access.username, self.access.password))

    def run(self, steps):
        often = [self.look_up] * 5 + [self.write, self.reprice, self.close_or_reopen, self.add_link] * 2
        seldom = [self.add_node, self.build, self.drop_and_build, self.restart_client, self.restart_client]
        for step in self.rng.choices([*often, self.delete_link] * 3 + seldom, k=steps):
            step()


def test_a_long_random_history(frail, access, cypher, cache_folder, monkeypatch):
    machine = Machine(access, cypher, cache_folder, seed=9)
    machine.run(150)
    frail.kill()
    monkeypatch.setattr(retries, "PATIENCE", 1)
    with pytest.raises(frp.DatabaseError, match="Cannot reach"):
        machine.look_up()
    monkeypatch.setattr(retries, "PATIENCE", 45)
    frail.start()
    machine.run(100)
    machine.drop_and_build()
    machine.db.close()
