"""The flags that name a file's columns, and how the command says what it chose."""

import json

import pytest


@pytest.fixture
def table(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def test_a_choice_is_a_note_and_a_doubt_is_a_warning(table, frp_with_notes):
    roads = table("roads.csv", "u;v;length;time_s\n1;2;1.200;9\n")
    _, (note, warning) = frp_with_notes("route", roads, 1, 2)
    assert note.startswith("Note: The weight in")
    assert warning.startswith("Warning: ")
    out, said = frp_with_notes("route", roads, 1, 2, "--weight", "length", "--decimal", ",")
    assert "distance 1200" in out
    assert said == []


@pytest.mark.parametrize(
    ("flags", "distance"),
    [
        ([], 5),
        (["--ignore-directions"], None),
        (["--direction", "way"], None),
        (["--reverse-weight", "home"], 7),
    ],
)
def test_directions(table, frp_command, flags, distance):
    roads = table("roads.csv", "u,v,weight,oneway,way,home\n1,2,5,no,forward,7\n")
    assert json.loads(frp_command("route", roads, 2, 1, "--json", *flags))["distance"] == distance


def test_every_table_can_have_its_columns_named(table, frp_command):
    roads = table("roads.csv", "u,v,weight\n1,2,5\n")
    stops = table("stops.csv", "stop,title\n1,Bonn\n2,Ulm\n")
    other = table("other.csv", "p,q,am,pm\nbonn,2,3,4\n")
    network = [roads, "--nodes", stops, "--node-column", "key=stop", "--node-column", "name=title"]

    def naming(flag, *more):
        return [f"{flag}={each}" for each in ("source=p", "target=q", *more)]

    demand = ["--demand", other, *naming("--demand-column", "volume=pm")]
    groups = ["--groups", other, *naming("--group-column", "group=am")]
    (row,) = json.loads(frp_command("criticality", *network, *demand, *groups, "--json"))["rows"]
    assert (row["group"], row["lostDemand"]) == ("3", 4)
    places = [f"--coordinate-column={each}" for each in ("key=am", "x=pm", "y=q")]
    page = other.with_name("report.html")
    assert "Wrote" in frp_command("report", roads, "-o", page, "--coordinates", other, *places)
    assert "Bonn > Ulm" in frp_command("tables", *network, other, *naming("--pair-column"))
    assert "--demand-column volume=NAME" in frp_command(
        "criticality", *network, "--demand", other, fails=True
    )
    assert "The roles are key, name" in frp_command("route", roads, 1, 2, "--node-column", "id=x", fails=True)
    assert "--reverse-weight is for files" in frp_command(
        "route", "x", 1, 2, "--reverse-weight=a", fails=True
    )
