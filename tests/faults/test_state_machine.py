"""Edits, closures, lookups, writes, stored routes, restarts and crashes in an order that Hypothesis draws."""

import math
import shutil
from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test

import neo4j_frp as frp
from neo4j_frp.database.bolt import retries
from neo4j_frp.database.sync.states import State
from tests.database.routes import check_current
from tests.database.town import PROJECTION, add_roads
from tests.faults.stored import (
    Died,
    die_before_commit,
    table_of,
    take_steps,
    take_steps_for_routes,
    traces,
    whole_routes,
)
from tests.reference import Case

LINK = "MATCH ()-[r]->() WHERE elementId(r) = $id"
FIRST_NODES = 7
FEWEST_LINKS = 12

# The lists of nodes and links change, so a rule draws a number and takes it modulo their length.
PICKS = st.sampled_from(range(60))
PAIRS = st.tuples(PICKS, PICKS)
WEIGHTS = st.sampled_from(range(10))
ENGINES = st.sampled_from(["hierarchy", "search"])
QUERIES = st.tuples(PAIRS, st.lists(PICKS, max_size=2), st.lists(PICKS, max_size=1))  # with links and nodes
# Each change is drawn with a query to ask at once, or with none, so that changes also pile up.
THEN_ASK = st.none() | QUERIES
ROUTE_NAMES = st.sampled_from("pqrs")
KILLS = st.none() | st.sampled_from(range(5))  # the number of the commit before which a writer dies


class Machine(RuleBasedStateMachine):
    """It keeps a model of the graph, and holds each answer to the reference on that."""

    def __init__(self, frail, access, cypher, cache_folder, steps_taken):
        super().__init__()
        self.frail = frail
        self.access = access
        self.cypher = cypher
        self.cache_folder = cache_folder
        self.steps_taken = steps_taken
        self.nodes = list(range(FIRST_NODES))
        self.links = {}  # element id -> source, target, weight
        self.closed = set()  # element ids and keys
        self.routes = {}  # name -> source, target
        self.damaged = set()  # the names of those that have lost a link since they were last current
        self.db = self.connect()
        self.keeper = None

    def connect(self):
        return frp.connect(self.access.uri, (self.access.username, self.access.password))

    def node(self, pick):
        return self.nodes[pick % len(self.nodes)]

    def link(self, pick):
        return list(self.links)[pick % len(self.links)]

    def case(self):
        edges = []
        for id, (source, target, weight) in self.links.items():
            is_open = self.closed.isdisjoint((id, source, target))
            edges.append((source, target, weight if is_open else math.inf))
        return Case(self.nodes, edges)

    def positions(self, ids):
        return [list(self.links).index(id) for id in ids]

    def pair(self, source_pick, target_pick):
        source = self.node(source_pick)
        others = [node for node in self.nodes if node != source]
        return source, others[target_pick % len(others)]

    def ask(self, query):
        ends, link_picks, node_picks = query
        source, target = self.pair(*ends)
        failed_links = [self.link(pick) for pick in link_picks]
        failed_nodes = [self.node(pick) for pick in node_picks]
        oracle = self.db.oracle("roads")
        route = oracle.route(source, target, failed_links, failed_nodes)
        if route is not None:
            route = route._replace(edges=self.positions(route.edges))
        self.case().check_route(route, source, target, self.positions(failed_links), failed_nodes)
        assert oracle._network.sync.state in (State.IN_STEP, State.ON_SEARCH)
        if route is not None:
            self.steps_taken["route found"] += 1

    @initialize(links=st.lists(st.tuples(PICKS, PICKS, WEIGHTS), min_size=13, max_size=13), engine=ENGINES)
    def start(self, links, engine):
        """A ring, so that routes exist, and links across it."""
        self.cypher("MATCH (n) DETACH DELETE n")
        edges = [(node, self.node(node + 1), 3) for node in self.nodes]
        edges += [(self.node(source), self.node(target), weight) for source, target, weight in links]
        self.links = dict(zip(add_roads(self.cypher, edges, self.nodes), edges, strict=True))
        self.routes = {"p": (0, 4), "q": (5, 2)}
        self.db.build("roads", PROJECTION, engine).write_routes(self.routes)

    def teardown(self):
        self.db.close()

    def change_routes(self, change, wanted, *, in_steps, kill_at):
        """If the writer is killed, each route is still whole, and as it was or as it was wanted."""
        with pytest.MonkeyPatch.context() as patch, suppress(Died):
            if in_steps:
                take_steps_for_routes(patch)
            die_before_commit(patch, kill_at)
            change(self.db.oracle("roads"))
            self.routes = wanted
        stored = whole_routes(self.cypher, except_for=self.damaged)
        found = {name: (source, target) for name, (source, target, _) in stored.items()}
        for name in {*found, *wanted, *self.routes}:
            assert found.get(name) in (self.routes.get(name), wanted.get(name))
        self.routes = found

    def keep_current(self):
        """The keeper lives on, so it has to tell which routes all the changes since its last round affect."""
        if self.keeper is None:
            self.keeper = self.db.oracle("roads")._network.route_keeper("frp", only_kept=False)
        round = self.keeper.catch_up()
        assert (round.watched, round.left) == (len(self.routes), 0)
        assert check_current(self.cypher).keys() == self.routes.keys()
        self.damaged = set()
        self.steps_taken["route rewritten"] += len(round.written)

    def took(self, step, then_ask=None):
        self.steps_taken[step] += 1
        if then_ask is not None:
            self.ask(then_ask)
            if self.routes:
                self.keep_current()

    @rule(ends=PAIRS, weight=WEIGHTS, then_ask=THEN_ASK)
    def add_link(self, ends, weight, then_ask):
        source, target = ends
        link = (self.node(source), self.node(target), weight)
        (id,) = add_roads(self.cypher, [link])
        self.links[id] = link
        self.closed.discard(id)  # Neo4j may have used a deleted link's id again
        self.took("add_link", then_ask)

    @rule(pick=PICKS, then_ask=THEN_ASK)
    def delete_link(self, pick, then_ask):
        if len(self.links) > FEWEST_LINKS:
            id = self.link(pick)
            ((names,),) = self.cypher(f"{LINK} WITH r, r.frpRoutes AS names DELETE r RETURN names", id=id)
            self.damaged.update(names or ())
            del self.links[id]
            self.took("delete_link", then_ask)

    @rule(then_ask=THEN_ASK)
    def add_node(self, then_ask):
        key = len(self.nodes)
        self.nodes.append(key)
        add_roads(self.cypher, [], [key])
        self.took("add_node", then_ask)

    @rule(pick=PICKS, weight=WEIGHTS, then_ask=THEN_ASK)
    def reprice(self, pick, weight, then_ask):
        id = self.link(pick)
        self.cypher(f"{LINK} SET r.length = $weight", id=id, weight=weight)
        source, target, _ = self.links[id]
        self.links[id] = (source, target, weight)
        self.took("reprice", then_ask)

    @rule(pick=PICKS, then_ask=THEN_ASK)
    def close_or_reopen_link(self, pick, then_ask):
        id = self.link(pick)
        self.closed ^= {id}
        self.cypher(f"{LINK} SET r.failed = $failed", id=id, failed=id in self.closed)
        self.took("close_or_reopen_link", then_ask)

    @rule(pick=PICKS, then_ask=THEN_ASK)
    def close_or_reopen_node(self, pick, then_ask):
        """A closed node is reopened first, or soon no route would be left."""
        closed_nodes = [node for node in self.nodes if node in self.closed]
        key = closed_nodes[0] if closed_nodes else self.node(pick)
        self.closed ^= {key}
        self.cypher(
            "MATCH (n:Junction {id: $key}) SET n.failed = $failed", key=key, failed=key in self.closed
        )
        self.took("close_or_reopen_node", then_ask)

    @rule(query=QUERIES)
    def look_up(self, query):
        self.took("look_up", then_ask=query)

    @rule(ends=PAIRS, faults=st.sampled_from([1, 2]), in_steps=st.booleans(), query=QUERIES)
    def write(self, ends, faults, in_steps, query):
        source, target = self.pair(*ends)
        with pytest.MonkeyPatch.context() as patch:
            if in_steps:
                take_steps(patch)
            route = self.db.oracle("roads").write_replacement_paths(source, target, faults=faults).route

        case = self.case()
        ((stored_nodes, rows),) = table_of(self.cypher)
        edges = []
        if route is not None:
            edges = self.positions(route.edges)
            route = frp.Route(route.distance, stored_nodes, edges)
        case.check_route(route, source, target)
        assert len(rows) == len(edges)
        for edge, (start, end, _, reachable, distance, _) in zip(edges, rows, strict=True):
            assert (start, end) == case.edges[edge][:2]
            assert (distance if reachable else math.inf) == case.distance(source, target, [edge])
        self.ask(query)
        self.took("write")

    @rule(routes=st.dictionaries(ROUTE_NAMES, PAIRS, min_size=2), in_steps=st.booleans(), kill_at=KILLS)
    def write_routes(self, routes, in_steps, kill_at):
        routes = {name: self.pair(*ends) for name, ends in routes.items()}
        wanted = self.routes | routes
        self.change_routes(
            lambda oracle: oracle.write_routes(routes), wanted, in_steps=in_steps, kill_at=kill_at
        )
        self.took("write_routes")

    @rule(names=st.sets(ROUTE_NAMES, max_size=2), in_steps=st.booleans(), kill_at=KILLS)
    def remove_routes(self, names, in_steps, kill_at):
        wanted = {name: ends for name, ends in self.routes.items() if name not in names}
        self.change_routes(
            lambda oracle: oracle.remove_routes(names), wanted, in_steps=in_steps, kill_at=kill_at
        )
        self.took("remove_routes")

    @rule(engine=ENGINES, drop_first=st.booleans(), then_ask=THEN_ASK)
    def build(self, engine, drop_first, then_ask):
        if drop_first:
            self.db.drop("roads")
            assert traces(self.cypher) == {}
            self.routes = {}
            self.keeper = None
        self.db.build("roads", PROJECTION, engine)
        self.took("build", then_ask)

    @rule(lose_cache=st.booleans(), then_ask=THEN_ASK)
    def restart_client(self, lose_cache, then_ask):
        self.db.close()
        if lose_cache:
            shutil.rmtree(self.cache_folder, ignore_errors=True)
        self.db = self.connect()
        self.keeper = None
        self.took("restart_client", then_ask)

    @rule(then_ask=QUERIES)
    def crash_server(self, then_ask):
        """A restart takes long, so only the third of all these steps is a real one."""
        if self.steps_taken["crash_server"] == 2:
            self.frail.kill()
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(retries, "PATIENCE", 1)
                with pytest.raises(frp.DatabaseError, match="Cannot reach"):
                    self.ask(then_ask)
            self.frail.start()
        self.took("crash_server", then_ask)


def test_random_histories_match_the_reference(frail, access, cypher, cache_folder):
    steps_taken = Counter()
    run_state_machine_as_test(
        lambda: Machine(frail, access, cypher, cache_folder, steps_taken),
        # Shrinking would replay the history hundreds of times on a real server.
        settings=settings(max_examples=20, stateful_step_count=28, phases=[Phase.generate]),
    )
    rules = [name for name, member in vars(Machine).items() if hasattr(member, "hypothesis_stateful_rule")]
    assert min(steps_taken[name] for name in rules) >= 3, steps_taken
    assert steps_taken["route found"] >= 60, steps_taken
    assert steps_taken["route rewritten"] >= 10, steps_taken
