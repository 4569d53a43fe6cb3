"""Build, save, open and query a hierarchy of a continent: twelve copies of a network, in three rows of four.

The network has no coordinates, so its four *borders* are found by counting hops. Each is the twentieth of the
nodes that lies nearest to one of four far-apart nodes. Neighbouring copies are mirror images, which face each
other with the same border, and 100 two-way roads join random nodes of that border to their twins. So routes
cross whole copies, and cutting the continent in two takes up to 300 nodes.

The oracle is saved in the temporary folder, which TMPDIR chooses.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

import neo4j_frp as frp
from benchmarks.common import grid, in_new_process, network, peak_bytes, print_table, route_failures, timed

COLUMNS = 4
BORDER_SHARE = 0.05  # of a copy's nodes
LINKS_A_BORDER = 100
LINK_WEIGHT = 500  # the mean of the other roads
FAILURES = (0, 1, 3, 10)


def border_crossings(graph: frp.Graph) -> list[np.ndarray]:
    """The nodes at which roads leave a copy to the east, the west, the south and the north."""
    matrix = graph.to_scipy()

    def hops_from(node: int) -> np.ndarray:
        hops = dijkstra(matrix, indices=node, unweighted=True)
        return np.where(hops < np.inf, hops, np.nan)

    # Each further border lies as far as can be from those before.
    hops_by_border = [hops_from(np.nanargmax(hops_from(0)))]
    while len(hops_by_border) < 4:
        hops_by_border.append(hops_from(np.nanargmax(np.min(hops_by_border, axis=0))))

    rng = np.random.default_rng(0)
    size = int(BORDER_SHARE * graph.node_count)
    return [rng.choice(np.argsort(hops, kind="stable")[:size], LINKS_A_BORDER) for hops in hops_by_border]


def continent_edges(graph: frp.Graph, copies: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sources, targets and weights. Node v of copy c has the key `c * graph.node_count + v`."""
    east, west, south, north = border_crossings(graph)
    n = graph.node_count
    sources = [graph.tail + np.int64(copy * n) for copy in range(copies)]
    targets = [graph.head + np.int64(copy * n) for copy in range(copies)]
    weights = [graph.plain_weights()] * copies

    def join(copy: int, neighbour: int, crossings: np.ndarray) -> None:
        here = crossings + copy * n
        there = crossings + neighbour * n
        sources.extend([here, there])
        targets.extend([there, here])
        weights.append(np.full(2 * len(crossings), LINK_WEIGHT))

    for copy in range(copies):
        row, column = divmod(copy, COLUMNS)
        if column + 1 < COLUMNS and copy + 1 < copies:
            join(copy, copy + 1, east if column % 2 == 0 else west)
        if copy + COLUMNS < copies:
            join(copy, copy + COLUMNS, south if row % 2 == 0 else north)
    return np.concatenate(sources), np.concatenate(targets), np.concatenate(weights)


def step(title: str, seconds: float) -> list[str]:
    return [title, f"{seconds:,.1f}", f"{peak_bytes() / 1e9:.1f}"]


def build_and_save(name: str, copies: int, folder: Path) -> list[list[str]]:
    frp.build_oracle(grid(40), "hierarchy")  # load the kernels
    seconds, graph = timed(frp.Graph.from_edges, *continent_edges(network(name), copies))
    print(f"{graph.node_count:,} nodes and {graph.edge_count:,} edges.", flush=True)
    rows = [step("Make the graph", seconds)]
    seconds, oracle = timed(frp.build_oracle, graph, "hierarchy")
    rows.append(step("Build the hierarchy", seconds))
    seconds, _ = timed(oracle.save, folder)
    rows.append(step("Save", seconds))
    return rows


def open_and_query(folder: Path, count: int, checked: int) -> tuple[list[list[str]], list[list[str]]]:
    """The rows for the table of steps, and those for the table of queries."""
    frp.build_oracle(grid(40), "hierarchy").route(0, 1)  # load the kernels
    seconds, oracle = timed(frp.load_oracle, folder)
    steps = [step("Open, in a new process", seconds)]
    graph = oracle.graph
    ends = np.random.default_rng(1).integers(graph.node_count, size=(count, 2))
    pairs = [tuple(graph.keys.of(pair)) for pair in ends]
    seconds, _ = timed(oracle.distance, *pairs[0])
    steps.append(step("The first query", seconds))

    search = frp.build_oracle(graph, "search")
    search.distance(*pairs[0])
    rows = [query_row(oracle, search, route_failures(oracle, pairs, each), checked) for each in FAILURES]
    return steps, [[str(failures), *row] for failures, row in zip(FAILURES, rows, strict=True)]


def query_row(oracle: frp.Oracle, search: frp.Oracle, queries: list[tuple], checked: int) -> list[str]:
    """Time all queries, and check the first few against a search."""
    seconds, answers = zip(*(timed(oracle.distance, *query) for query in queries), strict=True)
    search_seconds, expected = zip(
        *(timed(search.distance, *query) for query in queries[:checked]), strict=True
    )
    assert answers[:checked] == expected
    milliseconds = 1000 * np.array(seconds)
    return [
        f"{np.median(milliseconds):,.2f}",
        f"{milliseconds.mean():,.2f}",
        f"{np.percentile(milliseconds, 99):,.1f}",
        f"{1000 * np.mean(search_seconds):,.0f}",
        f"{peak_bytes() / 1e9:.1f}",
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "network", nargs="?", default="usa-ne", help="a known name, or a connected graph's file"
    )
    parser.add_argument("--copies", type=int, default=12)
    parser.add_argument("--pairs", type=int, default=300)
    parser.add_argument("--checked", type=int, default=10, help="of the pairs, for each number of failures")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        building = in_new_process(build_and_save, args.network, args.copies, folder)
        print(f"{sum(file.stat().st_size for file in folder.iterdir()) / 1e9:.2f} GB on disk.\n", flush=True)
        opening, queries = in_new_process(open_and_query, folder, args.pairs, args.checked)
    print_table(["step", "seconds", "peak GB so far"], building + opening)
    print_table(
        ["failures", "median, ms", "mean, ms", "99th percentile, ms", "search, ms", "peak GB"], queries
    )
