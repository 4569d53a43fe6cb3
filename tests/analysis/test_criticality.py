import itertools
import math
import os
import signal
import threading

import numpy as np
import pytest

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.analysis.criticality import checkpoint, demand
from neo4j_frp.analysis.criticality.checkpoint import Progress
from neo4j_frp.analysis.criticality.origins import Sweep
from tests.reference import KINDS, random_case
from tests.waiting import eventually


def impact(case, trips, **failures):
    """Lost demand, extra cost and delayed demand, by one Bellman-Ford a trip."""
    deltas = [
        (v, case.distance(s, t, **failures) - base)
        for s, t, v in trips
        if (base := case.distance(s, t)) < math.inf
    ]
    kept = [(v, delta) for v, delta in deltas if delta < math.inf]
    return (
        sum(v for v, delta in deltas if delta == math.inf),
        sum(v * d for v, d in kept),
        sum(v for v, d in kept if d > 1e-9),
    )


def some_trips(case, rng, count=8):
    return [
        (
            *rng.choices(case.nodes[: rng.choice([2, 99])], k=1),
            rng.choice(case.nodes),
            rng.choice([0, 1, 2.5]),
        )
        for _ in range(count)
    ]


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", KINDS)
def test_matches_the_reference(kind, fail):
    for seed in range(15):
        case, rng = random_case(kind, seed, 12)
        trips = some_trips(case, rng)
        result = frp.criticality(case.graph(), trips, fail=fail)
        rows = result.rows()
        assert {row.failed[0] for row in rows} == set(
            range(len(case.edges)) if fail == "edges" else case.nodes
        )
        assert rows == sorted(rows, key=lambda row: (-row.lost_demand, -row.extra_cost))
        assert result.unreachable_demand == sum(v for s, t, v in trips if case.distance(s, t) == math.inf)
        for row in rows:
            width = 2 if "floats" in kind else 3  # a tie may round to a tiny delay
            assert row[1:4][:width] == pytest.approx(
                impact(case, trips, **{f"failed_{fail}": row.failed})[:width], abs=1e-9
            )
        for row in rows[:2]:
            hit = result.hit(row.failed)
            assert sum(trip.volume for trip in hit if trip.delta == math.inf) == row.lost_demand
            assert sum(trip.volume * trip.delta for trip in hit if trip.delta < math.inf) == pytest.approx(
                row.extra_cost, abs=1e-9
            )


@pytest.mark.parametrize("kind", KINDS)
def test_groups_fail_together(kind):
    for seed in range(10):
        case, rng = random_case(kind, seed, 12)
        graph, trips = case.graph(), some_trips(case, rng)
        groups = frp.two_way_groups(graph) | {"duct": range(0, len(case.edges), 3), "empty": []}
        for row in frp.criticality(graph, trips, groups=groups).rows():
            assert row.failed == tuple(groups[row.group])
            assert row[1:3] == pytest.approx(impact(case, trips, failed_edges=row.failed)[:2], abs=1e-9)


@pytest.mark.parametrize("fail", ["edges", "nodes"])
@pytest.mark.parametrize("kind", ["ties", "zeros", "negative", "closed", "undirected"])
def test_the_worst_sets_are_those_of_trying_every_pair(kind, fail):
    for seed in range(12):
        case, rng = random_case(kind, seed, 7)
        trips, everything = (
            some_trips(case, rng, 5),
            range(len(case.edges)) if fail == "edges" else case.nodes,
        )
        sets = [frozenset(each) for size in (0, 1, 2) for each in itertools.combinations(everything, size)]
        cost = {each: impact(case, trips, **{f"failed_{fail}": each})[:2] for each in sets}
        counting = [each for each in sets[1:] if all(cost[each] > cost[each - {one}] for one in each)]
        rows = frp.criticality(case.graph(), trips, fail=fail, faults=2, top=12).rows()
        assert [row[1:3] for row in rows] == sorted((cost[each] for each in counting), reverse=True)[:12]
        assert all(cost[frozenset(row.failed)] == row[1:3] for row in rows)
        assert len({frozenset(row.failed) for row in rows}) == len(rows)


def test_without_a_demand_it_is_all_pairs_or_a_stated_sample(monkeypatch):
    town = grid(6)
    everyone = frp.criticality(town)
    assert (
        everyone.rows()
        == frp.criticality(town, [(*pair, 1) for pair in itertools.permutations(range(36), 2)]).rows()
    )
    monkeypatch.setattr(demand, "ALL_PAIRS_UP_TO", 10)
    monkeypatch.setattr(demand, "DEFAULT_SAMPLE", 18)
    sampled = frp.criticality(town)
    assert "18 of 36 origins" in sampled.demand
    totals = [sum(row.extra_cost for row in each.rows()) for each in (sampled, everyone)]
    assert totals[0] == pytest.approx(totals[1], rel=0.3)


def test_a_sampled_origins_own_dead_end_is_not_scaled_up():
    star = frp.Graph.from_edges([0] * 99, range(1, 100), directed=False)
    assert frp.criticality(star, sample=10).rows()[0].lost_demand == pytest.approx(2 * 99)


@pytest.mark.parametrize(
    ("trips", "options", "message"),
    [
        *(
            ([(0, 1, 1), (0, 1, bad)], {}, "Row 1 of the demand has the volume")
            for bad in (-1, "2", math.nan, math.inf, None, True)
        ),
        ([(0, 99, 1)], {}, "Row 0 of the demand: No node has the key 99"),
        ([(0, 1)], {}, "a source, a target and a volume"),
        ([], {"sample": 2}, "one or the other"),
        (None, {"faults": 3}, "faults=3"),
        (None, {"groups": {"duct": [(0, 8)]}}, "The group 'duct': No edge"),
        (None, {"groups": {}, "fail": "nodes"}, "Leave out"),
    ],
)
def test_refusals(trips, options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.criticality(grid(3), trips, **options)


@pytest.mark.parametrize("faults", [1, 2])
def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch, faults):
    town, file, swept, sweep = grid(5), tmp_path / "progress", [], Sweep.__call__
    monkeypatch.setattr(Sweep, "_origins_a_block", 1)
    expected = frp.criticality(town, faults=faults).rows()
    taken, add = [], Progress.add
    monkeypatch.setattr(Progress, "add", lambda *args: taken.append(add(*args)))

    def until_12(self, block):
        if block == 12 and not swept:
            eventually(lambda: taken)  # another thread may have been slow with the first block
            swept.append("interrupted")
            raise KeyboardInterrupt
        swept.extend([block] * bool(swept))
        return sweep(self, block)

    monkeypatch.setattr(Sweep, "__call__", until_12)
    with pytest.raises(KeyboardInterrupt):
        frp.criticality(town, faults=faults, checkpoint=file)
    done = int(np.load(file)["done"])
    del swept[1:]
    assert frp.criticality(town, faults=faults, checkpoint=file).rows() == expected
    assert done > 0
    assert len(set(swept[1:]) & set(range(done))) == 0

    saved = file.read_bytes()
    with pytest.raises(frp.StorageError, match="no checkpoint of this"):
        frp.criticality(town, sample=3, checkpoint=file)
    assert file.read_bytes() == saved


def test_a_cluster_that_loses_a_worker_gives_the_local_result(tmp_path, monkeypatch, frp_command):
    from distributed import Client, LocalCluster

    g = grid(28)
    town = frp.Graph.from_edges(g.tail, g.head, g.weight / 7)
    expected, pairs = frp.criticality(town).rows(), [(i, 783 - i) for i in range(20)]
    local_rows = frp.replacement_rows(town, pairs)  # first, so that the workers find the kernels compiled
    quiet = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **quiet) as cluster, Client(cluster) as client:
        victims, add, killed = (
            list(client.run(os.getpid).values()),
            checkpoint.Progress.add,
            threading.Event(),
        )

        def add_and_kill(progress, block):
            add(progress, block)
            if progress.done == 5:
                os.kill(victims[0], signal.SIGKILL)
                killed.set()

        with monkeypatch.context() as patch:
            patch.setattr(checkpoint.Progress, "add", add_and_kill)
            assert frp.criticality(town, client=client).rows() == expected
        assert killed.is_set()
        rows = frp.replacement_rows(town, pairs, client=client)
        assert rows == local_rows == [frp.replacement_paths(town, *pair).rows() for pair in pairs]
        (tmp_path / "g.csv").write_text("from,to\na,b\n")
        assert "a > b" in frp_command(
            "criticality", tmp_path / "g.csv", "--scheduler", cluster.scheduler_address
        )
