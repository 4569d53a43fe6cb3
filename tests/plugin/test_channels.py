"""The plugin's channels: lookups on them are guarded, queued, stopped and counted as those over HTTP are."""

import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.service import channels, guard, queues, upgrade
from tests.plugin.conftest import metric, serving
from tests.plugin.test_calls import BUILD, DISTANCE
from tests.plugin.test_service import A_TO_E
from tests.waiting import eventually


class Channel:
    """The plugin's end of a channel, to the service that an HTTP client asks."""

    def __init__(self, http, **other_headers):
        headers = {
            "Authorization": http.headers["Authorization"],
            "Upgrade": upgrade.PROTOCOL,
        } | other_headers
        lines = ["GET /internal/channel HTTP/1.1", "Connection: Upgrade", *map(": ".join, headers.items())]
        self.socket = socket.create_connection((http.base_url.host, http.base_url.port), timeout=60)
        self.socket.sendall("\r\n".join([*lines, "", ""]).encode())
        self.lines = self.socket.makefile("rb")
        self.status = int(self.lines.readline().split()[1])
        while self.lines.readline().strip():
            pass

    def send(self, body, path="/distance", milliseconds=60_000):
        self.socket.sendall(f"{path} {milliseconds} {json.dumps(body)}\n".encode())

    def reply(self):
        status, body = self.lines.readline().split(b" ", 1)
        return int(status), json.loads(body)

    def ask(self, *args, **keywords):
        self.send(*args, **keywords)
        return self.reply()

    def has_ended(self):
        with suppress(ConnectionResetError):
            return self.lines.readline() == b""
        return True

    def close(self):
        self.lines.close()
        self.socket.close()


@pytest.fixture
def open_channel():
    opened = []

    def open_one(http, **headers):
        opened.append(Channel(http, **headers))
        return opened[-1]

    yield open_one
    for channel in opened:
        channel.close()


class Hold:
    """Keeps each distance waiting until `release` is set, or its caller has gone."""

    def __init__(self, monkeypatch):
        self.release = threading.Event()
        self.started = []
        distance = LiveNetwork.distance

        def held(*args):
            self.started.append(1)
            while not self.release.wait(0.01):
                stop_if_abandoned()
            return distance(*args)

        monkeypatch.setattr(LiveNetwork, "distance", held)


SEVEN = (200, {"reachable": True, "distance": 7})


def count_of(http, status):
    return metric(http, f'frp_request_seconds_count{{route="/distance",status="{status}"}}') or 0


def test_calls_from_cypher_share_a_channel_and_are_counted(ids, cypher, http):
    cypher(BUILD)
    cypher(DISTANCE)
    answered = count_of(http, 200)
    opened = metric(http, "frp_channels_open")
    assert cypher(f"UNWIND range(1, 50) AS row {DISTANCE}") == [[7]] * 50
    assert 1 <= metric(http, "frp_channels_open") <= opened
    assert count_of(http, 200) == answered + 50


def test_a_channel_answers_and_refuses_as_http_does(roads, http, open_channel):
    channel = open_channel(http)
    for path, body, status in [
        ("/distance", A_TO_E, 200),
        ("/distance", A_TO_E | {"failedNodes": ["D"]}, 200),
        ("/route", A_TO_E | {"failedEdges": [["A", "B"]]}, 200),
        ("/distances", {"oracle": "roads", "sources": ["A", "E"], "targets": ["E", "A"]}, 200),
        ("/distance", A_TO_E | {"target": "e"}, 404),
        ("/distance", A_TO_E | {"oracle": "raods"}, 404),
        ("/distance", A_TO_E | {"target": 1.5}, 422),
        ("/route", {"oracle": "roads", "cypherConfig": {"source": "A"}}, 422),
        ("/distance", A_TO_E | {"feed": {"epoch": "x", "position": 0}}, 503),
    ]:
        over_http = http.post(path, json=body, headers={"Frp-Hide-Values": "true"})
        assert channel.ask(body, path) == (status, over_http.json())
    short = ["neo4j", "roads", None, "A"]
    assert channel.ask([*short, "E", [], ["B"]]) == (200, 10)
    assert channel.ask([*short, "E", [], ["D"]]) == (200, None)
    assert channel.ask([*short, 1.5, [], []]) == channel.ask(A_TO_E | {"target": 1.5})
    assert channel.ask([*short, "e", [], []]) == channel.ask(A_TO_E | {"target": "e"})
    assert channel.ask(short)[0] == 422
    assert channel.ask(A_TO_E, "/drop")[0] == 404
    assert channel.ask(A_TO_E, milliseconds="soon")[0] == 422
    assert channel.ask(A_TO_E) == SEVEN
    channel.send(A_TO_E | {"target": "E" * channels.LONGEST_LINE})
    assert channel.has_ended()


def test_a_channel_needs_the_token_and_a_free_place_and_ends_when_idle(local, open_channel, monkeypatch):
    monkeypatch.setattr(channels, "MOST_CHANNELS", 1)
    assert open_channel(local, Authorization="Bearer wrong").status == 401
    assert open_channel(local, Upgrade="frp-channel/0").status == 404
    first = open_channel(local)
    assert (first.status, open_channel(local).status) == (101, 404)
    first.close()
    eventually(lambda: metric(local, "frp_channels_open") == 0)
    monkeypatch.setattr(channels, "IDLE_SECONDS", 1)
    idle = open_channel(local)
    assert (idle.status, idle.has_ended()) == (101, True)


def test_channels_and_http_share_their_queues_and_limits(roads, local, open_channel, monkeypatch):
    hold = Hold(monkeypatch)
    monkeypatch.setattr(queues, "AT_ONCE_IN_A_QUEUE", 1)
    first, last, other = (open_channel(local) for _ in range(3))
    with ThreadPoolExecutor(1) as pool:
        first.send(A_TO_E)
        eventually(lambda: hold.started)
        over_http = pool.submit(local.post, "/distance", json=A_TO_E)
        eventually(lambda: metric(local, "frp_requests_in_flight") == 3)  # with this request
        last.send(A_TO_E)
        eventually(lambda: metric(local, "frp_requests_in_flight") == 4)
        assert other.ask(A_TO_E, "/route")[0] == 200
        assert other.ask(A_TO_E, milliseconds=1)[0] == 504
        monkeypatch.setattr(guard, "MOST_IN_FLIGHT", 3)
        assert other.ask(A_TO_E) == (429, {"error": "The queue is full, with 3 requests. Try again shortly."})
        assert len(hold.started) == 1
        hold.release.set()
        assert (first.reply(), over_http.result().json(), last.reply()) == (SEVEN, SEVEN[1], SEVEN)
    eventually(lambda: count_of(local, 200) == 3)  # a reply is counted after it is sent
    assert (len(hold.started), count_of(local, 429)) == (3, 1)


def test_work_stops_when_its_time_is_up_or_its_channel_closes(roads, local, open_channel, monkeypatch):
    hold = Hold(monkeypatch)
    channel = open_channel(local)
    channel.send(A_TO_E, milliseconds=3_600_000)
    eventually(lambda: hold.started)
    channel.close()
    eventually(lambda: count_of(local, 504) == 1)
    assert open_channel(local).ask(A_TO_E, milliseconds=50)[0] == 504
    eventually(lambda: metric(local, "frp_requests_in_flight") == 1)  # it is counted until its reply is out


def test_a_service_that_stops_sends_the_answers_under_way(roads, driver, open_channel, monkeypatch):
    with ThreadPoolExecutor(1) as pool, serving(driver) as local:
        idle = open_channel(local)
        busy = open_channel(local)
        assert busy.ask(A_TO_E) == SEVEN
        hold = Hold(monkeypatch)
        busy.send(A_TO_E)
        eventually(lambda: hold.started)
        pool.submit(lambda: idle.has_ended() and hold.release.set())
    assert (busy.reply(), busy.has_ended()) == (SEVEN, True)
