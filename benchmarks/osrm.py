"""Run OSRM, an independent router, with its own profile for cars.

`make bench` puts its programs into the virtual environment. `FRP_OSRM` may name another folder into which
pip has installed `osrm-bindings` with `--target`.
"""

import json
import math
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

Point = tuple[float, float]  # longitude, latitude

HOME = Path(os.environ.get("FRP_OSRM", Path(sys.prefix) / "osrm")) / "osrm"
HOST = "127.0.0.1"
SECONDS_TO_START = 30


class Route(NamedTuple):
    seconds: float
    metres: float
    node_ids: list[int]


class Osrm:
    def __init__(self, port: int) -> None:
        self._port = port

    def route(self, start: Point, end: Point, **options: str) -> Route | None:
        """The route between two points, each of which must be within a metre of a road."""
        query = {"annotations": "nodes", "overview": "false", "snapping": "any", "radiuses": "1;1", **options}
        points = ";".join(f"{lon:.7f},{lat:.7f}" for lon, lat in (start, end))
        arguments = "&".join(f"{name}={value}" for name, value in query.items())
        with closing(HTTPConnection(HOST, self._port, timeout=10)) as connection:
            connection.request("GET", f"/route/v1/driving/{points}?{arguments}")
            answer = json.load(connection.getresponse())
        if answer["code"] in ("NoRoute", "NoSegment"):
            return None
        (leg,) = answer["routes"][0]["legs"]
        return Route(leg["duration"], leg["distance"], [int(node) for node in leg["annotation"]["nodes"]])

    def route_past(self, before: Point, middle: Point, after: Point) -> Route | None:
        """The route from halfway along one segment to halfway along the next, facing forward on both."""
        bearings = f"{_bearing(before, middle)},20;{_bearing(middle, after)},20"
        return self.route(_halfway(before, middle), _halfway(middle, after), bearings=bearings)


@contextmanager
def running_on(extract: Path, folder: Path) -> Iterator[Osrm]:
    """Prepare a PBF file in that folder, and serve it on the loopback address."""
    shutil.copyfile(extract, folder / "map.osm.pbf")
    for program, *arguments in (
        ["osrm-extract", "-p", HOME / "share/profiles/car.lua", folder / "map.osm.pbf"],
        ["osrm-contract", folder / "map.osrm"],
    ):
        subprocess.run([HOME / "bin" / program, *arguments], check=True, stdout=subprocess.DEVNULL)
    with socket.create_server((HOST, 0)) as free:
        _, port = free.getsockname()
    command = [HOME / "bin/osrm-routed", "-i", HOST, "-p", str(port), "-t", "1", folder / "map.osrm"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            _wait_for(port)
            yield Osrm(port)
        finally:
            server.kill()


def _wait_for(port: int) -> None:
    deadline = time.monotonic() + SECONDS_TO_START
    while True:
        try:
            socket.create_connection((HOST, port)).close()
        except ConnectionRefusedError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)
        else:
            return


def _halfway(start: Point, end: Point) -> Point:
    return (start[0] + end[0]) / 2, (start[1] + end[1]) / 2


def _bearing(start: Point, end: Point) -> int:
    east = (end[0] - start[0]) * math.cos(math.radians(start[1]))
    return round(math.degrees(math.atan2(east, end[1] - start[1]))) % 360
