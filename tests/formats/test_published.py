"""Real files, with the counts that their README states. Any that the data folder lacks is skipped."""

import math
from typing import NamedTuple

import pytest

import neo4j_frp as frp
from tests.data import published


class Counts(NamedTuple):
    nodes: int
    edges: int
    zones: int = 0
    coordinates: int = 0
    names: int = 0


NETWORKS = {
    "usa-ne/NE.pace.gr.xz": Counts(nodes=1_524_453, edges=1_934_010),
    "new-york/NY-rebuilt.gr.xz": Counts(nodes=264_346, edges=730_100, coordinates=264_346),
    "bremen/bremen_dist.gr.xz": Counts(nodes=40_461, edges=86_475),
    "bremen/bremen_time.gr.xz": Counts(nodes=40_461, edges=86_475),
    "rome99/rome99.gr": Counts(nodes=3_353, edges=8_870),
    "tntp/Sydney_net.tntp.xz": Counts(nodes=33_113, edges=75_379, zones=3_264, coordinates=33_113),
    "tntp/ChicagoSketch_net.tntp": Counts(nodes=933, edges=2_950, coordinates=933),
    "tntp/Anaheim_net.tntp": Counts(nodes=416, edges=914, zones=38),
    "tntp/SiouxFalls_net.tntp": Counts(nodes=24, edges=76, coordinates=24),
    "rocketfuel/rf1239_real_hard.graph": Counts(nodes=315, edges=1_944, names=315),
    "internet-as/as-22july06.gml.xz": Counts(nodes=22_963, edges=48_436, names=22_963),
    "flights-neo4j-admin/fliesTo.csv": Counts(nodes=5_482, edges=34_060, coordinates=5_482, names=5_482),
    "osm/piedmont.graphml": Counts(nodes=353, edges=948, coordinates=353),
    # Less three ways under construction, and with one ferry.
    "osm/monaco.osm.pbf": Counts(nodes=26_063, edges=49_766 - 28 + 8, coordinates=26_063, names=78),
    "osm/West-Oakland.osm.bz2": Counts(nodes=213, edges=396, coordinates=213),
    "london-tube/london.connections.csv": Counts(nodes=302, edges=406, coordinates=302, names=302),
    "neo4j-book-transport/transport-relationships.csv": Counts(nodes=12, edges=15, coordinates=12),
}
NODE_FILES = {
    "flights-neo4j-admin/fliesTo.csv": "airports.csv",
    "london-tube/london.connections.csv": "london.stations.csv",
    "neo4j-book-transport/transport-relationships.csv": "transport-nodes.csv",
}
UNDIRECTED = ["usa-ne/NE.pace.gr.xz", "internet-as/as-22july06.gml.xz"]


@pytest.mark.parametrize("name", NETWORKS)
def test_networks(name):
    file = published(name)
    node_file = file.with_name(NODE_FILES[name]) if name in NODE_FILES else None
    graph = frp.read_graph(file, nodes=node_file)
    found = Counts(
        nodes=graph.node_count,
        edges=graph.edge_count,
        zones=len(graph.zones),
        coordinates=len(graph.coordinates),
        names=len(graph.names),
    )
    assert found == NETWORKS[name]
    assert graph.directed == (name not in UNDIRECTED)


def read_volumes(network, demand):
    file = published(network)
    trips = frp.read_demand(file.with_name(demand), frp.read_graph(file))
    return [volume for _, _, volume in trips]


@pytest.mark.parametrize(
    ("network", "trips", "pairs_with_trips", "total"),
    [
        ("tntp/ChicagoSketch_net.tntp", "ChicagoSketch_trips.tntp.xz", 93_513, 1_260_907.44),
        ("tntp/Anaheim_net.tntp", "Anaheim_trips.tntp", 1_406, 104_694.4),
        ("tntp/SiouxFalls_net.tntp", "SiouxFalls_trips.tntp", 528, 360_600),
    ],
)
def test_tntp_trips(network, trips, pairs_with_trips, total):
    volumes = read_volumes(network, trips)
    assert len([volume for volume in volumes if volume > 0]) == pairs_with_trips
    assert math.fsum(volumes) == pytest.approx(total)


def test_repetita_demands():
    volumes = read_volumes("rocketfuel/rf1239_real_hard.graph", "rf1239_real_hard.0000.demands.xz")
    assert len(volumes) == 98_910
