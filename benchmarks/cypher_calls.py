"""What asking from Cypher adds to a lookup: row by row, in one batch, and with many clients at once.

The things compared take turns, and each figure is the median of its turns.
"""

import multiprocessing
import random
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import neo4j
import numpy as np
import psutil

import neo4j_frp as frp
from benchmarks.common import arguments, network, print_table, timed
from benchmarks.database import loaded, open_driver
from benchmarks.plugin import BUILD, run
from neo4j_frp.sandbox import Access

ROWS = 1000  # in one UNWIND
BATCH = 10_000
CLIENTS = 16
CROWD_SECONDS = 1.5  # for one turn

EACH_PAIR = "UNWIND $pairs AS pair MATCH (a:Junction {id: pair[0]}), (b:Junction {id: pair[1]})"
FAILED = "COLLECT { UNWIND pair[2] AS id MATCH ()-[r]->() WHERE elementId(r) = id RETURN r }"
STREAM = "CALL frp.distances.stream('roads', {pairs: pairs}) YIELD totalCost"
NO_STREAM = "UNWIND pairs AS each WITH toFloat(size(each)) AS totalCost"
ENDS = "MATCH (a:Junction {id: $s}), (b:Junction {id: $t})"
ONLY_MATCH = f"{ENDS} RETURN a.id + b.id"
ONE_CALL = f"{ENDS} RETURN frp.distance('roads', a, b)"


class Question(NamedTuple):
    source: int
    target: int
    edges: list[int]  # that fail, as the graph in memory knows them
    element_ids: list[str]  # the same, as the database does


def questions(oracle: frp.Oracle, driver: neo4j.Driver, count: int, failures: int) -> list[Question]:
    """Uniform random pairs, each with so many failures on its route."""
    graph = oracle.graph
    rng = random.Random(failures)
    keys = list(graph.nodes)
    drawn = []
    while len(drawn) < count:
        source, target = rng.sample(keys, 2)
        if failures == 0:
            drawn.append((source, target, []))
            continue
        route = oracle.route(source, target)
        if route is not None and len(route.edges) >= failures:
            drawn.append((source, target, rng.sample(route.edges, failures)))
    edges = sorted({edge for _, _, failed in drawn for edge in failed})
    find = """UNWIND $edges AS edge
        MATCH (:Junction {id: edge[0]})-[r:ROAD {length: edge[2]}]->(:Junction {id: edge[1]})
        WITH edge, min(elementId(r)) AS id RETURN collect([edge[3], id])"""
    element_id = dict(run(driver, find, edges=[[*graph.edge(edge), edge] for edge in edges]))
    return [Question(s, t, failed, [element_id[edge] for edge in failed]) for s, t, failed in drawn]


def in_turns(calls: list[Callable[[], object]], turns: int) -> np.ndarray:
    """The median seconds of each call. Half as many turns come first, and let Java compile its hot paths."""
    seconds = [[timed(call)[0] for call in calls] for _ in range(turns + turns // 2)]
    return np.median(seconds[-turns:], axis=0)


def check(answers: list[float | None], oracle: frp.Oracle, asked: list[Question]) -> None:
    sources, targets, edges, _ = zip(*asked, strict=True)
    expected = oracle.distances(sources, targets, edges).tolist()
    assert [np.inf if answer is None else answer for answer in answers] == expected


# Row by row


def answer_lines(listener: socket.socket, saved_oracle: Path) -> None:
    """The floor's server. A line holds a source, a target and the failed edges."""
    oracle = frp.load_oracle(saved_oracle)
    connection, _ = listener.accept()
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    for line in connection.makefile("rb"):
        source, target, *failed = map(int, line.split())
        connection.sendall(b"%r\n" % float(oracle.distance(source, target, failed)))


@contextmanager
def bare_socket(oracle: frp.Oracle) -> Iterator[Callable[[list[Question]], list[float]]]:
    """Yield a function that asks another process, with one exchange for each question."""
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as listener:
        saved = Path(folder, "oracle")
        oracle.save(saved)
        server = multiprocessing.get_context("spawn").Process(target=answer_lines, args=(listener, saved))
        server.start()
        with (
            socket.create_connection(listener.getsockname()) as connection,
            connection.makefile("rb") as lines,
        ):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

            def ask(asked: list[Question]) -> list[float]:
                answers = []
                for source, target, edges, _ in asked:
                    connection.sendall(" ".join(map(str, [source, target, *edges])).encode() + b"\n")
                    answers.append(float(lines.readline()))
                return answers

            yield ask
        server.join()


def rows(driver: neo4j.Driver, oracle: frp.Oracle, turns: int) -> None:
    """A row's time is that of the whole query, divided by its rows. The same query without the call shows
    what Neo4j takes to match the entities."""
    table = []
    with bare_socket(oracle) as over_a_socket:
        for failures in (0, 3):
            asked = questions(oracle, driver, ROWS, failures)
            pairs = [[each.source, each.target, each.element_ids] for each in asked]
            failed = FAILED if failures else "[]"
            query = f"{EACH_PAIR} RETURN collect(coalesce(frp.distance('roads', a, b, {failed}), Infinity))"
            in_cypher = partial(run, driver, query, pairs=pairs)
            without_call = f"{EACH_PAIR} RETURN collect(a.id + b.id + size({failed}))"
            only_match = partial(run, driver, without_call, pairs=pairs)
            check(in_cypher(), oracle, asked)
            check(over_a_socket(asked), oracle, asked)
            calls = [partial(one_by_one, oracle, asked), partial(over_a_socket, asked), in_cypher, only_match]
            lookup, floor, row, match = in_turns(calls, 2 * turns)
            microseconds = [f"{1e6 * seconds / ROWS:.0f}" for seconds in (lookup, floor, row, match)]
            table.append([failures, *microseconds, f"{row / floor:.1f}", f"{(row - match) / floor:.1f}"])
    times = ["lookup, µs", "over a bare socket", "a row of UNWIND", "without the call"]
    print_table(["failures", *times, "row / socket", "call / socket"], table)


def one_by_one(oracle: frp.Oracle, asked: list[Question]) -> list[float]:
    return [oracle.distance(source, target, edges) for source, target, edges, _ in asked]


# In one batch


def batches(driver: neo4j.Driver, oracle: frp.Oracle, turns: int) -> None:
    """Python's batch is that of a live oracle, which takes the same names. The same query without the call
    shows what Neo4j and its driver take to receive the pairs, match them and return the rows."""
    by_key = "WITH $pairs AS pairs"
    matched = f"{EACH_PAIR} WITH collect([a, b]) AS pairs"
    matched_with_failures = f"{EACH_PAIR} WITH collect([a, b, {FAILED}]) AS pairs"
    one_list = "RETURN collect(coalesce(totalCost, Infinity))"
    forms = [
        ("keys", 0, by_key, one_list),
        ("matched nodes", 0, matched, one_list),
        ("keys, and a record for each answer", 0, by_key, "RETURN totalCost"),
        ("matched nodes, and 3 failures", 3, matched_with_failures, one_list),
    ]
    asked_with = {failures: questions(oracle, driver, BATCH, failures) for failures in (0, 3)}
    table = []
    with frp.connect(driver) as db:
        live = db.oracle("roads")
        for name, failures, before, after in forms:
            asked = asked_with[failures]
            sources, targets, _, element_ids = map(list, zip(*asked, strict=True))
            columns = [sources, targets, element_ids] if failures else [sources, targets]
            pairs = [list(pair) for pair in zip(*columns, strict=True)]
            in_cypher = partial(all_values, driver, f"{before} {STREAM} {after}", pairs=pairs)
            without_call = partial(all_values, driver, f"{before} {NO_STREAM} {after}", pairs=pairs)
            check(np.ravel(in_cypher()).tolist(), oracle, asked)
            calls = [partial(live.distances, *columns), in_cypher, without_call]
            python, query, rest = in_turns(calls, turns // 6 if failures else turns // 2)
            microseconds = [f"{1e6 * seconds / BATCH:.1f}" for seconds in (python, query, rest)]
            table.append([name, *microseconds, f"{query / python:.1f}", f"{(query - rest) / python:.1f}"])
    times = ["Python's batch, µs a pair", "query with frp.distances.stream", "without the call"]
    print_table(["pairs", *times, "query / Python", "call / Python"], table)


def all_values(driver: neo4j.Driver, query: str, **parameters: object) -> list[Any]:
    with driver.session(database="neo4j") as session:
        return session.run(query, parameters).value()


# With many clients

_driver: neo4j.Driver  # of a process with clients


def connect(access: Access) -> None:
    global _driver
    _driver = open_driver(access)


def keep_asking(query: str, pairs: list[tuple[int, int]], threads: int) -> tuple[int, float, float]:
    """Return this process's calls, the seconds that they took, and its processor time. No call may fail."""
    start = time.perf_counter()
    processor_before = time.process_time()

    def client(_: int) -> int:
        calls = 0
        while time.perf_counter() < start + CROWD_SECONDS:
            source, target = random.choice(pairs)
            run(_driver, query, s=source, t=target)
            calls += 1
        return calls

    with ThreadPoolExecutor(threads) as pool:
        calls = sum(pool.map(client, range(threads)))
    return calls, time.perf_counter() - start, time.process_time() - processor_before


def crowds(access: Access, pairs: list[tuple[int, int]], turns: int) -> None:
    """In one process the clients wait for Python's GIL, and in several for the cores. The processor time of a
    call shows who uses those."""
    servers = [listening_on(access.uri), listening_on(access.service)]
    table = []
    for processes in (1, 4):
        with multiprocessing.get_context("spawn").Pool(processes, connect, (access,)) as pool:
            samples = [
                [crowd(pool, processes, query, pairs, servers) for query in (ONLY_MATCH, ONE_CALL)]
                for _ in range(1 + turns)  # the first opens the connections
            ]
        only_match, one_call = np.median(samples[-turns:], axis=0)
        for name, (rate, *processor) in [("only MATCH", only_match), ("frp.distance", one_call)]:
            microseconds = [f"{1e6 * seconds:.0f}" for seconds in processor]
            table.append([processes, name, f"{rate:,.0f}", f"{rate / only_match[0]:.0%}", *microseconds])
    processor_header = ["processor µs a call: clients", "Neo4j", "service"]
    print_table(
        [f"processes for {CLIENTS} clients", "query", "calls a second", "share", *processor_header], table
    )


def crowd(
    pool: Any, processes: int, query: str, pairs: list[tuple[int, int]], servers: list[psutil.Process]
) -> list[float]:
    """The calls a second, and the processor time that a call takes in the clients and in each server."""
    before = processor_seconds(servers)
    results = pool.starmap(keep_asking, [(query, pairs, CLIENTS // processes)] * processes, chunksize=1)
    in_servers = processor_seconds(servers) - before
    calls, seconds, in_clients = np.array(results).T
    return [np.sum(calls / seconds), in_clients.sum() / calls.sum(), *(in_servers / calls.sum())]


def processor_seconds(processes: list[psutil.Process]) -> np.ndarray:
    return np.array([each.cpu_times().user + each.cpu_times().system for each in processes])


def listening_on(address: str) -> psutil.Process:
    """The child of this process that has the port of that address."""
    port = int(address.rpartition(":")[2])
    for child in psutil.Process().children(recursive=True):
        if any(each.laddr.port == port and each.status == "LISTEN" for each in child.net_connections()):
            return child
    raise LookupError(f"No server of ours listens on {address}.")


def single_calls(driver: neo4j.Driver, pairs: list[tuple[int, int]]) -> None:
    """Java compiles its hot paths only after thousands of queries, so most of these are not counted."""
    queries = ["RETURN 1", ONLY_MATCH, ONE_CALL]
    seconds = [[timed(run, driver, query, s=s, t=t)[0] for query in queries] for s, t in pairs * 3]
    empty, only_match, one_call = np.median(seconds[-len(pairs) :], axis=0)
    milliseconds = [f"{1e3 * each:.2f}" for each in (empty, only_match, one_call)]
    header = ["one client: RETURN 1, ms", "only MATCH", "frp.distance", "in empty round trips"]
    print_table(header, [[*milliseconds, f"{one_call / empty:.2f}"]])


def measure(graph: frp.Graph, turns: int) -> None:
    oracle = frp.build_oracle(graph)
    with loaded(graph, plugin=True) as access, open_driver(access) as driver:
        run(driver, BUILD)
        rows(driver, oracle, turns)
        batches(driver, oracle, turns)
        pairs = [(each.source, each.target) for each in questions(oracle, driver, 2000, failures=0)]
        single_calls(driver, pairs)
        crowds(access, pairs, turns // 3)


if __name__ == "__main__":
    args = arguments(__doc__, ["new-york"], turns=12)
    for name in args.networks:
        measure(network(name), args.turns)
