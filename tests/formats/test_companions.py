import pytest

import neo4j_frp as frp
from neo4j_frp.formats.companions import read_coordinates
from tests.formats.samples import SPELLINGS

GRAPH = frp.Graph.from_edges([1, 2, "007"], [2, "007", 1])


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file").write_text(text)
        return tmp_path / "file"

    return write


def test_demand_from_a_sheet_or_tntp(file):
    assert frp.read_demand(file("Trips, 2026\n\nFrom\tTo\tVolume\n1\t007\t2.5\n"), GRAPH) == [(1, "007", 2.5)]
    tntp = "<NUMBER OF ZONES> 2\n~ note\n\nOrigin \t1\n  1 : 0.0;  2 :  3.5;\nOrigin 2\n 1 : 4;"
    assert frp.read_demand(file(tntp), GRAPH) == [(1, 1, 0), (1, 2, 3.5), (2, 1, 4)]


def test_coordinates(file):
    assert read_coordinates(file("p aux\nv 1 -73500000 41000000\nv 9 0 0\n"), GRAPH) == {1: (-73.5, 41)}
    assert read_coordinates(file("node\tX\tY\t;\n007\t5\t6\t;\n"), GRAPH) == {"007": (5, 6)}


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (frp.read_demand, "from,to,volume\n1,2,1\n1,2,-4\n", "line 3 has the volume -4"),
        (frp.read_demand, "from,to,volume\n1,2,many\n", "line 2 has 'many'"),
        (frp.read_demand, "from,to,volume\n1,7,1\n", "line 2: No node has the key 7"),
        (frp.read_demand, "from,to\n1,2\n", "source,target,volume"),
        (frp.read_demand, "from,to,volume\n", "nothing under it"),
        (frp.read_demand, "Origin 1\n2 : x;\n", "line 2 has 'x'"),
        (frp.read_demand, "Origin 1\n2 = 4;\n", "line 2 has '2 = 4'"),
        (frp.read_demand, "DEMANDS 2\nlabel src dest bw\nd0 1 2 5\n", "cut short"),
        (frp.read_groups, "group,from,to\nduct,2,1\n", "line 2: No edge leads from 2 to 1"),
        (frp.read_groups, "group,from,to\n,1,2\n", "line 2 names no group"),
        (read_coordinates, "id,east\n1,2\n", "id,x,y"),
    ],
)
def test_mistakes_name_their_line(file, read, text, message):
    with pytest.raises(frp.InputError, match=message):
        read(file(text), GRAPH)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_demand_and_groups_however_they_were_saved(tmp_path, spelling):
    (tmp_path / "file").write_bytes(SPELLINGS[spelling]("group,from,to,volume\nSüd,2,007,2.5\nNord,1,2,3\n"))
    assert frp.read_demand(tmp_path / "file", GRAPH) == [(2, "007", 2.5), (1, 2, 3)]
    assert frp.read_groups(tmp_path / "file", GRAPH) == {"Süd": [(2, "007")], "Nord": [(1, 2)]}


def test_trips_that_fall_short_of_their_total(file, caplog):
    frp.read_demand(file("<TOTAL OD FLOW> 9.5\nOrigin 1\n2 : 4;"), GRAPH)
    assert "volume of 4, but its header says 9.5" in caplog.text
