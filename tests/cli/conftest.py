"""The railway and the harbour, each as a pair of files and as an oracle."""

import csv

import pytest

import neo4j_frp as frp
from neo4j_frp.cli import run
from tests.cli.harbour import JUNCTIONS, STREETS
from tests.cli.railway import LINKS, STATIONS


def write_table(path, records):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(records[0]))
        writer.writeheader()
        writer.writerows(records)
    return path


@pytest.fixture
def railway_files(tmp_path):
    """The arguments that name the network."""
    links = write_table(tmp_path / "links.csv", LINKS)
    stations = write_table(tmp_path / "stations.csv", STATIONS)
    return [links, "--nodes", stations, "--weight", "time"]


@pytest.fixture
def railway_oracle(db, cypher, connection_variables):
    cypher("UNWIND $stations AS station CREATE (n:Station) SET n = station", stations=STATIONS)
    cypher(
        """UNWIND $links AS link MATCH (a:Station {id: link.source}), (b:Station {id: link.target})
        CREATE (a)-[r:RAIL]->(b) SET r = link REMOVE r.source, r.target""",
        links=LINKS,
    )
    db.build("railway", frp.Projection(label="Station", weight="time"))
    return ["railway"]


@pytest.fixture
def harbour_files(tmp_path):
    streets = write_table(tmp_path / "streets.csv", STREETS)
    junctions = write_table(tmp_path / "junctions.csv", JUNCTIONS)
    return [streets, "--nodes", junctions, "--weight", "travel_time"]


@pytest.fixture
def harbour_oracle(db, cypher, connection_variables):
    """Its weights have a name that tells no unit, as after an import."""
    cypher(
        """UNWIND $junctions AS j
        CREATE (:Junction {id: j.id, location: point({longitude: j.lon, latitude: j.lat})})""",
        junctions=JUNCTIONS,
    )
    cypher(
        """UNWIND $streets AS street MATCH (a:Junction {id: street.source}), (b:Junction {id: street.target})
        CREATE (a)-[r:ROAD]->(b) SET r = street, r.weight = street.travel_time REMOVE r.source, r.target""",
        streets=STREETS,
    )
    db.build("harbour", frp.Projection(label="Junction", weight="weight"))
    return ["harbour"]


@pytest.fixture
def frp_error(capsys):
    """Run a command that must fail. Return its message."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert (status, out) == (1, "")
        return err.splitlines()[-1]

    return call


@pytest.fixture
def frp_with_notes(capsys):
    """Run a command that must succeed. Return its output, and its notes and warnings."""

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert not status, err
        return out, [line for line in err.splitlines() if line.startswith(("Note: ", "Warning: "))]

    return call
