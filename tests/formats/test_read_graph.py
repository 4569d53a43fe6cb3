import csv
import datetime
import io
import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.formats import file
from tests.formats.samples import CLEAN, DIMACS, EDGES, PACKERS, SPELLINGS, workbook


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_edges_however_they_were_saved(read, spelling):
    assert read(SPELLINGS[spelling](CLEAN)) == EDGES


# Keys that need quotes or not. The first and last letters keep them text, without spaces round them.
KEYS = st.text('ab ,;|"\t\n', max_size=3).map(lambda middle: f"x{middle}x")
WEIGHTS = st.integers(-1000, 1000) | st.floats(-1000, 1000) | st.just(math.inf)


@given(edges=st.lists(st.tuples(KEYS, KEYS, WEIGHTS), min_size=1), separator=st.sampled_from(",;\t|"))
def test_what_the_csv_module_writes(read, edges, separator):
    keys = {key for source, target, _ in edges for key in (source, target)}
    assume(len({tuple(key.split()) for key in keys}) == len(keys))  # or two are spellings of one
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("source", "target", "weight"), *edges])
    assert read(text.getvalue()) == edges


@pytest.mark.parametrize(
    "header",
    [
        '"From Node", To_Node ,LENGTH',
        "src,dst,Cost (EUR)",
        ":START_ID(City),:END_ID(City),distance:double",
        "station1,station2,time",
        "# FromNodeId,ToNodeId,weight",
    ],
)
def test_headers(read, header):
    assert read(CLEAN.replace("source,target,weight", header)) == EDGES


def test_points_that_may_mark_thousands_are_pointed_out(read, caplog):
    assert read("u;v;w\nA;B;1.234\n") == [("A", "B", 1.234)]
    assert "line 2 has '1.234'" in caplog.text


def test_a_workbook_keeps_keys_as_it_shows_them(read):
    book = workbook(
        notes=[["Nothing here"]], roads=[["From", "To", "km"], [(7, "000"), "7", 1.5], [7.0, 8, 2]]
    )
    assert read(book, "roads.xlsx", weight="km") == [("007", "7", 1.5), ("7", "8", 2)]
    book = workbook(old=[["u", "v"], [1, 2]], new=[["u", "v"], [3, 4]])
    assert read(book, "roads.xlsx", sheet="new") == [(3, 4, 1)]


def test_a_node_file_adds_nodes_places_and_names(read_whole, tmp_path, caplog):
    (tmp_path / "nodes.csv").write_text("Towns\nID;Name;Lat;Lon\n1;Bonn;50,7;7,1\n03;Ulm;;\n")
    graph = read_whole("u,v\n1,2\n", nodes=tmp_path / "nodes.csv")
    assert (graph.nodes, graph.coordinates) == (["03", "1", "2"], {"1": (7.1, 50.7)})
    assert graph.names == {"1": "Bonn", "03": "Ulm"}
    assert "such as '2'" in caplog.text

    (tmp_path / "nodes.csv").write_text('code:ID,at:point,:LABEL\n1,"{y:2, x:-1}",Town\n2,,Town\n')
    graph = read_whole("u,v\n1,2\n", nodes=tmp_path / "nodes.csv")
    assert (graph.coordinates, graph.names) == ({1: (-1, 2)}, {})

    (tmp_path / "nodes.csv").write_text("id\n1\n2\n1\n")
    with pytest.raises(frp.InputError, match=r"line 4 has '1' .* So has line 2"):
        read_whole("u,v\n1,2\n", nodes=tmp_path / "nodes.csv")


def test_named_columns_and_encoding(read):
    content = "line,b,a,minutes\n1,Bonn,Köln,2.5\n2,Trier,Bonn,14\n".encode("cp1252")
    assert read(content, source="a", target="b", weight="minutes", encoding="cp1252") == EDGES


def test_keys_are_integers_only_if_all_are_written_so(read):
    assert read("from,to\n7,-1\n") == [(7, -1, 1)]
    assert read("from,to,note\n7,007,fine\n") == [("7", "007", 1)]


def test_closed_and_unweighted_edges(read):
    assert read("u,v,w\n1,2,inf\n") == [(1, 2, math.inf)]
    assert read("u,v,w\n1,2,5\n", weight=False) == [(1, 2, 1)]


@pytest.mark.parametrize("name", ["roads.gr", "roads.GR.gz", "roads"])
def test_dimacs(read, name, tmp_path):
    assert read(PACKERS["gzip"](DIMACS.encode()), name) == [(1, 2, 803), (2, 3, -5)]
    assert frp.read_graph(tmp_path / name).node_count == 4
    assert read("a 0 9 1\r\n", name) == [(0, 9, 1)]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("source,target\n", {}, "no edges"),
        ("1,2,3,4\n", {}, "which columns"),
        (CLEAN, {"source": "sorce"}, "Did you mean 'source'"),
        (CLEAN, {"weight": "wieght"}, "Did you mean 'weight'"),
        ("from,to,time,length\n1,2,3,4\n", {}, "'time', 'length'"),
        ("from,to,line\n1,2,3\n", {}, "is the weight: 'line'"),
        ("from,to,to\n1,2,3\n", {}, "2 columns named 'to'"),
        (CLEAN + "\nA,B\n", {}, "line 5 has nothing under 'weight'"),
        (CLEAN + "A,B,nan\n", {}, "line 4 has 'nan'"),
        (CLEAN + "A,,1\n", {}, "line 4 has nothing under 'target'"),
        (CLEAN + "A,B,1,5\n", {}, "line 4 has 4 cells"),
        (CLEAN + '"A,B,1\nB,C,2\n', {}, "line 4 .* quotes"),
        ("u|v|w\nA|B|1,234\n", {}, "decimals or thousands"),
        (CLEAN.encode("cp1252"), {"encoding": "utf-8"}, "line 2 is not utf-8"),
        (CLEAN, {"encoding": "klingon"}, "no encoding"),
        (PACKERS["gzip"](CLEAN.encode())[:-9], {}, "Cannot unpack"),
        ("u,v,w\n1,2,9007199254740993\n", {}, "line 2 .* exact only up to"),
        (":START_ID(A),:END_ID(B)\n1,2\n2,3\n", {}, "line 3 .* id space"),
        ("id,lon,lat\n1,2,3\n", {}, "lists nodes"),
        (CLEAN, {"weight": 2}, "Give a name"),
        (CLEAN, {"sheet": "roads"}, "no workbook"),
        (workbook(a=[["u", "v"], [1, 2]], b=[["u", "v"]]), {}, "sheets 'a', 'b'"),
        (workbook(roads=[["u", "v"]]), {"sheet": "road"}, "Did you mean 'roads'"),
        (workbook(a=[["u", "v"], [], [datetime.date(2026, 3, 1), 2]]), {}, "line 3 .* a date"),
        (workbook(a=[["u", "v", "w"], [1, 2, "#N/A"]]), {}, "line 2 has '#N/A'"),
        (workbook(a=[["u", "v"], [1, 2]])[:-40], {}, "Cannot unpack"),
        (DIMACS + "a 1 5 1\n", {"name": "x.gr"}, "line 5 names a node outside"),
        (DIMACS + "a 1 2\n", {"name": "x.gr"}, "line 5 is 'a 1 2'"),
        (DIMACS.replace("4 2", "4 3"), {"name": "x.gr"}, "cut short"),
        (DIMACS.replace("4 2", "999999999999 2"), {"name": "x.gr"}, "claims"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_errors_name_the_line_and_the_cause(read, content, options, message):
    with pytest.raises(frp.InputError, match=message):
        read(content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(frp.InputError, match="No such file"):
        frp.read_graph(tmp_path / "none.csv")


def test_lines_are_counted_across_blocks(read, monkeypatch):
    monkeypatch.setattr(file, "_BLOCK_SIZE", 9)
    largest_key = 2**63 - 1
    rows = "".join(f"{i},{largest_key},{i}\n" for i in range(20))
    edges = [(i, largest_key, i) for i in range(20)]
    header_of_two_lines = 'u,v,"w\n"\n'
    quoted_row = '"7",8,9\n'
    assert read(header_of_two_lines + rows + quoted_row + rows) == [*edges, (7, 8, 9), *edges]
    assert read(f"u,v,w\n{rows}1,{largest_key + 1},1\n")[-1] == ("1", str(largest_key + 1), 1)
    with pytest.raises(frp.InputError, match="line 22"):
        read(f"u,v,w\n{rows}1,2,x\n", "x.csv")
    with pytest.raises(frp.InputError, match="line 22"):
        read("a 1 2 3\n" * 21 + "a 1 2 x\n", "x.gr")
