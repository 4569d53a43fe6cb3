"""The car network of Monaco: its routes against OSRM and the file's own rules, and reading against OSMnx."""

import logging
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import osmnx

import neo4j_frp as frp
from benchmarks import osrm
from benchmarks.common import DATA, arguments, print_table
from benchmarks.raw_map import RawMap, Segment
from neo4j_frp.graph.shapes import points_of

Turn = tuple[int, int, int]  # the ids of three nodes that follow each other


class Trip(NamedTuple):
    source: int
    target: int
    ours: frp.Route | None
    segments: list[Segment]  # of our route
    theirs: osrm.Route | None


def trips_between(graph: frp.Graph, pairs: list[list[int]], raw: RawMap, peer: osrm.Osrm) -> list[Trip]:
    oracle = frp.build_oracle(graph)
    trips = []
    for source, target in pairs:
        route = oracle.route(source, target)
        theirs = peer.route(raw.points[source], raw.points[target])
        trips.append(Trip(source, target, route, segments_of(graph, route, raw), theirs))
    return trips


def segments_of(graph: frp.Graph, route: frp.Route | None, raw: RawMap) -> list[Segment]:
    segments = []
    for edge in route.edges if route else []:
        points = points_of(graph.edge_properties["geometry"][edge])
        segments += raw.segments_along(
            graph.edge_properties["osmid"][edge], list(map(tuple, points.tolist()))
        )
    return segments


def turns_of(segments: list[Segment]) -> set[Turn]:
    return {(first.start, first.end, second.end) for first, second in pairwise(segments)}


def is_refused(turn: Turn, raw: RawMap, peer: osrm.Osrm) -> bool:
    """Whether OSRM goes another way, when it is asked to drive past the middle one of these nodes."""
    route = peer.route_past(*(raw.points[node] for node in turn))
    return route is None or tuple(route.node_ids) != turn


def check_legality(graph: frp.Graph, trips: list[Trip], raw: RawMap, peer: osrm.Osrm) -> None:
    """Routes that ignore the restrictions go through the same checks, to show that those can fail."""
    careless = frp.build_oracle(
        frp.Graph.from_edges(graph.keys.of(graph.tail), graph.keys.of(graph.head), graph.weight)
    )
    routes_of = {
        "Ours": [trip.segments for trip in trips],
        "Ours without turn restrictions": [
            segments_of(graph, careless.route(trip.source, trip.target), raw) for trip in trips
        ],
    }
    turns = set().union(*(turns_of(route) for routes in routes_of.values() for route in routes))
    refused = {turn for turn in turns if is_refused(turn, raw, peer)}
    rows = []
    for name, routes in routes_of.items():
        by_the_file = sum(bool(raw.faults(route)) for route in routes)
        by_osrm = sum(bool(turns_of(route) & refused) for route in routes)
        rows.append([name, sum(map(bool, routes)), by_the_file, by_osrm])
    print(f"OSRM was asked about {len(turns):,} runs of three nodes.\n")
    print_table(["Routes", "Count", "Barred by the file's tags or relations", "Refused by OSRM"], rows)

    faults = Counter(fault for trip in trips for fault in raw.faults(trip.segments))
    for trip in trips:
        for before, node, after in turns_of(trip.segments) & refused:
            move = "turning back" if before == after else f"going from node {before} to {after}"
            faults[f"OSRM refuses {move} at node {node}"] += 1
    for fault, count in faults.most_common():
        print(f"- {count} of our routes: {fault}")


def check_reachability(trips: list[Trip], raw: RawMap) -> None:
    counts = Counter((trip.ours is not None, trip.theirs is not None) for trip in trips)
    print()
    print_table(
        ["Both find a route", "Neither", "Only we", "Only OSRM"],
        [[counts[True, True], counts[False, False], counts[True, False], counts[False, True]]],
    )
    for trip in trips:
        if trip.theirs and not trip.ours:
            print(f"- Only OSRM, {trip.source} to {trip.target}: {what_bars(trip.theirs, raw)}")
        elif trip.ours and not trip.theirs:
            print(f"- Only we, {trip.source} to {trip.target}")


def what_bars(route: osrm.Route, raw: RawMap) -> str:
    segments = [Segment(raw.ways_between[frozenset(pair)][0], *pair) for pair in pairwise(route.node_ids)]
    return "; ".join(dict.fromkeys(raw.faults(segments))) or "UNEXPLAINED"


def compare_times(graph: frp.Graph, trips: list[Trip]) -> None:
    both = [trip for trip in trips if trip.ours and trip.theirs and trip.theirs.seconds > 0]
    lengths = np.array(graph.edge_properties["length"])
    measures = {
        "Seconds": [(trip.ours.distance, trip.theirs.seconds) for trip in both],
        "Metres": [(lengths[list(trip.ours.edges)].sum(), trip.theirs.metres) for trip in both],
    }
    rows = []
    for name, pairs in measures.items():
        ours, theirs = np.array(pairs).T
        ratios = np.percentile(ours / theirs, [5, 50, 95])
        rows.append([name, *(f"{ratio:.2f}" for ratio in ratios), f"{np.corrcoef(ours, theirs)[0, 1]:.3f}"])
    print()
    print_table(["Ours / OSRM's", "5th percentile", "Median", "95th percentile", "Correlation"], rows)


def write_xml(extract: Path, file: Path, way_ids: set[int] | None) -> None:
    """The whole extract, or only these ways with their nodes and the turn restrictions."""
    if way_ids is None:
        with osmium.SimpleWriter(file) as writer:
            osmium.apply(extract, writer)
        return
    ways = osmium.FileProcessor(extract, osmium.osm.WAY)
    node_ids = {node.ref for way in ways if way.id in way_ids for node in way.nodes}
    with osmium.SimpleWriter(file) as writer:
        for each in osmium.FileProcessor(extract):
            is_wanted = each.id in (node_ids if each.is_node() else way_ids)
            if "restriction" in each.tags if each.is_relation() else is_wanted:
                writer.add(each)


def read_ours(file: Path) -> int:
    """Shapes are made only when they are asked for, and OSMnx always makes them."""
    return len(frp.read_graph(file, profile="car").edge_properties["geometry"])


def read_by_osmnx(file: Path) -> int:
    return osmnx.graph_from_xml(file, retain_all=True).number_of_edges()


def processor_seconds(read: Callable[[Path], int], file: Path) -> tuple[float, int]:
    start = time.process_time()
    edge_count = read(file)
    return time.process_time() - start, edge_count


def compare_reading(extract: Path, graph: frp.Graph, folder: Path, rounds: int) -> None:
    """OSMnx makes edges of all ways in a file, even of buildings. So it also gets our roads alone."""
    rows = []
    files = (("Roads for cars", set(graph.edge_properties["osmid"]), rounds), ("Whole extract", None, 1))
    for name, way_ids, count in files:
        file = folder / f"{name}.osm"
        write_xml(extract, file, way_ids)
        runs = [[processor_seconds(read, file) for read in (read_ours, read_by_osmnx)] for _ in range(count)]
        (ours, our_edges), (theirs, their_edges) = map(min, zip(*runs, strict=True))
        size = f"{file.stat().st_size / 1e6:.1f}"
        rows.append(
            [name, size, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}", our_edges, their_edges]
        )
    print_table(["XML", "MB", "Ours, s", "OSMnx, s", "Times as fast", "Our edges", "OSMnx's edges"], rows)


def main() -> None:
    options = arguments(__doc__, [str(DATA / "osm/monaco.osm.pbf")], pairs=500, rounds=4)
    if not osrm.HOME.exists():
        raise SystemExit(f"OSRM is not in {osrm.HOME}. `make bench` installs it.")
    logging.getLogger("neo4j_frp.choices").setLevel(logging.ERROR)
    for extract in map(Path, options.networks):
        if not extract.exists():
            print(f"{extract} is missing, so nothing is measured.")
            continue
        graph = frp.read_graph(extract, profile="car")
        raw = RawMap(extract)
        rng = random.Random(0)
        pairs = [rng.sample(sorted(graph.nodes), 2) for _ in range(options.pairs)]
        with tempfile.TemporaryDirectory() as folder:
            with osrm.running_on(extract, Path(folder)) as peer:
                trips = trips_between(graph, pairs, raw, peer)
                check_legality(graph, trips, raw, peer)
                check_reachability(trips, raw)
            compare_times(graph, trips)
            if options.rounds > 0:
                compare_reading(extract, graph, Path(folder), options.rounds)


if __name__ == "__main__":
    main()
