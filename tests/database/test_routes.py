"""Storing many routes, and keeping them current."""

import math
import random

import pytest

import neo4j_frp as frp
from neo4j_frp.database.routes import keeper, lists
from neo4j_frp.database.routes.adding import RoutesToStore
from neo4j_frp.database.routes.route_set import RouteSet
from tests.database.routes import check_current, entries_by_route, stored
from tests.database.town import PROJECTION, add_roads, dump, road
from tests.reference import random_case

CIRCUITS = {"c1": ("A", "E"), "c2": ("B", "D"), "back": ("E", "A"), "stay": ("X", "X")}


def bookmark(db):
    return db._store.server.bookmark()


def watch(oracle):
    return oracle._network.route_keeper("frp", only_kept=False)


@pytest.fixture
def small_steps(monkeypatch):
    monkeypatch.setattr(lists, "MOST_RELATIONSHIPS", 2)


def test_routes_are_stored_as_the_design_says_and_drop_removes_all(db, cypher, ids):
    cypher("MATCH ()-[r]->() SET r.name = 'mine'")
    before = dump(cypher)[:2]
    roads = db.build("roads", PROJECTION)
    rows = roads.write_routes(CIRCUITS)
    assert rows == [
        ("c1", "A", "E", True, 7, 3, 1),
        ("c2", "B", "D", True, 3, 3, 0),
        ("back", "E", "A", False, math.inf, 0, 0),
        ("stay", "X", "X", True, 0, 0, 0),
    ]
    assert rows.to_pandas()["cut_count"].tolist() == [1, 0, 0, 0]
    assert cypher(f"{road('B', 'C')} RETURN r.frpRoutes, r.frpDeltas")[0] in (
        [["c1", "c2"], [3, 3]],
        [["c2", "c1"], [3, 3]],
    )
    assert cypher(f"{road('D', 'E')} RETURN r.frpRoutes, r.frpDeltas") == [[["c1"], [math.inf]]]
    assert check_current(cypher).keys() == CIRCUITS.keys()
    assert roads._network.stored_routes("frp") == sorted(rows)

    db.drop("roads")
    assert dump(cypher)[:2] == before
    assert cypher("SHOW INDEXES YIELD name WHERE name STARTS WITH 'frp_route' RETURN name") == []


@pytest.mark.parametrize("in_steps", [False, True])
def test_routes_come_and_go_without_the_others(roads, cypher, request, in_steps):
    if in_steps:
        request.getfixturevalue("small_steps")
    roads.write_routes({"c1": ("A", "E"), "c2": ("B", "D")})
    first = stored(cypher)["c1"]
    roads.write_routes([("c2", "X", "E"), ("it's `3`", "A", "D"), ("c4", "B", "E")], keep_current=True)
    routes = check_current(cypher)
    assert (routes["c1"], routes["c2"]["source"], routes["c2"]["keepCurrent"]) == (first, "X", True)

    assert roads.remove_routes(["c2", "c4", "unknown"]) == 2
    assert check_current(cypher).keys() == {"c1", "it's `3`"}
    assert roads.remove_routes(None) == 2
    assert (entries_by_route(cypher), cypher("MATCH (s:FrpRouteSet) RETURN s")) == ({}, [])


def test_bad_routes_and_taken_prefixes_write_nothing(db, roads, cypher):
    roads.write_routes({"c2": ("B", "D")})
    other = db.build("other", PROJECTION)
    cypher(f"{road('A', 'B')} SET r.frpRoutes = 'mine', r.busDeltas = [1.0]")
    before = dump(cypher)
    for routes, options, message in [
        ({"c1": ("A", "E")}, {}, "overwrite your own property 'frpRoutes'.* from 'A' to 'B'"),
        ({"c1": ("B", "E")}, {"prefix": "bus"}, "overwrite your own property"),
        ({"ok": ("B", "E"), "c1": ("A", "Q")}, {}, "The route 'c1'.*'Q'"),
        ({1: ("A", "E")}, {}, "must be text"),
        ({"c1": "A"}, {}, "a source and a target"),
        ([("c1", "A", "E"), ("c1", "B", "E")], {}, "Two routes are named"),
        ({"c1": ("B", "E")}, {"keep_current": "yes"}, "true or false"),
    ]:
        with pytest.raises(frp.InputError, match=message):
            roads.write_routes(routes, **options)
    with pytest.raises(frp.InputError, match="'roads' has routes under the prefix 'frp'"):
        other.write_routes({"c9": ("B", "E")})
    with pytest.raises(frp.InputError, match="cannot be stored"):
        roads.scenario(failed_nodes=["C"]).write_routes({"c9": ("B", "E")})
    assert dump(cypher) == before
    db.drop("roads")
    assert cypher(f"{road('A', 'B')} RETURN r.frpRoutes") == [["mine"]]


def test_entries_are_found_after_their_relationship_has_left_the_projection(roads, cypher):
    roads.write_routes(CIRCUITS)
    cypher("MATCH (n:Junction {id: 'C'}) REMOVE n:Junction")
    cypher("MATCH (r:FrpRoute {name: 'c2'}) DELETE r")
    roads.write_routes(CIRCUITS)
    assert check_current(cypher)["c1"]["nodes"] == ["A", "B", "D", "E"]


def test_interrupted_steps_are_mended_by_the_next_write(roads, cypher, small_steps, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(RouteSet, "save", interrupt)
        with pytest.raises(KeyboardInterrupt):
            roads.write_routes(CIRCUITS)
    assert entries_by_route(cypher).keys() == {"c1", "c2"}
    roads.write_routes({"c3": ("A", "C")})
    assert check_current(cypher).keys() == {"c3"}


def test_a_route_that_changes_before_it_is_stored_is_solved_again(roads, cypher, monkeypatch):
    store = RoutesToStore.store

    def after_a_deletion(self):
        cypher(f"{road('B', 'C')} DELETE r")
        return store(self)

    monkeypatch.setattr(RoutesToStore, "store", after_a_deletion)
    roads.write_routes(CIRCUITS)
    assert check_current(cypher)["c2"]["distance"] == 6


def test_a_keeper_rewrites_only_what_a_commit_affects_and_then_rests(db, cypher, monkeypatch):
    add_roads(cypher)
    add_roads(cypher, [("P", "Q", 1), ("P", "R", 1), ("R", "Q", 1), ("Q", "Z", 1)])
    roads = db.build("roads", PROJECTION)
    roads.write_routes({"town": ("A", "E"), "island": ("P", "Q")})
    watcher = watch(roads)
    assert watcher.catch_up() == (2, 2, [], 0)

    link = "MATCH (a:Junction {id: $a}), (b:Junction {id: $b}) CREATE (a)-[:ROAD {length: $length}]->(b)"
    for query, parameters, solved, written in [
        (f"{road('Q', 'Z')} SET r.length = 5", {}, 0, []),
        (f"{road('R', 'Q')} SET r.length = 5", {}, 1, ["island"]),  # on a detour
        (f"{road('B', 'C')} SET r.failed = true", {}, 1, ["town"]),
        (link, {"a": "A", "b": "D", "length": 100}, 0, []),
        (link, {"a": "A", "b": "C", "length": 5}, 1, ["town"]),  # it beats the route
        (link, {"a": "X", "b": "E", "length": 1000}, 1, ["town"]),  # it heals a cut
    ]:
        cypher(query, **parameters)
        assert watcher.catch_up() == (2, solved, written, 0), query
        check_current(cypher)

    monkeypatch.setattr(keeper, "SECONDS_BETWEEN_CONFIRMATIONS", 0)
    before = stored(cypher)["island"]
    watcher.catch_up()
    after = stored(cypher)["island"]
    assert (after["writtenAt"], after["confirmedAt"] > before["confirmedAt"]) == (before["writtenAt"], True)
    quiet = bookmark(db)
    assert (watcher.catch_up(), bookmark(db)) == ((2, 0, [], 0), quiet)


def test_a_second_keeper_takes_the_first_ones_routes_as_they_are(db, roads, cypher, driver):
    roads.write_routes({"c1": ("A", "E")})
    with frp.connect(driver, database="neo4j") as second_db:
        first, second = watch(roads), watch(second_db.oracle("roads"))
        first.catch_up()
        second.catch_up()
        for writer, other, length in [(first, second, 9), (second, first, 2)]:
            cypher(f"{road('B', 'C')} SET r.length = $length", length=length)
            assert (writer.catch_up().written, other.catch_up()) == (["c1"], (1, 0, [], 0))
    check_current(cypher)


@pytest.mark.parametrize("kind", ["zeros", "floats", "negative", "undirected"])
def test_kept_routes_match_the_reference_after_every_change(db, cypher, kind):
    case, _ = max(
        (random_case(kind, seed, most_nodes=12) for seed in (1, 2, 4, 5)), key=lambda x: len(x[0].nodes)
    )
    rng = random.Random(kind)
    add_roads(cypher, case.edges, case.nodes)
    projection = PROJECTION.model_copy(update={"directed": case.directed})
    oracle = db.build("roads", projection, engine="search" if kind == "zeros" else "hierarchy")
    oracle.write_routes({f"r{i}": tuple(rng.choices(case.nodes, k=2)) for i in range(12)})
    watcher = watch(oracle)
    any_road = "MATCH (a)-[r:ROAD]->(b) WITH * ORDER BY a.id, b.id, r.length SKIP $skip LIMIT 1"
    changes = [
        f"{any_road} SET r.length = r.length + 2",
        f"{any_road} SET r.failed = NOT coalesce(r.failed, false)",
        f"{any_road} SET b.failed = NOT coalesce(b.failed, false)",
        f"{any_road} CREATE (a)-[:ROAD {{length: r.length}}]->(b) DELETE r",
        f"{any_road} MATCH (b)-[s:ROAD]->(c) WITH * LIMIT 1 "
        "CREATE (a)-[:ROAD {length: r.length + s.length}]->(c)",
        f"{any_road} DELETE r",
        "MATCH (n:Junction) SET n.failed = false",
    ]
    if kind != "negative":
        changes.append(f"{any_road} SET r.length = r.length / 2")
    for query in [*changes, *rng.sample(changes, 4)]:
        assert watcher.catch_up().left == 0
        check_current(cypher, directed=case.directed)
        cypher(query, skip=rng.randrange(len(case.edges) - 3))
