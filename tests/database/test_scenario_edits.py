"""A scenario follows a working copy's edits, and is held to the slow reference. No database is needed."""

import math
from collections import Counter

import pytest

from neo4j_frp.database import lookups
from neo4j_frp.database.frozen import FrozenOracle
from neo4j_frp.database.naming import Naming
from neo4j_frp.database.read.notices import ValueNotices
from neo4j_frp.database.scenarios import read_scenario
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.scenario import Scenario
from neo4j_frp.oracles import build_oracle, graph_of
from tests.database.test_working_copy import ENGINES, Network, after
from tests.reference import Case, random_case


def replica_of(network, working, engine):
    notices = ValueNotices("roads", network.projection)
    return Replica(spec=network.spec(engine), content=working, digest="", notices=notices, as_of=0)


class Supposed:
    """What a scenario should mean, worked out from the network's own records."""

    def __init__(self, network):
        rng = network.rng
        self.network = network
        ids = list(network.roads)
        self.failed_ids = rng.sample(ids, min(len(ids), 2))
        self.failed_pairs = [self.ends(id) for id in rng.sample(ids, min(len(ids), rng.randrange(2)))]
        self.failed_nodes = rng.choices(network.case().nodes, k=rng.randrange(2))
        weighted = rng.sample(ids, min(len(ids), rng.choice([0, 4])))
        self.weights = {id: rng.choice([0, 2, 50]) for id in weighted}
        self.first_ends = {id: set(self.ends(id)) for id in ids}

    def ends(self, id):
        road = self.network.roads[id]
        return self.network.nodes[road["from"]]["id"], self.network.nodes[road["to"]]["id"]

    def added_to(self, scenario, naming):
        edges = self.failed_ids + self.failed_pairs
        return scenario.followed_by(
            read_scenario(naming, edges, self.failed_nodes, list(self.weights.items()))
        )

    def laid_over(self, case):
        edges = []
        for id, (u, v, weight) in zip(self.network.roads, case.edges, strict=True):
            is_the_same = self.first_ends.get(id) == {u, v}
            in_a_pair = (u, v) in self.failed_pairs or (not case.directed and (v, u) in self.failed_pairs)
            if in_a_pair or (is_the_same and id in self.failed_ids):
                weight = math.inf
            elif is_the_same and weight < math.inf:
                weight = self.weights.get(id, weight)
            edges.append((u, v, weight))
        return Case(case.nodes, edges, case.directed, case.zones)


def check_state(naming, network, layers, *, has_matrix):
    case = network.case()
    for layer in layers:
        case = layer.laid_over(case)
    failed = [key for layer in layers for key in layer.failed_nodes]
    failed += [node["id"] for node in network.nodes.values() if node.get("failed")]
    sources = network.rng.choices(case.nodes, k=2)
    targets = [*network.rng.choices(case.nodes, k=2), sources[0]]
    expected = [[case.expect(case.distance(s, t, (), failed)) for t in targets] for s in sources]

    for t, distance in zip(targets, expected[0], strict=True):
        query = lookups.numbered_query(naming, (sources[0], t, [], []))
        assert naming.oracle.distance(*query) == distance
        route = naming.oracle.route(*query)
        if route is not None:
            assert sum(naming.weights_of(route.edges)) == distance
    batch = lookups.distances(naming, [sources[1]] * 3, targets, failed_edges=None, failed_nodes=None)
    assert batch.tolist() == expected[1]
    if has_matrix:
        assert lookups.matrix(naming, sources, targets).distances.tolist() == expected
    if isinstance(naming, FrozenOracle):
        to_all = [case.expect(case.distance(sources[0], t, (), failed)) for t in naming.graph.nodes]
        assert naming.matrix(sources[:1], None).distances.tolist() == [to_all]
        by_rows = graph_of(naming.by_rows)
        assert (by_rows.nodes, by_rows.edge_count) == (naming.graph.nodes, len(network.roads))
        found = build_oracle(by_rows, "search").matrix(sources[:1], targets[:2])
        assert sources[0] in targets[:2] or found.tolist() == [expected[0][:2]]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", ["ties", "floats", "undirected zeros", "zones"])
def test_nested_scenarios_under_random_edits(engine, kind):
    seen = Counter()
    for seed in range(6):
        case, rng = random_case(kind, seed, most_nodes=10)
        if kind == "zones":
            case.zones = tuple(case.nodes[::4])
        network = Network(case, rng)
        working = network.working_copy(engine)
        scenario = Scenario([], [], [])
        layers = []
        for step in range(12):
            replica = replica_of(network, working, engine)
            if step in (0, 6):
                layers.append(Supposed(network))
                scenario = layers[-1].added_to(scenario, Naming(None, replica))
            has_grown = working.snapshot.has_grown
            check_state(Naming(None, replica, scenario), network, layers, has_matrix=not has_grown)
            seen["grown" if has_grown else "not grown"] += 1
            if step % 4 == 3:
                frozen = FrozenOracle(None, replica, scenario)
                check_state(frozen, network, layers, has_matrix=True)
                seen["deletions"] += frozen.overlay.has_deletions
            working = after(working, network.edit()) or network.working_copy(engine)
    assert min(seen["grown"], seen["not grown"], seen["deletions"]) > 0


def test_names_are_numbered_again_only_when_something_comes_or_goes(count_calls):
    network = Network(*random_case("ties", 1))
    working = network.working_copy("hierarchy")
    naming = Naming(None, replica_of(network, working, "hierarchy"))
    scenario = read_scenario(naming, ["r0"], [], [("r1", 5)])
    numberings = count_calls("_numbered", Scenario)

    first = scenario.applied_to(working)
    assert after(working, network.set_road("r2", "length", 9)) is working
    assert scenario.applied_to(working) is first
    after(working, network.set_road("r1", "failed", True))
    assert (first.weights != {}, scenario.applied_to(working).weights, len(numberings)) == (True, {}, 1)
    after(working, network.delete_road("r0"))
    assert (scenario.applied_to(working).numbered.failed_edges, len(numberings)) == ([], 2)
