import math
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.oracles import budget
from neo4j_frp.oracles.hierarchy import shape
from neo4j_frp.oracles.planner import class_of
from tests.database.town import PROJECTION, add_roads, road
from tests.reference import Case, random_case


def test_lookups_speak_in_keys_and_element_ids(roads, ids, cypher):
    assert roads.route("A", "E") == (7, list("ABCDE"), ids[:4])
    ((relationship,),) = cypher(f"{road('A', 'B')} RETURN r")
    for failed in (ids[0], ("A", "B"), relationship):
        assert roads.distance("A", "E", failed_edges=[failed]) == 10
    assert roads.route("A", "E", failed_nodes=["C"]).edges == [ids[0], ids[6], ids[3]]
    assert (roads.distance("E", "A"), roads.route("E", "A")) == (math.inf, None)
    assert roads.distances(["A", "A"], ["E", "D"], [[ids[0]], []], [[], ["C"]]).tolist() == [10, 7]


@pytest.mark.parametrize(
    ("edit", "distance", "refits"),
    [
        (f"{road('B', 'C')} SET r.failed = true", 10, 0),
        (f"{road('B', 'C')} SET r.failed = false", 7, 0),
        (f"{road('B', 'C')} SET r.length = 2.5", 7.5, 0),
        (f"{road('D', 'E')} SET r.length = Infinity", math.inf, 0),
        (f"{road('B', 'C')} DELETE r", 10, 0),
        ("MATCH (n {id: 'B'}) SET n.failed = true", 10, 0),
        ("MATCH (n {id: 'B'}) DETACH DELETE n", 10, 0),
        ("MATCH ()-[r]->() DELETE r", math.inf, 0),
        ("CREATE (:Unrelated)", 7, 0),
        (f"{road('B', 'D')} SET r.length = -1", 3, 1),
        ("MATCH (d {id: 'D'}), (e {id: 'E'}) CREATE (d)-[:ROAD {length: 2}]->(e)", 6, 1),
    ],
)
@pytest.mark.parametrize("engine", ["search", "hierarchy"])
def test_each_change_is_seen_and_costs_what_it_must(
    db, ids, cypher, count_calls, engine, edit, distance, refits
):
    roads = db.build("roads", PROJECTION, engine)
    builds, refitted = count_calls("plan_oracle"), count_calls("_refitted", class_of(engine))
    assert roads.distance("A", "E") == 7
    cypher(edit)
    assert (roads.distance("A", "E"), len(refitted), builds) == (distance, refits, [])
    assert roads._network.freeze().overlay.oracle.engine == engine


def before_each_ordering(monkeypatch, action):
    order = shape.contraction_order

    def act_and_order(*args):
        action()
        return order(*args)

    monkeypatch.setattr(shape, "contraction_order", act_and_order)


@pytest.mark.parametrize("cause", ["new node", "lost cache"])
def test_a_lookup_never_waits_for_an_order(db, ids, cypher, driver, monkeypatch, tmp_path, cause):
    roads = db.build("roads", PROJECTION, "hierarchy")
    released = threading.Event()
    before_each_ordering(monkeypatch, lambda: released.wait(60))
    if cause == "lost cache":
        monkeypatch.setenv("FRP_CACHE_DIR", str(tmp_path / "empty"))
        roads = frp.connect(driver).oracle("roads")
    else:
        add_roads(cypher, [("E", "F", 1)])
    assert (roads.distance("A", "E"), roads._network.freeze().overlay.oracle.engine, roads.engine) == (
        7,
        "search",
        "hierarchy",
    )

    add_roads(cypher, [("A", "G", 1), ("G", "E", 1)])  # so the order in the making is out of date
    assert roads.distance("A", "E") == 2
    released.set()
    roads._network.sync.wait()
    assert (roads.distance("A", "E"), roads._network.freeze().overlay.oracle.engine) == (2, "hierarchy")
    assert frp.connect(driver).oracle("roads")._network.freeze().overlay.oracle.engine == "hierarchy"


def test_an_order_that_no_longer_fits_leaves_search(db, ids, cypher, monkeypatch, caplog):
    roads = db.build("roads", PROJECTION, "hierarchy", memory_limit="1GB")
    monkeypatch.setattr(class_of("hierarchy"), "bytes_needed", lambda *_: 2**31)
    for key in "FG":
        add_roads(cypher, [("E", key, 1)])
        assert roads.distance("A", key) == 8
        roads._network.sync.wait()
    assert caplog.text.count("answers more slowly") == 1


@pytest.mark.parametrize(("cause", "said"), [("no free memory", "are free"), ("a crash", "MemoryError")])
def test_a_failed_rebuild_warns_and_backs_off_until_it_succeeds(
    db, ids, cypher, monkeypatch, caplog, cause, said
):
    roads = db.build("roads", PROJECTION, "hierarchy")

    def look_up(*, pause_is_over):
        if pause_is_over:
            roads._network.sync._rebuild._not_before = 0
        assert roads.distance("A", "F") == 8
        roads._network.sync.wait()

    with monkeypatch.context() as patch:
        if cause == "a crash":
            patch.setattr(shape, "contraction_order", Mock(side_effect=MemoryError))
        else:
            patch.setattr(budget, "free_memory", lambda: 100_000)
        add_roads(cypher, [("E", "F", 1)])
        for over in (False, False, True, False, True):
            look_up(pause_is_over=over)
    assert re.findall(f"{said}.* tried again in ([0-9]+) s", caplog.text) == ["10", "20", "40"]
    assert (roads._network.sync.failed_rebuilds, roads._network.sync.on_search) == (3, True)
    look_up(pause_is_over=True)
    assert roads._network.freeze().overlay.oracle.engine == "hierarchy"


def test_a_graph_that_outgrows_each_order_is_not_ordered_without_end(db, ids, cypher, monkeypatch, caplog):
    roads = db.build("roads", PROJECTION, "hierarchy")
    keys = iter("FGHIJK")

    def grow():
        key = next(keys)
        add_roads(cypher, [("E", key, 1)])
        assert roads.distance("A", key) == 8

    before_each_ordering(monkeypatch, grow)
    grow()
    roads._network.sync.wait()
    assert (next(keys), caplog.text.count("changes faster than")) == ("I", 1)


def test_reopening_what_was_closed_at_build_is_no_rebuild(db, ids, cypher, count_calls):
    cypher(f"{road('A', 'B')} SET r.failed = true")
    roads = db.build("roads", PROJECTION)
    builds = count_calls("plan_oracle")
    assert roads.distance("A", "E", [ids[0]]) == 10
    cypher(f"{road('A', 'B')} REMOVE r.failed")
    roads.write_replacement_paths("A", "E")
    assert (roads.distance("A", "E"), builds) == (7, [])


def test_with_nothing_committed_a_lookup_is_one_round_trip(roads, count_calls):
    roads.distance("A", "E")
    sessions = count_calls("_session", Server)
    roads.distance("A", "E", [("A", "B")])
    assert len(sessions) == 1


def test_threads_after_a_commit_all_see_it(roads, cypher):
    with ThreadPoolExecutor(6) as pool:
        for length in (5, 2, 9):
            cypher(f"{road('D', 'E')} SET r.length = $length", length=length)
            assert set(pool.map(lambda _: roads.distance("A", "E"), range(12))) == {4 + length}


def test_a_closed_node_is_cut_off_from_itself(roads, cypher):
    cypher("MATCH (n {id: 'A'}) SET n.failed = true")
    assert roads.distances(["A", "B"], ["A", "B"]).tolist() == [math.inf, 0]
    assert roads.route("A", "A") is roads.replacement_paths("A", "A").route is None


def test_what_was_deleted_is_unknown(roads, ids, cypher):
    cypher(f"{road('B', 'C')} DELETE r")
    cypher("MATCH (n {id: 'X'}) DETACH DELETE n")
    for query in [("X", "E"), ("A", "X"), ("A", "E", [], ["X"]), ("A", "E", [("B", "C")])]:
        with pytest.raises(frp.NotFoundError):
            roads.distance(*query)
    for unknown in (ids[1], "nonsense", 0):
        with pytest.raises(frp.NotFoundError, match="no relationship"):
            roads.distance("A", "E", [unknown])


def test_bad_data_is_an_error_until_it_is_mended(roads, cypher):
    cypher(f"{road('B', 'C')} REMOVE r.length")
    for _ in range(2):
        with pytest.raises(frp.InputError, match="from 'B' to 'C' has no weight"):
            roads.distance("A", "E")
    cypher(f"{road('B', 'C')} SET r.length = 3")
    assert roads.distance("A", "E") == 8


@pytest.mark.parametrize("engine", ["search", "hierarchy", "bernstein-karger"])
@pytest.mark.parametrize("kind", ["zeros", "negative", "undirected", "floats"])
def test_random_edits_match_the_reference(db, cypher, kind, engine):
    start, rng = random_case(kind, 4, most_nodes=12)
    edges = dict(zip(add_roads(cypher, start.edges, start.nodes), start.edges, strict=True))
    roads = db.build("roads", PROJECTION.model_copy(update={"directed": start.directed}), engine)
    closed = set()
    for _ in range(40):
        id = rng.choice(list(edges))
        u, v, w = edges[id]
        match = "MATCH ()-[r]->() WHERE elementId(r) = $id"
        action = rng.choice(["toggle", "raise", "delete", "copy"])
        if action == "toggle":
            closed ^= {id}
            cypher(f"{match} SET r.failed = $failed", id=id, failed=id in closed)
        elif action == "raise":
            edges[id] = (u, v, w + 2)
            cypher(f"{match} SET r.length = r.length + 2", id=id)
        elif action == "delete" and len(edges) > 3:
            del edges[id]
            closed.discard(id)
            cypher(f"{match} DELETE r", id=id)
        else:
            edge = rng.choice(start.edges)
            edges[add_roads(cypher, [edge])[0]] = edge

        case, order = Case(start.nodes, list(edges.values()), start.directed), list(edges)
        s, t, failed = *rng.choices(start.nodes, k=2), rng.choice(order)
        table = roads.replacement_paths(s, t)
        for route in (roads.route(s, t, [failed]), table.detour([failed])):
            numbered = route and route._replace(edges=list(map(order.index, route.edges)))
            case.check_route(numbered, s, t, list(map(order.index, {failed, *closed})))
