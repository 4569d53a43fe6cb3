"""Edits in place, held to the slow reference. The feed's own words are tested in `plugin/test_feed.py`."""

import math
import random
import threading
import tracemalloc
from collections import Counter

import numpy as np
import pytest

import neo4j_frp as frp
from neo4j_frp.database.catalog import BuildSpec
from neo4j_frp.database.read import working_snapshot
from neo4j_frp.database.read.changes import Edits
from neo4j_frp.database.read.reading import Reading
from neo4j_frp.database.read.snapshot import take_snapshot
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.working_copy import SPARE, WorkingCopy
from neo4j_frp.oracles.options import OracleOptions
from tests.reference import Case, random_case

ENGINES = list(SPARE)


class Network:
    """Nodes and relationships as a database has them. Each edit returns its changes, as the feed has them."""

    def __init__(self, case, rng):
        self.rng = rng
        self.projection = frp.Projection(weight="length", directed=case.directed)
        self.nodes = {id: {"id": key} for id, key in enumerate(case.nodes)}
        self.zones = {case.nodes.index(key) for key in case.zones}
        self.roads = {
            f"r{number}": {"from": case.nodes.index(u), "to": case.nodes.index(v), "length": weight}
            for number, (u, v, weight) in enumerate(case.edges)
        }
        self.weights = [0, 1, 7, math.inf, *(weight for _, _, weight in case.edges)]

    def snapshot(self):
        roads = self.roads.values()
        reading = Reading(
            node_ids=np.array(list(self.nodes), np.int64),
            node_keys=[node["id"] for node in self.nodes.values()],
            node_closed=np.array([bool(node.get("failed")) for node in self.nodes.values()], bool),
            zones=np.array(list(self.zones), np.int64),
            sources=np.array([road["from"] for road in roads], np.int64),
            targets=np.array([road["to"] for road in roads], np.int64),
            element_ids=np.array(list(self.roads), np.bytes_),
            weights=[road["length"] for road in roads],
            closed=np.array([bool(road.get("failed")) for road in roads], bool),
            relationship_keys=[],
            turn_statements={},
        )
        return take_snapshot(reading, self.projection)

    def working_copy(self, engine):
        return WorkingCopy.of(refresh.build(engine, OracleOptions(), self.snapshot()), self.projection)

    def spec(self, engine):
        return BuildSpec(
            self.projection, requested_engine=engine, options=OracleOptions(), chosen_engine=engine
        )

    def case(self):
        edges = []
        for road in self.roads.values():
            source, target = self.nodes[road["from"]], self.nodes[road["to"]]
            is_closed = any(each.get("failed") for each in (road, source, target))
            edges.append((source["id"], target["id"], math.inf if is_closed else road["length"]))
        keys = [node["id"] for node in self.nodes.values()]
        zones = tuple(self.nodes[id]["id"] for id in self.zones)
        return Case(keys, edges, self.projection.directed, zones)

    def set_road(self, id, name, value):
        self.roads[id][name] = value
        return [["r=", id, name, value]]

    def set_node(self, id, name, value):
        self.nodes[id][name] = value
        return [["n=", id, name, value]]

    def add_road(self, source, target):
        """Like Neo4j, it uses the ids of deleted ones again."""
        id = next(f"r{number}" for number in range(10**6) if f"r{number}" not in self.roads)
        self.roads[id] = {"from": source, "to": target}
        return [["+r", id, "ROAD", [source, target]], *self.set_road(id, "length", self._weight())]

    def add_junction(self):
        neighbours = self.rng.choices(list(self.nodes), k=self.rng.randrange(4))
        id = next(id for id in range(10**6) if id not in self.nodes)
        self.nodes[id] = {}
        changes = [["+n", id, f"node {id}", None], *self.set_node(id, "id", self._free_key())]
        for neighbour in neighbours:
            changes += self.add_road(*self.rng.sample([id, neighbour], 2))
        return changes

    def delete_road(self, id):
        del self.roads[id]
        return [["-r", id, None, None]]

    def delete_junction(self, id):
        roads = [name for name, road in self.roads.items() if id in (road["from"], road["to"])]
        del self.nodes[id]
        self.zones.discard(id)
        return [*(self.delete_road(road)[0] for road in roads), ["-n", id, None, None]]

    def edit(self):
        rng = self.rng
        node, other = rng.choices(list(self.nodes), k=2)
        edits = [
            lambda: self.set_node(node, "failed", rng.random() < 0.3),
            lambda: self.set_node(node, "id", self._free_key()),
            lambda: self.add_road(node, other),
            self.add_junction,
        ]
        if len(self.nodes) > 2 and rng.random() < 0.5:
            edits.append(lambda: self.delete_junction(node))
        if self.roads:
            id, road = rng.choice(list(self.roads.items()))
            edits += [
                lambda: self.set_road(id, "length", self._weight()),
                lambda: self.set_road(id, "length", self._weight()),
                lambda: self.set_road(id, "failed", rng.choice([True, False, None])),
                lambda: self.delete_road(id),
                lambda: self.delete_road(id) + self.add_road(road["from"], road["to"]),
            ]
        return rng.choice(edits)()

    def _weight(self):
        return self.rng.choice(self.weights)

    def _free_key(self):
        taken = {node.get("id") for node in self.nodes.values()}
        return self.rng.choice(
            [key for number in range(40) for key in (number, f"n{number}") if key not in taken]
        )


def after(working, changes):
    return working.after(Edits(working.snapshot.ids, working.snapshot.projection, changes))


def check_lookups(network, working):
    rng = network.rng
    case = network.case()
    ids = list(network.roads)
    queries = []
    for _ in range(4):
        s, t = rng.choices(case.nodes, k=2)
        failed_edges = rng.sample(range(len(ids)), min(len(ids), rng.randrange(3)))
        failed_nodes = rng.choices(case.nodes, k=rng.choice([0, 0, 1]))
        edges = [edge for position in failed_edges for edge in working.edges_of(ids[position])]
        route = working.oracle.route(s, t, edges, failed_nodes)
        if route is not None:
            names = working.snapshot.ids.element_ids(np.array(route.edges, np.int64))
            route = route._replace(edges=[ids.index(name) for name in names])
        case.check_route(route, s, t, failed_edges, failed_nodes)
        distance = case.expect(case.distance(s, t, failed_edges, failed_nodes))
        assert working.oracle.distance(s, t, edges, failed_nodes) == distance
        queries.append((s, t, edges, failed_nodes, distance))

        between = [(s, t)] if case.directed else [(s, t), (t, s)]
        parallel = {id for id, edge in zip(ids, case.edges, strict=True) if edge[:2] in between}
        assert (
            set(working.snapshot.ids.element_ids(np.array(working.edges_between(s, t), np.int64))) == parallel
        )
    *arguments, distances = map(list, zip(*queries, strict=True))
    assert working.oracle.distances(*arguments).tolist() == distances


def check_overlay(network, working, engine):
    overlay = working.overlay(
        lambda snapshot, last: refresh.for_analyses(network.spec(engine), snapshot, last)
    )
    fresh = network.snapshot()
    assert overlay.snapshot.graph.fingerprint == fresh.graph.fingerprint
    assert overlay.snapshot.node_ids.tolist() == fresh.node_ids.tolist()
    assert set(overlay.snapshot.element_ids[overlay.snapshot.closed]) == set(fresh.element_ids[fresh.closed])
    case = network.case()
    s, t = network.rng.choices(case.nodes, k=2)
    assert overlay.oracle.distance(s, t) == case.expect(case.distance(s, t))
    return overlay


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ["ties", "zeros", "floats", "closed", "undirected zeros", "zones"])
def test_random_edits_give_what_the_reference_gives(engine, kind):
    outcomes = Counter()
    for seed in range(12):
        case, rng = random_case(kind, seed, most_nodes=12)
        if kind == "zones":
            case.zones = tuple(case.nodes[::4])
        network = Network(case, rng)
        working = network.working_copy(engine)
        for step in range(20):
            changes = [change for _ in range(rng.choice([1, 1, 4])) for change in network.edit()]
            edited = after(working, changes)
            outcomes["in place" if edited else "refused"] += 1
            if edited is None:
                edits = Edits(working.snapshot.ids, network.projection, changes)
                assert (
                    working.snapshot.sorted(edits).graph.fingerprint == network.snapshot().graph.fingerprint
                )
            working = edited or network.working_copy(engine)
            check_lookups(network, working)
            if step % 5 == 0:
                overlay = check_overlay(network, working, engine)
                if overlay.has_deletions and overlay.engine == engine:
                    working = WorkingCopy.of(overlay, network.projection) or working
    assert outcomes["in place"] > (1 if kind == "zones" else 10) * outcomes["refused"]


@pytest.mark.parametrize("seed", range(6))
def test_after_changes_to_roads_alone_the_graph_is_not_sorted_again(seed, count_calls):
    network = Network(*random_case("wide", seed, most_nodes=8))
    working = network.working_copy("search")
    full_sorts = count_calls("take_snapshot", working_snapshot)
    for id, road in list(network.roads.items()):
        changes = network.set_road(id, "length", network.rng.randrange(1000))
        if network.rng.random() < 0.3:
            changes += network.delete_road(id)
            if network.rng.random() < 0.5:
                changes += network.add_road(road["from"], road["to"])
        after(working, changes)
        snapshot = check_overlay(network, working, "search").snapshot
        rows = zip(snapshot.element_ids.tolist(), snapshot.graph.weight.tolist(), strict=True)
        assert {id.decode(): weight for id, weight in rows} == {
            id: road["length"] for id, road in network.roads.items()
        }
    assert not full_sorts


@pytest.fixture
def line():
    """0 -> 1 -> 2 -> 3, where each road weighs 5."""
    return Network(Case([0, 1, 2, 3], [(0, 1, 5), (1, 2, 5), (2, 3, 5)]), random.Random(0))


@pytest.mark.parametrize(
    "change",
    [
        ["r=", "r1", "length", -1],
        ["r=", "r1", "length", None],
        ["r=", "r1", "length", "far"],
        ["r=", "r1", "length", True],
        ["r=", "r1", "length", math.nan],
        ["r=", "r1", "length", 2**53],
        ["n=", 1, "id", 2],
        ["n=", 1, "id", None],
        ["n=", 1, "id", 0.5],
        ["+n", 9, "a node without a key", None],
        ["+r", "a road without a weight", "ROAD", [0, 3]],
    ],
    ids=str,
)
def test_what_needs_checking_or_potentials_is_refused_and_changes_nothing(line, change):
    working = line.working_copy("search")
    assert after(working, [["r=", "r0", "length", 1], change]) is None
    assert working.oracle.distance(0, 3, [], []) == 15


def test_a_relationship_that_is_made_again_takes_no_spare_row(line):
    working = line.working_copy("search")
    for _ in range(3 * SPARE["search"]):
        assert after(working, line.delete_road("r1")) is working
        assert after(working, line.add_road(1, 2)) is working
    assert not working.snapshot.has_grown
    check_lookups(line, working)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_slow_lookup_keeps_its_state_and_holds_up_no_edit(line, engine):
    working = line.working_copy(engine)
    with working:
        later = after(working, [["r=", "r0", "length", 1], ["-r", "r2", None, None], ["n=", 2, "id", "two"]])
        assert (working.oracle.distance(0, 3, [], []), working.edges_of("r2")) == (15, [2])
    assert (later.oracle.distance(0, "two", [], []), later.edges_of("r2")) == (6, [])
    assert after(later, [["r=", "r0", "length", 2]]) is later


@pytest.mark.parametrize("engine", ENGINES)
def test_lookups_see_each_commit_whole(line, engine):
    latest = [line.working_copy(engine)]
    seen = set()
    done = threading.Event()

    def look():
        while not done.is_set():
            working = latest[0]
            with working:
                seen.add(working.oracle.distance(0, 1, [], []) + working.oracle.distance(1, 3, [], []))

    readers = [threading.Thread(target=look) for _ in range(2)]
    for reader in readers:
        reader.start()
    for step in range(100):
        latest[0] = after(
            latest[0], [["r=", "r0", "length", step % 10], ["r=", "r2", "length", 10 - step % 10]]
        )
    done.set()
    for reader in readers:
        reader.join()
    assert seen == {15}


def test_an_edit_that_is_interrupted_gives_no_answer(line, monkeypatch):
    working = line.working_copy("search")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(working.oracle.inner, "_set_weights", interrupt)
    with pytest.raises(KeyboardInterrupt):
        after(working, [["r=", "r0", "length", 1]])
    with pytest.raises(frp.DatabaseError, match="Ask again"), working:
        pass


@pytest.mark.parametrize("engine", ENGINES)
def test_no_edit_makes_an_array_of_the_graphs_size(engine):
    count = 30_000
    roads = [(node, node + 1, 5) for node in range(count)]
    network = Network(Case(list(range(count + 1)), []), random.Random(0))
    network.roads = {f"r{u}": {"from": u, "to": v, "length": weight} for u, v, weight in roads}
    working = network.working_copy(engine)
    after(working, network.set_road("r0", "length", 4))  # loads the kernels
    working.oracle.distance(0, 1, [], [])
    commits = [
        network.set_road("r7", "length", 1),
        network.set_road("r8", "length", 9),
        network.set_road("r9", "failed", True),
        network.set_node(20, "failed", True),
        network.delete_road("r30"),
        network.add_road(40, 41),
        network.add_road(0, count),
        [["+n", -1, "new", None], ["n=", -1, "id", "new"], *network.add_road(50, -1)],
        network.delete_junction(60),
    ]
    tracemalloc.start()
    try:
        for changes in commits:
            assert after(working, changes) is working
            working.oracle.distance(0, 9, [], [])
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < count
    assert working.oracle.distance(0, 9, [], []) == 44
