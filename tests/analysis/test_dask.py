"""The analyses on a Dask cluster of two processes, on loopback."""

import os
import signal

import neo4j_frp as frp
from benchmarks.common import grid
from neo4j_frp.analysis.criticality.checkpoint import Progress


def local_cluster():
    from distributed import LocalCluster  # slow to import

    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )


def test_a_cluster_that_loses_a_worker_gives_the_local_result(tmp_path, monkeypatch, frp_command):
    streets = grid(28)
    town = frp.Graph.from_edges(streets.tail, streets.head, streets.weight / 7)  # so that sums are rounded
    pairs = [(node, town.node_count - 1 - node) for node in range(20)]
    # The local runs come first, so that the workers find the kernels compiled.
    local_impacts = frp.criticality(town).rows()
    local_rows = frp.replacement_rows(town, pairs)
    assert local_rows == [frp.replacement_paths(town, *pair).rows() for pair in pairs]
    demand = [(source, target, 1 / (1 + source)) for source in town.nodes for _, target in pairs]
    local_loads = frp.link_loads(town, demand, 7)

    with local_cluster() as cluster, cluster.get_client() as client:
        worker_pids = list(client.run(os.getpid).values())
        add = Progress.add
        killed = []

        def add_and_kill_a_worker(progress, block_sums):
            add(progress, block_sums)
            if progress.blocks_done == 5:
                os.kill(worker_pids[0], signal.SIGKILL)
                killed.append(worker_pids[0])

        with monkeypatch.context() as patch:
            patch.setattr(Progress, "add", add_and_kill_a_worker)
            assert frp.criticality(town, client=client).rows() == local_impacts
        assert killed
        assert frp.replacement_rows(town, pairs, client=client) == local_rows
        loads = frp.link_loads(town, demand, 7, client=client)
        assert (loads.rows(), loads.failures()) == (local_loads.rows(), local_loads.failures())

        file = tmp_path / "roads.csv"
        file.write_text("from,to\na,b\n")
        assert "a > b" in frp_command("criticality", file, "--scheduler", cluster.scheduler_address)
