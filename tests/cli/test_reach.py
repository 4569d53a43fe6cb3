"""`frp matrix`, `nearest` and `disjoint`, lists of nodes, and the other commands under failures."""

import csv
import io
import json
from itertools import pairwise

import openpyxl
import pytest

import neo4j_frp as frp
from neo4j_frp.operations import matrix_plan, operation
from neo4j_frp.operations.matrix import MatrixRequest
from tests.cli.conftest import write_table
from tests.cli.railway import KINGS_CROSS, TERMINALS


def words(text):
    """Each line, with single spaces and without the rule under a header."""
    return [" ".join(line.split()) for line in text.splitlines() if "─" not in line]


def records(text):
    return list(csv.DictReader(io.StringIO(text)))


def check_nearest(frp_with_notes, network):
    nearest = ["nearest", *network, "--facility", "Acton", "--facility-where", "country=Wales"]
    out, notes = frp_with_notes(*nearest, "--fail-edge", "2,3", "--max-cost", 5, "--top", 2)
    assert notes == ["Note: --facility-where 'country=Wales' names 1 node."]
    assert words(out) == [
        "Already failed: the edge 2,3.",
        "Nodes that are reached from a facility within 5: 5 of 9.",
        f"Not reached: {TERMINALS}; Eden; Newport (7); 5 (9).",
        "node facility distance",
        "Zürich Hbf Newport (6) 5",
        f"{KINGS_CROSS} Acton 1",
        "And 3 more. --top shows them, and so do --csv and --json.",
    ]
    out, notes = frp_with_notes(*nearest, "--fail-node", 6, "--only", 8, "--only", "Eden", "--json")
    assert notes[1:] == ["Note: The facility 'Newport' has failed, and serves nobody."]
    assert json.loads(out) == [
        {"node": 5, "facility": 1, "distance": 7, "nodeName": "Eden", "facilityName": "Acton"}
    ]
    out, _ = frp_with_notes("nearest", *network, "--facility", 8, "--inbound", "--unreached", "--csv")
    assert [row["node"] for row in records(out)] == ["3", "4", "5", "7", "9"]


def check_matrix(frp_command, network):
    matrix = ["matrix", *network, "--from", "Eden", "--from", "Acton", "--fail-node", TERMINALS]
    assert words(frp_command(*matrix, "--to", 8, "--to", "Eden")) == [
        f"Already failed: the node {TERMINALS}.",
        "From 2 sources to 2 targets: 1 pair cut off.",
        "from \\ to 8 Eden",
        "Eden cut off 0",
        "Acton 5 12",
    ]
    assert words(frp_command(*matrix, "--top", 1))[2:] == [
        "to \\ from Eden Acton",
        "Acton cut off 0",
        "And 8 more. --top shows them, and so do --csv and --json.",
    ]
    assert json.loads(frp_command(*matrix, "--to", 8, "--json")) == {
        "sources": [5, 1],
        "targets": [8],
        "distances": [[None], [5]],
        "sourceNames": ["Eden", "Acton"],
        "targetNames": [None],
    }
    assert frp_command(*matrix, "--to", 8, "--csv").splitlines() == [
        "source,target,reachable,distance,sourceName,targetName",
        "5,8,false,,Eden,",
        "1,8,true,5.0,Acton,",
    ]


def check_disjoint(frp_command, network):
    disjoint = ["disjoint", *network, "Acton", "Zürich Hbf"]
    assert words(frp_command(*disjoint, "-k", 3, "--group-property", "line")) == [
        "From Acton to Zürich Hbf: only 2 routes that share no link, with a total distance of 14.",
        "index distance links by",
        f"0 4 3 Acton > {KINGS_CROSS} > {TERMINALS} > Zürich Hbf [Red]",
        f"1 10 4 Acton > {KINGS_CROSS} > Newport (6) > 8 > Zürich Hbf [Blue, Green]",
        "They share no group.",
    ]
    assert "only 1 route, since any two share a node" in frp_command(*disjoint, "--disjoint", "nodes")
    (route,) = json.loads(frp_command(*disjoint, "--fail-node", 3, "--json"))
    assert (route["distance"], route["nodes"]) == (9, [1, 2, 6, 8, 4])


def check_the_others(frp_command, network, tmp_path):
    pairs = write_table(tmp_path / "pairs.csv", [{"source": 1, "target": 5}])
    failure = ["--group-property", "line", "--fail-group", 11]
    for command, ends, first_line in [
        ("table", [1, 5], "From Acton to Eden: distance 13 over 5 links."),
        ("prices", [1, 5], "From Acton to Eden: distance 13 over 5 links."),
        ("paths", [1, 5], "index distance links by"),
        ("tables", [pairs], "source target failed distance delta"),
    ]:
        lines = words(frp_command(command, *network, *ends, *failure))
        assert lines[:2] == ["Already failed: the group 11.", first_line]
    assert [
        row["distance"] for row in json.loads(frp_command("paths", *network, 1, 5, *failure, "--json"))
    ] == [13]
    rows = json.loads(frp_command("tables", *network, pairs, *failure, "--json"))
    assert [row["reachable"] for row in rows] == [False] * 5


def test_on_files(railway_files, frp_command, frp_with_notes, tmp_path):
    check_nearest(frp_with_notes, railway_files)
    check_matrix(frp_command, railway_files)
    check_disjoint(frp_command, railway_files)
    check_the_others(frp_command, railway_files, tmp_path)


def test_on_an_oracle(railway_oracle, frp_command, frp_with_notes, cypher, tmp_path):
    check_nearest(frp_with_notes, railway_oracle)
    check_matrix(frp_command, railway_oracle)
    check_disjoint(frp_command, railway_oracle)
    check_the_others(frp_command, railway_oracle, tmp_path)

    table = ["table", "railway", 1, 5, "--fail-node", 3]
    assert frp_with_notes(*table)[1] == [
        "Note: The table is not stored, since it holds only under the --fail- flags."
    ]
    assert "cannot be stored" in frp_command(*table, "--write", fails=True)
    assert cypher("MATCH ()-[r]->() WHERE r.frpIndex IS NOT NULL RETURN r") == []


def test_shared_groups(frp_command, railway_files, tmp_path):
    ducts = [{"group": "tunnel", "source": 2, "target": target} for target in (3, 6)]
    disjoint = ["disjoint", *railway_files, 1, 4, "--groups", write_table(tmp_path / "ducts.csv", ducts)]
    assert words(frp_command(*disjoint))[-1] == "The routes 0 and 1 share the group tunnel."
    assert [row["sharedRisks"] for row in records(frp_command(*disjoint, "--csv"))] == ['["tunnel"]'] * 2


@pytest.fixture
def sources_in(frp_command, railway_files, tmp_path):
    """The nodes that a file with this text lists; or, with `fails`, the error."""

    def read(text, *flags, fails=False):
        file = tmp_path / "nodes.txt"
        file.write_text(text, encoding="utf-8")
        out = frp_command("matrix", *railway_files, "--from-file", file, *flags, "--json", fails=fails)
        return out if fails else json.loads(out)["sources"]

    return read


def test_files_that_list_nodes(sources_in, frp_command, railway_files, tmp_path):
    assert sources_in(f'eden\n\n{TERMINALS}\n"{TERMINALS}"\n1\n') == [5, 3, 1]
    assert sources_in("name\nEden\nActon\n", "--from", 1) == [1, 5]
    assert sources_in("Our depots\nid;node;beds\n1;4;20\n2;8;30\n") == [4, 8]
    assert sources_in("id,stop\n1,Eden\n", "--from-column", "stop") == [5]

    workbook = openpyxl.Workbook()
    for row in (["source"], [4], ["Eden"]):
        workbook.active.append(row)
    workbook.save(tmp_path / "nodes.xlsx")
    out = frp_command("matrix", *railway_files, "--from-file", tmp_path / "nodes.xlsx", "--json")
    assert json.loads(out)["sources"] == [4, 5]


def test_mistakes_in_a_list_of_nodes(sources_in, frp_command, railway_files):
    for text, message in [
        ("", "is empty"),
        ("Eden\nActn\n", "line 2: No node has the key or name 'Actn'. Did you mean 'Acton'?"),
        ("Actn\nEden\n", "starts with 'Actn', which is no node, and no header"),
        ("Actn\nEden\nName\nActon\n", "line 2 is a node, but the first line is none"),
        ("id\n", "nothing under it"),
        ("name\nNewport\n", "line 2: 'Newport' is the name of 2 nodes"),
    ]:
        assert message in sources_in(text, fails=True)
    assert "no column 'stop'" in sources_in("id\n1\n", "--from-column", "stop", fails=True)
    for flags, message in [
        ([], "Name at least one facility, with --facility, "),
        (["--facility-column", "id"], "is for --facility-file"),
        (["--facility-where", "country"], "takes PROPERTY=VALUE"),
        (["--facility-where", "line=11"], "No node has a value for 'line'"),
    ]:
        assert message in frp_command("nearest", *railway_files, *flags, fails=True)


def test_long_answers_come_in_parts_and_text_stays_text(frp_command, tmp_path, monkeypatch):
    monkeypatch.setattr(operation, "ROWS_A_PART", 7)
    keys = ["=a", "[red]b", *"cdefghijk"]
    links = [{"source": a, "target": b, "weight": 1} for a, b in pairwise(keys)]
    file = write_table(tmp_path / "line.csv", links)
    everywhere = [flag for key in keys for flag in ("--from", key)]
    rows = records(frp_command("matrix", file, *everywhere, "--csv"))
    assert [(row["source"], row["distance"]) for row in rows[:11]] == [("'=a", f"{n}.0") for n in range(11)]
    assert (len(rows), sum(row["reachable"] == "true" for row in rows)) == (121, 66)
    assert words(frp_command("matrix", file, *everywhere, "--top", 2))[1:4] == [
        "source target distance",
        "=a =a 0",
        "=a [red]b 1",
    ]
    assert "[red]b" in words(frp_command("matrix", file, "--from", "c", "--to", "[red]b"))[1]
    rows = json.loads(frp_command("nearest", file, "--facility", "=a", "--json"))
    assert rows == [{"node": key, "facility": "=a", "distance": n} for n, key in enumerate(keys)]
    assert json.loads(frp_command("nearest", file, "--facility", "=a", "--unreached", "--json")) == []


def test_only_much_work_gets_an_index(monkeypatch):
    monkeypatch.setattr(matrix_plan, "_LOAD_WORK", 0)
    built = []
    monkeypatch.setattr(matrix_plan, "build_oracle", built.append)
    graph = frp.Graph.from_edges(range(500), range(1, 501))
    for sources, targets, builds in [(500, 5, 0), (5, 500, 0), (500, 500, 1)]:
        request = MatrixRequest(sources=graph.nodes[:sources], targets=graph.nodes[:targets])
        matrix_plan.network_for_matrix(graph, request)
        assert len(built) == builds
