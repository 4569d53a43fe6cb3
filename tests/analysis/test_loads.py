"""Link loads against brute force, against published numbers, and on bad input."""

import logging
import math
import pickle
import random
from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import topohub

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp import Graph, InputError, NotFoundError, caller, link_loads
from neo4j_frp.analysis.loads import estimate, problem
from neo4j_frp.oracles import budget
from neo4j_frp.workers import on_this_thread
from tests.analysis.loads_reference import links_of, route, volume_of
from tests.data import published

WEIGHTS = {
    "hops": [1],
    "ties": [1, 1, 2, 3],
    "wide": [1, 8, 27, 64],
    "floats": [0.1, 0.2, 0.3, 0.1 + 0.2, 1 / 3, 2 / 3, 0.7],
    "closed": [1, 1, 2, math.inf],
    "turns": [1, 1, 2, 0.1, 0.2, 0.3],
}


def random_graph(rng, kind):
    """With loops, parallel edges, parts that are cut off, and sometimes zones."""
    node_count = rng.randint(2, 9)
    nodes = [rng.choice([node, f"n{node}"]) for node in range(node_count)]
    directed = kind == "turns" or rng.random() < 0.6
    tails = rng.choices(range(node_count), k=rng.randint(node_count, (4 if directed else 2) * node_count))
    heads = [(tail + rng.randint(-2, 2)) % node_count for tail in tails]
    turns = [
        (edge, after) for edge, head in enumerate(heads) for after, tail in enumerate(tails) if head == tail
    ]
    return Graph.from_edges(
        [nodes[tail] for tail in tails],
        [nodes[head] for head in heads],
        rng.choices(WEIGHTS[kind], k=len(tails)),
        directed,
        nodes=nodes,
        zones=rng.sample(nodes, 2) if directed and rng.random() < 0.4 else [],
        forbidden_turns=rng.sample(turns, len(turns) // 4) if kind == "turns" else [],
    )


def random_demand(rng, graph):
    volumes = [0, 1, 3, 0.1, 0.7, 250]
    count = rng.randint(1, 20)
    return [(rng.choice(graph.nodes), rng.choice(graph.nodes), rng.choice(volumes)) for _ in range(count)]


def close_to(exact):
    """A zero must be exact."""
    return pytest.approx(exact, rel=1e-9, abs=0)


def first_greatest(amounts):
    return amounts.index(max(amounts))


def assert_conserved(graph, rows, demand, unrouted):
    balance = Counter()
    for row in rows:
        balance[row.source] -= row.load
        balance[row.target] += row.load
    for source, target, volume in (Counter(demand) - Counter(unrouted)).elements():
        balance[source] += volume
        balance[target] -= volume
    assert [balance[node] for node in graph.nodes] == pytest.approx([0] * graph.node_count, abs=1e-9)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("what_fails", ["edges", "nodes", "groups"])
def test_every_failure_matches_brute_force(kind, what_fails):
    rng = random.Random(f"{kind} {what_fails}")
    for _ in range(15):
        graph = random_graph(rng, kind)
        demand = random_demand(rng, graph)
        capacities = rng.choices([1, 2, 10], k=graph.edge_count)
        edges = range(graph.edge_count)
        if what_fails == "groups":
            sets = [tuple(sorted(set(rng.choices(edges, k=rng.randint(1, 5))))) for _ in range(8)]
            loads = link_loads(graph, demand, capacities, groups={str(each): each for each in sets})
            sets = list(dict.fromkeys(sets))
        else:
            sets = [(each,) for each in (edges if what_fails == "edges" else graph.nodes)]
            loads = link_loads(graph, demand, capacities, fail=what_fails)
        check_loads(graph, demand, capacities, loads, sets)


def check_loads(graph, demand, capacities, loads, sets):
    links = links_of(graph)
    normal, unreachable = route(graph, demand)
    assert loads.unreachable_demand == close_to(volume_of(unreachable))
    failures = {row.failed: row for row in loads.failures()}
    assert len(failures) == len(sets)

    by_failure = {(): normal}
    for failed in sets:
        expected, unrouted = route(graph, demand, **{f"failed_{loads.fail}": failed})
        by_failure[failed] = expected
        rows = loads.under(failed)
        assert [row.load for row in rows] == close_to(expected)
        assert_conserved(graph, rows, demand, unrouted)

        row = failures[failed]
        utilizations = [
            Fraction(load) / capacities[link.edge] for link, load in zip(links, expected, strict=True)
        ]
        busiest = links[first_greatest(utilizations)][:3] if any(expected) else (None, None, None)
        assert row.lost_demand == close_to(volume_of(unrouted) - volume_of(unreachable))
        assert row.max_utilization == close_to(max(utilizations))
        assert (row.edge, row.source, row.target) == busiest

    for place, (link, row) in enumerate(zip(links, loads.rows(), strict=True)):
        amounts = [each[place] for each in by_failure.values()]
        assert (row.edge, row.source, row.target) == link[:3]
        assert [row.load, row.worst_load] == close_to([normal[place], max(amounts)])
        assert row.utilization == row.load / capacities[link.edge]
        assert row.worst_utilization == row.worst_load / capacities[link.edge]
        assert row.worst_failure == list(by_failure)[first_greatest(amounts)]

    ranks = [(row.lost_demand, row.max_utilization) for row in loads.failures()]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_moved_demands_match_routing_each_alone(kind):
    rng = random.Random(kind)
    move_count = 0
    for _ in range(20):
        graph = random_graph(rng, kind)
        demand = random_demand(rng, graph) + random_demand(rng, graph)
        fail = rng.choice(["edges", "nodes"])
        failed = rng.choices(range(graph.edge_count), k=3) if fail == "edges" else [rng.choice(graph.nodes)]
        loads = link_loads(graph, demand, fail=fail)
        alone = {}
        for pair in {row[:2] for row in demand}:
            rows = [row for row in demand if row[:2] == pair]
            alone[pair] = (route(graph, rows)[0], route(graph, rows, **{f"failed_{fail}": failed})[0])

        for place, link in enumerate(links_of(graph)):
            moved = loads.moved(failed, link.edge, link.source)
            expected = {
                pair: close_to((before[place], after[place], after[place] - before[place]))
                for pair, (before, after) in alone.items()
                if after[place] > before[place]
            }
            assert {row[:2]: (row.before, row.after, row.moved) for row in moved} == expected
            assert [row.moved for row in moved] == close_to(
                sorted((row.moved for row in moved), reverse=True)
            )
            move_count += len(moved)
    assert move_count > 0


# Others' numbers


def from_topohub(name, metric=None):
    topology = topohub.get(name)
    edges = topology["edges"]
    weights = None if metric is None else [edge[metric] for edge in edges]
    graph = Graph.from_edges(
        [edge["source"] for edge in edges], [edge["target"] for edge in edges], weights, False
    )
    return graph, topology


@pytest.mark.parametrize("name", ["abilene", "geant", "germany50", "ta2"])
def test_loads_match_those_that_topohub_stores(name):
    graph, topology = from_topohub(f"sndlib/{name}")
    demand = []
    for source, volumes in topology["graph"]["demands"].items():
        for target, volume in volumes.items():
            demand += [(source, target, volume), (target, source, volume)]
    loads = np.array([row.load for row in link_loads(graph, demand).rows()])
    stored = [edge[direction]["org"] for edge in topology["edges"] for direction in ("ecmp_fwd", "ecmp_bwd")]
    assert 100 * loads / loads.max() == pytest.approx(stored, abs=0.00501)


def test_rocketfuel():
    graph = frp.read_graph(published("rocketfuel/rf1239_real_hard.graph"))
    demand = frp.read_demand(published("rocketfuel/rf1239_real_hard.0000.demands.xz"), graph)
    loads = link_loads(graph, demand, "bw")
    assert max(row.utilization for row in loads.rows()) == pytest.approx(2.0527330636, abs=1e-10)

    oracle = frp.build_oracle(graph, "search")
    for row in sorted(loads.rows(), key=lambda row: row.worst_utilization)[-3:]:
        from_nothing = link_loads(oracle.scenario(failed_edges=row.worst_failure), demand, groups={}).rows()
        during = loads.under(row.worst_failure)
        assert [each.load for each in during] == close_to([each.load for each in from_nothing])
        assert during[row.edge].load == row.worst_load


# What is decided


def diamond(weights=(1, 1, 1, 1), **options):
    """From A to D, by B or by C."""
    return Graph.from_edges(list("ABAC"), list("BDCD"), weights, **options)


def test_traffic_splits_at_each_hop_and_not_over_paths():
    graph = Graph.from_edges(list("AABBC"), list("BCDDD"))
    assert [row.load for row in link_loads(graph, [("A", "D", 12)]).rows()] == [6, 6, 3, 3, 6]


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([0.1, 0.2, 0.15, 0.15], [5, 5, 5, 5]),
        (np.array([0.1, 0.7, 0.3, 0.5], np.float32), [5, 5, 5, 5]),
        ([0.1, 0.2, 0.15, 0.1500000001], [10, 10, 0, 0]),
        ([2**50, 1, 2**50, 2], [10, 10, 0, 0]),
    ],
)
def test_weights_tie_only_up_to_rounding(weights, expected):
    assert [row.load for row in link_loads(diamond(weights), [("A", "D", 10)]).rows()] == expected


def test_traffic_is_conserved_where_weights_differ_by_about_the_tolerance():
    rng = random.Random(0)
    for _ in range(30):
        shape = random_graph(rng, "hops")
        weights = [1 + rng.randint(0, 4) * 7e-13 for _ in range(shape.edge_count)]
        graph = shape.reweighted(np.array(weights))
        demand = random_demand(rng, graph)
        loads = link_loads(graph, demand)
        for edge in range(graph.edge_count):
            assert_conserved(graph, loads.under([edge]), demand, route(graph, demand, [edge])[1])


def test_without_capacities_there_are_loads_alone():
    loads = link_loads(diamond(), [("A", "D", 10)])
    assert loads.rows()[2] == (2, "A", "C", 5, None, 10, None, (0,), None, None)
    assert loads.failures()[0] == ((0,), 0, None, 2, "A", "C", 10, None)
    assert not loads.has_capacities


def test_a_scenario_changes_the_metrics_and_fails_more():
    oracle = frp.build_oracle(diamond())
    demand = [("A", "D", 10), ("B", "D", 2), ("B", "B", 1)]
    dearer = link_loads(oracle.scenario(weights={0: 5}), demand)
    assert [row.load for row in dearer.rows()] == [0, 2, 10, 10]

    maintenance = link_loads(oracle.scenario(failed_nodes=["B"]), demand, fail="nodes")
    assert maintenance.unreachable_demand == 3
    lost = {row.failed[0]: row.lost_demand for row in maintenance.failures()}
    assert lost == {"A": 10, "B": 0, "C": 10, "D": 10}


def test_both_directions_of_a_directed_file_fail_together():
    undirected = diamond(directed=False)
    directed = Graph.from_edges(list("ABBDACCD"), list("BADBCADC"))
    demand = [("A", "D", 10), ("D", "A", 4), ("B", "C", 2)]
    rows = link_loads(directed, demand, groups=frp.two_way_groups(directed)).rows()
    assert [row[1:6] for row in rows] == [row[1:6] for row in link_loads(undirected, demand).rows()]
    assert (rows[0].worst_failure, rows[0].worst_group) == ((4, 5), "'A' - 'C'")


def test_nothing_to_route_or_to_fail():
    assert link_loads(Graph.from_edges([], []), []).rows() == []
    assert [row.edge for row in link_loads(diamond(), []).failures()] == [None] * 4
    assert link_loads(diamond(), []).moved([0], 2) == []
    assert link_loads(diamond(), [("A", "D", 1)], groups={}).failures() == []


def test_a_demand_may_be_a_data_frame_or_an_array():
    graph = Graph.from_edges([1, 2], [2, 3])
    frame = pd.DataFrame({"from": [1, 2], "to": [3, 3], "Gbit/s": [0.5, 2]})
    assert [row.load for row in link_loads(graph, frame).rows()] == [0.5, 2.5]
    assert [row.load for row in link_loads(graph, np.array([[1, 3, 4], [2, 3, 1]])).rows()] == [4, 5]
    with pytest.raises(NotFoundError, match="Row 1 of the demand: No node has the key 7"):
        link_loads(graph, frame.assign(to=[3, 7]))


def test_the_directions_of_a_moved_demand():
    loads = link_loads(diamond(directed=False), [("A", "D", 10), ("D", "A", 4), ("A", "B", 1)])
    assert [row.moved for row in loads.moved([0], 2)] == [5, 1]
    assert loads.moved([0], 2, count=1) == [("A", "D", 10, 5, 10, 5)]
    assert loads.moved([0], 2, "C") == loads.moved([("B", "A")], ("C", "A")) == [("D", "A", 4, 2, 4, 2)]
    with pytest.raises(NotFoundError, match="Edge 2 does not leave 'D'"):
        loads.moved([0], 2, "D")
    with pytest.raises(InputError, match="names the edges"):
        link_loads(Graph.from_edges([1, 1], [2, 2]), []).moved([0], (1, 2))


@pytest.mark.parametrize("options", [{}, {"fail": "nodes"}, {"groups": {"west": [0, 1], "all": range(4)}}])
def test_data_frames(options):
    graph = diamond(edge_properties={"name": list("wxyz")})
    loads = link_loads(graph, [("A", "D", 10)], 20, **options)
    links = loads.to_pandas()
    assert links["name"].tolist() == list("wxyz")
    assert links["worst_failure"].tolist() == [row.worst_failure for row in loads.rows()]
    assert links["worst_utilization"].tolist() == [row.worst_utilization for row in loads.rows()]

    failures = loads.failures()
    frame = failures.to_pandas()
    assert frame["failed"].tolist() == [row.failed for row in failures]
    assert frame["busiest_edge"].to_numpy(object, na_value=None).tolist() == [row.edge for row in failures]
    assert failures[:0].to_pandas().columns.tolist() == frame.columns.tolist()
    assert loads.moved(loads.rows()[2].worst_failure, 2).to_pandas()["moved"].tolist() == [5]


def test_the_result_does_not_depend_on_threads_or_pauses(monkeypatch):
    streets = grid(12)
    graph = streets.reweighted(np.ceil(streets.weight / 400) / 7)
    demand = [(source, target, 1 / (1 + source + target)) for source in graph.nodes for target in graph.nodes]
    expected = link_loads(graph, demand)
    monkeypatch.setattr(problem, "_STEPS_BETWEEN_CHECKS", 0)
    with on_this_thread():
        found = link_loads(pickle.loads(pickle.dumps(graph)), demand)
    assert (found.rows(), found.failures()) == (expected.rows(), expected.failures())


def test_a_data_frame_is_read_by_the_names_of_its_columns():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"gbps": [6], "target": ["D"], "source": ["A"]})
    assert link_loads(diamond(), frame).rows() == link_loads(diamond(), [("A", "D", 6)]).rows()


# What is refused


@pytest.mark.parametrize("value", [None, 0, -1, math.nan, "10G", True])
def test_an_unusable_capacity_is_refused_with_its_edge(value):
    capacities = [1, 1, value, 1]
    with pytest.raises(InputError, match=r"Edge 2, from 'A' to 'C', has (no|the) capacity"):
        link_loads(diamond(), [], capacities)
    with pytest.raises(InputError, match=r"Edge 2, from 'A' to 'C', has (no|the) capacity"):
        link_loads(diamond(edge_properties={"bw": capacities}), [], "bw")
    closed = link_loads(diamond([1, 1, math.inf, 1]), [("A", "D", 1)], capacities).rows()[2]
    assert (closed.utilization, closed.capacity) == (0, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graph": diamond([1, 0, 1, 0])}, "Edge 1, from 'B' to 'D', has the weight 0.* first of 2"),
        ({"graph": diamond([1, 1, -2, 1], directed=False)}, "Edge 2, from 'A' to 'C', has the weight -2"),
        ({"graph": diamond([1e9, 1e-9, 1, 1])}, "Edge 1.* lost in rounding"),
        ({"demand": [("A", "D", 1), ("A", "Z", 1)]}, "Row 1 of the demand: No node has the key 'Z'"),
        ({"demand": [("A", "D", 1), ("A", "D", -1)]}, "Row 1 of the demand has the volume -1"),
        ({"demand": [("A", "D", math.nan)]}, "Row 0 of the demand has the volume nan"),
        ({"demand": [("A", "D", True)]}, "Row 0 of the demand has the volume True"),
        ({"demand": [("A", "D")]}, "Give a source, a target and a volume"),
        ({"demand": None}, "demand"),
        ({"capacity": "bw"}, "No edge has the property 'bw'"),
        ({"capacity": [1, 2]}, "capacity has 2 values, and the graph 4 edges"),
        ({"capacity": 0}, "Cannot use capacity=0"),
        ({"capacity": {0: 1}}, "Cannot use capacity="),
        ({"fail": "links"}, "Cannot use fail='links'"),
        ({"fail": "nodes", "groups": {}}, "Leave out fail"),
        ({"groups": {"duct": [9]}}, "The group 'duct': There is no edge 9"),
        ({"group": {}}, "no option 'group'"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        link_loads(**{"graph": diamond(), "demand": [("A", "D", 1)], **change})


def test_routes_that_do_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr(budget, "memory_size", lambda: 100)
    with pytest.raises(InputError, match="The routes to 2 targets need about 256"):
        link_loads(diamond(), [("A", "D", 1), ("A", "B", 1)])


def test_long_work_is_announced_or_refused(monkeypatch, caplog):
    monkeypatch.setattr(estimate, "_LONG_SECONDS", 0)
    with caplog.at_level(logging.WARNING):
        link_loads(diamond(), [("A", "D", 1)])
    assert "Trying 4 failures will take about 0 min" in caplog.text

    monkeypatch.setattr(caller, "seconds_left", lambda: 0)
    with pytest.raises(InputError, match=r"That would take about 0 s.* fewer targets"):
        link_loads(diamond(), [("A", "D", 1)])
