"""Real files, with the counts that their README states. Any that the data folder lacks is skipped."""

import math

import pytest

import neo4j_frp as frp
from tests.data import published

NETWORKS = [  # the file, its node file; nodes, edges, zones, nodes with coordinates, and with names
    ("usa-ne/NE.pace.gr.xz", None, 1_524_453, 1_934_010, 0, 0, 0),
    ("new-york/NY-rebuilt.gr.xz", None, 264_346, 730_100, 0, 264_346, 0),
    ("bremen/bremen_dist.gr.xz", None, 40_461, 86_475, 0, 0, 0),
    ("bremen/bremen_time.gr.xz", None, 40_461, 86_475, 0, 0, 0),
    ("rome99/rome99.gr", None, 3_353, 8_870, 0, 0, 0),
    ("tntp/Sydney_net.tntp.xz", None, 33_113, 75_379, 3_264, 33_113, 0),
    ("tntp/ChicagoSketch_net.tntp", None, 933, 2_950, 0, 933, 0),
    ("tntp/Anaheim_net.tntp", None, 416, 914, 38, 0, 0),
    ("tntp/SiouxFalls_net.tntp", None, 24, 76, 0, 24, 0),
    ("rocketfuel/rf1239_real_hard.graph", None, 315, 1_944, 0, 0, 315),
    ("internet-as/as-22july06.gml.xz", None, 22_963, 48_436, 0, 0, 22_963),
    ("flights-neo4j-admin/fliesTo.csv", "airports.csv", 5_482, 34_060, 0, 5_482, 5_482),
    ("osm/piedmont.graphml", None, 353, 948, 0, 353, 0),
    ("osm/monaco.osm.pbf", None, 26_085, 49_766, 0, 26_085, 78),
    ("osm/West-Oakland.osm.bz2", None, 213, 396, 0, 213, 0),
    ("london-tube/london.connections.csv", "london.stations.csv", 302, 406, 0, 302, 302),
    ("neo4j-book-transport/transport-relationships.csv", "transport-nodes.csv", 12, 15, 0, 12, 0),
]
DEMANDS = [
    ("tntp/ChicagoSketch_net.tntp", "ChicagoSketch_trips.tntp.xz", 93_513, 1_260_907.44),
    ("tntp/Anaheim_net.tntp", "Anaheim_trips.tntp", 1_406, 104_694.4),
    ("tntp/SiouxFalls_net.tntp", "SiouxFalls_trips.tntp", 528, 360_600),
    ("rocketfuel/rf1239_real_hard.graph", "rf1239_real_hard.0000.demands.xz", 98_910, None),
]


@pytest.mark.parametrize("row", NETWORKS, ids=lambda row: row[0])
def test_networks(row):
    name, nodes, *counts = row
    file = published(name)
    graph = frp.read_graph(file, nodes=nodes and file.with_name(nodes))
    found = [graph.node_count, graph.edge_count, *map(len, (graph.zones, graph.coordinates, graph.names))]
    assert (found, graph.directed) == (counts, not name.startswith(("usa", "internet")))


@pytest.mark.parametrize(("name", "trips", "count", "total"), DEMANDS)
def test_demands(name, trips, count, total):
    file = published(name)
    volumes = [trip[2] for trip in frp.read_demand(file.with_name(trips), frp.read_graph(file))]
    assert (len(volumes) if total is None else sum(map(bool, volumes))) == count
    assert total is None or math.fsum(volumes) == pytest.approx(total)
