"""The promises for stored routes, under kills, lost replies, other writers and other watchers."""

import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import neo4j
import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.routes import lists
from neo4j_frp.database.routes.adding import RoutesToStore
from neo4j_frp.database.routes.keeper import RouteKeeper
from neo4j_frp.database.sync import refresh
from tests.database.routes import check_current
from tests.database.town import PROJECTION, add_roads, road
from tests.faults.stored import (
    Died,
    before_each_commit,
    die_before_commit,
    take_steps_for_routes,
    traces,
    whole_routes,
)
from tests.faults.test_races import SECONDS

OLD = {"c1": ("A", "E"), "c2": ("B", "D"), "c3": ("X", "E")}
NEW = {"c1": ("X", "D"), "c2": ("A", "C"), "c4": ("A", "D"), "c5": ("B", "D")}
SET_LENGTH = f"{road('B', 'C')} SET r.length = $length"
OUR_INDEXES = "SHOW INDEXES YIELD name WHERE name STARTS WITH 'frp_route' RETURN name"


def watch(oracle):
    return oracle._network.route_keeper("frp", only_kept=False)


JOBS = {
    "write": lambda roads: roads.write_routes(NEW),
    "remove": lambda roads: roads.remove_routes(["c1", "c3"]),
    "keep": lambda roads: watch(roads).catch_up(),
}


def once_before(patch, owner, name, act):
    """Let somebody else act just before the next call of that method."""
    original = getattr(owner, name)

    def with_act(*arguments, **keywords):
        patch.setattr(owner, name, original)
        act()
        return original(*arguments, **keywords)

    patch.setattr(owner, name, with_act)


@pytest.mark.parametrize("job", JOBS)
def test_a_writer_that_dies_at_any_step(roads, cypher, job):
    def start():
        if job == "write":
            roads.remove_routes(NEW.keys() - OLD.keys())
        if job == "keep":
            cypher(SET_LENGTH, length=9)
        roads.write_routes(OLD)
        if job == "keep":
            cypher(SET_LENGTH, length=2)

    start()
    old = whole_routes(cypher)
    JOBS[job](roads)
    new, tidy = whole_routes(cypher), traces(cypher)
    assert old != new
    for last in itertools.count():
        start()
        with pytest.MonkeyPatch.context() as patch, suppress(Died):
            take_steps_for_routes(patch)
            die_before_commit(patch, last)
            JOBS[job](roads)
            break
        found = whole_routes(cypher)
        assert all(found.get(name) in (old.get(name), new.get(name)) for name in OLD | NEW)
        with pytest.MonkeyPatch.context() as patch:
            if last % 2:
                take_steps_for_routes(patch)
            JOBS[job](roads)
        assert (check_current(cypher).keys(), traces(cypher)) == (new.keys(), tidy)
    assert last >= 2
    assert whole_routes(cypher) == new


@pytest.mark.last
def test_the_next_run_makes_or_drops_the_indexes_that_a_kill_has_left(db, roads, cypher):
    roads.write_routes(OLD)
    indexes = cypher(OUR_INDEXES)
    cypher("DROP INDEX frp_route_name")
    roads.write_routes(OLD)
    assert cypher(OUR_INDEXES) == indexes
    with pytest.MonkeyPatch.context() as patch:
        take_steps_for_routes(patch)
        die_before_commit(patch, 4)
        with pytest.raises(Died):
            db.drop("roads")
    assert whole_routes(cypher) == {}
    db._store.drop("roads", db._store.server.atomically)  # as from `CALL frp.drop`, which cannot drop them
    with pytest.raises(frp.NotFoundError):
        db.drop("roads")
    assert (traces(cypher), cypher(OUR_INDEXES)) == ({}, [])


def test_a_commit_whose_reply_is_lost_is_harmless_to_repeat(roads, cypher, monkeypatch):
    atomically = Server.atomically
    repeated = set()

    def twice(server, work):
        result = atomically(server, work)
        if len(repeated) == 20:  # a connection that never holds is another fault
            return result
        repeated.add(work)
        return atomically(server, work)

    roads.write_routes(OLD)
    take_steps_for_routes(monkeypatch)
    monkeypatch.setattr(Server, "atomically", twice)
    roads.write_routes(NEW)
    assert check_current(cypher).keys() == {*OLD, *NEW}
    repeated.clear()
    roads.remove_routes(["c1", "c5"])
    assert check_current(cypher).keys() == {"c2", "c3", "c4"}


def test_a_users_writer_waits_for_one_short_transaction_at_most(roads, driver, cypher, monkeypatch):
    """Between two of ours, it can lock all that it owns. None of ours locks much more than the limit."""
    atomically = Server.atomically
    edit = lists.Lists.edit
    locked = []

    def after_a_users_write(server, work):
        query = neo4j.Query("MATCH (a)-[r]->(b) SET a.seen = 1, r.seen = 1, b.seen = 1", timeout=10)
        driver.execute_query(query, database_="neo4j")
        locked.append(0)
        return atomically(server, work)

    def counted(self, run, edits, **keywords):
        locked[-1] += len(edits)
        return edit(self, run, edits, **keywords)

    take_steps_for_routes(monkeypatch)
    monkeypatch.setattr(Server, "atomically", after_a_users_write)
    monkeypatch.setattr(lists.Lists, "edit", counted)
    roads.write_routes(OLD)
    roads.remove_routes(None)
    assert (max(locked), sum(locked)) == (lists.MOST_RELATIONSHIPS, 10)


@pytest.mark.parametrize("commit", [0, 2])
def test_a_property_that_a_user_sets_meanwhile_is_kept(roads, cypher, commit):
    commits = itertools.count()
    mine = {"length": 3, "frpRoutes": ["c1"], "frpDeltas": [7]}

    def interfere():
        if next(commits) == commit:
            cypher(f"{road('D', 'E')} SET r = $mine", mine=mine)

    roads.write_routes({"c2": ("B", "D")})
    with pytest.MonkeyPatch.context() as patch:
        take_steps_for_routes(patch)
        before_each_commit(patch, interfere)
        with pytest.raises(frp.InputError, match="your own property"):
            roads.write_routes({"c1": ("A", "E"), "c3": ("X", "E")})
    assert whole_routes(cypher).keys() == {"c2"}
    roads.remove_routes(None)
    assert cypher(f"{road('D', 'E')} RETURN properties(r)") == [[mine]]
    assert traces(cypher) == {"FrpOracle": 1, "frpRoutes": 1, "frpDeltas": 1}


def test_another_first_writers_lists_are_not_taken_for_the_users(roads, cypher, monkeypatch):
    once_before(monkeypatch, lists.Lists, "check_unused", lambda: roads.write_routes({"c4": ("A", "D")}))
    roads.write_routes(OLD)
    assert check_current(cypher).keys() == {*OLD, "c4"}


@pytest.mark.parametrize("was_stored", [False, True])
def test_a_route_that_others_change_and_change_back(roads, cypher, monkeypatch, was_stored):
    def change_back():
        if was_stored:
            roads.write_routes({"c1": ("A", "E")})
        else:
            roads.remove_routes(["c1"])

    def change():
        roads.write_routes({"c1": ("X", "D")})
        once_before(monkeypatch, RoutesToStore, "store", change_back)

    roads.write_routes({"c2": ("B", "D")})
    change_back()
    once_before(monkeypatch, RoutesToStore, "__init__", change)
    roads.write_routes({"c1": ("X", "E")})
    assert check_current(cypher)["c1"]["nodes"] == list("XCDE")


def test_a_keeper_brings_back_nothing_that_was_removed(roads, cypher, monkeypatch):
    roads.write_routes(OLD)
    cypher(SET_LENGTH, length=9)
    once_before(monkeypatch, RoutesToStore, "store", lambda: roads.remove_routes(None))
    assert watch(roads).catch_up().written == []
    assert traces(cypher) == {"FrpOracle": 1}


def test_watchers_that_break_ties_differently_come_to_rest(db, cypher, monkeypatch):
    def on_search():
        """As while its hierarchy is being rebuilt."""
        replica = network._current().frozen()
        overlay = refresh.build("search", replica.spec.options, replica.overlay.snapshot)
        return FrozenOracle(network.sync.server, replace(replica, content=overlay))

    monkeypatch.setattr("neo4j_frp.tables.planner.hierarchy_beats_trees", lambda *_, **__: True)
    grid = [(node, node + 1, 1) for node in range(25) if node % 5 < 4]
    grid += [(node, node + 5, 1) for node in range(20)]
    add_roads(cypher, random.Random(0).sample(grid, len(grid)))
    roads = db.build("roads", PROJECTION.model_copy(update={"directed": False}), "hierarchy")
    network = roads._network
    roads.write_routes({f"c{node}": (node, 24 - node) for node in range(6)})
    keepers = [watch(roads), RouteKeeper(network._route_set("frp"), on_search, only_kept=False)]
    assert [bool(keeper.catch_up().written) for keeper in keepers] == [False, True]

    for node in (None, 7, 12):
        cypher("MATCH (n:Junction) SET n.failed = (n.id = $node)", node=node)
        keepers.reverse()
        for keeper in keepers:
            keeper.catch_up()
        assert [keeper.catch_up()[1:] for keeper in keepers] == [(0, [], 0)] * 2
    check_current(cypher, directed=False)


def test_writers_removers_watchers_and_a_drop_race_while_a_link_flaps(db, roads, cypher, monkeypatch):
    stop = threading.Event()

    def write():
        names = random.sample("pqrs", 2)
        roads.write_routes({name: (random.choice("ABX"), random.choice("DE")) for name in names})

    def repeat(job, pause):
        while not stop.wait(pause):
            try:
                job()
            except frp.FrpError as error:  # the others may overtake it each time, or drop the oracle
                if not isinstance(error, frp.NotFoundError) and "Try again later" not in str(error):
                    raise

    def race(last_act):
        jobs = [
            (write, 0.05),
            (write, 0.05),
            (lambda: roads.remove_routes(random.sample("pqrs", 2)), 0.1),
            (watch(roads).catch_up, 0.01),
            (watch(roads).catch_up, 0.01),
            (lambda: cypher(SET_LENGTH, length=random.choice([2, 9])), 0.05),
        ]
        stop.clear()
        with ThreadPoolExecutor(len(jobs)) as pool:
            running = [pool.submit(repeat, job, pause) for job, pause in jobs]
            try:
                last_act()
            finally:
                stop.set()
        for each in running:
            each.result()

    def drop():
        time.sleep(SECONDS / 10)
        while db.oracles():
            with suppress(frp.DatabaseError):
                db.drop("roads")

    roads.write_routes({"c1": ("A", "E")})
    take_steps_for_routes(monkeypatch)
    race(lambda: time.sleep(SECONDS / 2))
    whole_routes(cypher)
    assert watch(roads).catch_up().left == 0
    assert "c1" in check_current(cypher)
    race(drop)
    assert traces(cypher) == {}
