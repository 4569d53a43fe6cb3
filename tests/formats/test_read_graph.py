import bz2
import gzip
import lzma
import math

import pytest

import neo4j_frp as frp

CLEAN = "source,target,weight\nKöln,Bonn,2.5\nBonn,Trier,14\n"
EDGES = [("Köln", "Bonn", 2.5), ("Bonn", "Trier", 14)]
DIMACS = "c a comment\np sp 4 2\na 1 2 803\na 2 3 -5\n"


@pytest.fixture
def read(tmp_path):
    def edges(content, name="roads.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        graph = frp.read_graph(tmp_path / name, **options)
        return [graph.edge(i) for i in range(graph.edge_count)]

    return edges


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32")),
        *(module.compress(CLEAN.encode()) for module in (gzip, bz2, lzma)),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n,,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", "|", ", ", ";")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("source,target,weight", '"From Node", To_Node ,LENGTH'),
        f"Roads, as of May\n\n{CLEAN}",
        f"sep=;\n{CLEAN.replace(',', ';')}",
    ],
    ids=range(19),
)
def test_the_same_edges_however_they_were_saved(read, content):
    assert read(content) == EDGES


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
    assert read(gzip.compress(DIMACS.encode()), name) == [(1, 2, 803), (2, 3, -5)]
    assert frp.read_graph(tmp_path / name).node_count == 4
    assert read("a 0 9 1\r\n", name) == [(0, 9, 1)]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        ("source,target\n", {}, "no edges"),
        ("1,2,3\n", {}, "which columns"),
        (CLEAN, {"source": "sorce"}, "Did you mean 'source'"),
        (CLEAN, {"weight": "wieght"}, "Did you mean 'weight'"),
        ("from,to,time,length\n1,2,3,4\n", {}, "'time', 'length'"),
        ("from,to,km\n1,2,3\n", {}, "is the weight: 'km'"),
        ("from,to,to\n1,2,3\n", {}, "2 columns named 'to'"),
        (CLEAN + "\nA,B\n", {}, "line 5 has nothing under 'weight'"),
        (CLEAN + "A,B,nan\n", {}, "line 4 has 'nan'"),
        (CLEAN + "A,,1\n", {}, "line 4 has nothing under 'target'"),
        (CLEAN + "A,B,1,5\n", {}, "line 4 has 4 cells"),
        (CLEAN + '"A,B,1\nB,C,2\n', {}, "line 4 .* quotes"),
        (CLEAN + "Bonn ,B,1\n", {}, "only by spaces"),
        ("u;v;w\nA;B;1,234\n", {}, "decimals or thousands"),
        (CLEAN.encode("cp1252"), {}, "line 2 is not utf-8"),
        (CLEAN, {"encoding": "klingon"}, "no encoding"),
        (gzip.compress(CLEAN.encode())[:-9], {}, "Cannot unpack"),
        (DIMACS + "a 1 5 1\n", {"name": "x.gr"}, "line 5 names a node outside"),
        (DIMACS + "a 1 2\n", {"name": "x.gr"}, "line 5 is 'a 1 2'"),
        (DIMACS.replace("4 2", "4 3"), {"name": "x.gr"}, "cut short"),
        (DIMACS.replace("4 2", "999999999999 2"), {"name": "x.gr"}, "claims"),
    ],
    ids=range(22),
)
def test_errors_name_the_line_and_the_cause(read, content, options, message):
    with pytest.raises(frp.InputError, match=message):
        read(content, **options)


def test_a_missing_file(tmp_path):
    with pytest.raises(frp.InputError, match="No such file"):
        frp.read_graph(tmp_path / "none.csv")
