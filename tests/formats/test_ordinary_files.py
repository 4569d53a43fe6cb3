"""Keys, numbers, headers and encodings as people's own programs write them."""

import datetime

import pytest

import neo4j_frp as frp
from tests.formats.samples import workbook


def weights_of(read, cells, separator="\t", heading="weight", **options):
    rows = [separator.join(["A", "B", f'"{cell}"']) for cell in cells]
    edges = read("\n".join([separator.join(["from", "to", heading]), *rows]), **options)
    return [weight for _, _, weight in edges]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,234.75", "1,200", "950"], [1234.75, 1200, 950]),
        (["1.234,75", "1.200", "0,5"], [1234.75, 1200, 0.5]),
        (["1,234,567", "1,200"], [1_234_567, 1200]),
        (["1.234.567", "1.200"], [1_234_567, 1200]),
        (["1 234,5", "1\u00a0200", "2\u202f000"], [1234.5, 1200, 2000]),
        (["1'234.5", "1\u2019200"], [1234.5, 1200]),
        (["1,23,456.5"], [123_456.5]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["\u22122.5", "1.234"], [-2.5, 1.234]),
    ],
)
def test_numbers_that_settle_their_own_notation(read, cells, numbers, caplog):
    assert weights_of(read, cells) == numbers
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("separator", "cells", "numbers"),
    [
        (",", ["1,200", "950"], [1200, 950]),
        (";", ["1,200", "950"], [1.2, 950]),
        (",", ["1.200", "950"], [1.2, 950]),
        ("|", ["1.234"], [1.234]),
        (";", ["1.200", "2,5"], [1200, 2.5]),
    ],
)
def test_a_guess_at_the_notation_is_said_and_can_be_overruled(read, separator, cells, numbers, caplog):
    assert weights_of(read, cells, separator) == numbers
    (message,) = caplog.messages
    assert f"line 2 has {cells[0]!r} under 'weight'. It is read as {numbers[0]}" in message
    caplog.clear()
    thousands, decimals = (",", ".") if "." in cells[0] else (".", ",")
    (whole,) = weights_of(read, cells[:1], separator, decimal=thousands)
    assert weights_of(read, cells[:1], separator, decimal=decimals) == [whole / 1000]
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2.5", "2,5"], "line 3 .* points and commas"),
        (["1,2,3"], "line 2 has '1,2,3'"),
        (["1,234.5", "12,34.5"], "line 3 has '12,34.5'"),
        (["00:04:30", "7"], "line 3 .* are times"),
        (["00:61:00"], "line 2 has '00:61:00'"),
        (["P1M"], "line 2 has 'P1M'"),
    ],
)
def test_numbers_that_cannot_be_read(read, cells, message):
    with pytest.raises(frp.InputError, match=message):
        weights_of(read, cells)


def test_another_column_improves_the_guess(read, caplog):
    assert read("u;v;weight;width\nA;B;1.200;2,5\n") == [("A", "B", 1200)]
    assert "It is read as 1200" in caplog.text


def test_durations_are_seconds(read, caplog):
    cells = ["25:00:30", "0 days 00:04:30.500000", "1 day, 0:00:01", "PT1H2M", "0"]
    assert weights_of(read, cells) == [90_030, 270.5, 86_401, 3720, 0]
    assert weights_of(read, ["4:30"], heading="time (h:mm)") == [16_200]
    assert "minutes and seconds" not in caplog.text
    assert weights_of(read, ["4:30"], heading="time") == [270]
    assert "minutes and seconds" in caplog.text
    book = workbook(
        a=[["u", "v", "time"], [1, 2, datetime.time(0, 4, 30)], [2, 3, datetime.timedelta(hours=25)]]
    )
    assert read(book, "x.xlsx") == [(1, 2, 270), (2, 3, 90_000)]


@pytest.mark.parametrize(
    ("one", "other", "key"),
    [
        ("2", "2.00", "2"),
        ("Zu\u0308rich", "Zürich", "Zürich"),
        ("New\u00a0York", "New York", "New York"),
        ("New  York", "New York", "New York"),
        ("Bonn", "Bonn ", "Bonn"),
        ("Bonn\u200b", "Bonn", "Bonn"),
    ],
)
def test_two_spellings_are_one_node(read, one, other, key, caplog):
    assert read(f"u,v,weight\nA,{one},1\n{other},B,2\n") == [("A", key, 1), (key, "B", 2)]
    (message,) = caplog.messages
    assert "are read as one node" in message


@pytest.mark.parametrize(("one", "other"), [("1.000", "1"), ("\uff21", "A"), ("NA", "B"), ("null", "B")])
def test_doubtful_keys_are_kept_and_named(read, one, other, caplog):
    assert read(f"u,v,weight\n{one},{other},1\nX,Y,1\n")[0] == (one, other, 1)
    (message,) = caplog.messages
    assert repr(one) in message


def test_a_hashtag_is_no_error_of_a_spreadsheet(read):
    assert read("u,v\n#wow!,#1\n") == [("#wow!", "#1", 1)]


def test_keys_that_only_look_like_numbers_stay_apart(read, caplog):
    assert read("u,v,weight\n1.1,1.10,1\n1.0,007,1\n") == [("1.1", "1.10", 1), ("1.0", "007", 1)]
    assert caplog.messages == []


def test_whole_decimals_are_integers_in_every_file(read_whole, tmp_path):
    (tmp_path / "nodes.csv").write_text("id,name\n1,Bonn\n2.0,Ulm\n")
    graph = read_whole("u,v\n1.000000000000000000e+00,2.0\n", nodes=tmp_path / "nodes.csv")
    assert graph.names == {1: "Bonn", 2: "Ulm"}
    (tmp_path / "trips.csv").write_text("from,to,trips\n1.0,Ulm,5\n")
    assert frp.read_demand(tmp_path / "trips.csv", graph) == [(1, 2, 5)]


def test_spellings_that_a_list_of_nodes_has_side_by_side_stay_apart(read_whole, tmp_path, caplog):
    (tmp_path / "nodes.csv").write_text("id\n2\n2.0\n")
    assert read_whole("u,v\n2,2.0\n", nodes=tmp_path / "nodes.csv").nodes == ["2", "2.0"]
    assert "look alike, but are two nodes" in caplog.text


@pytest.mark.parametrize(
    "mark", ["NA", "nan", "NULL", "None", "-", "\\N", "#NV", "#REF!", "#DIV/0!", "1.23457E+11"]
)
def test_a_mark_among_integers_is_refused(read, mark):
    with pytest.raises(frp.InputError, match=r"line 3 has .* under 'v'"):
        read(f"u,v\n1,2.0\n2,{mark}\n")


def test_one_stray_text_among_integers_is_named(read, caplog):
    read("u,v,weight\n" + "".join(f"{i},{i + 1},1\n" for i in range(20)) + "Total,0,20\n")
    assert "but 'Total' is not" in caplog.text


@pytest.mark.parametrize(
    "header",
    [
        "Start;Ziel;Entfernung (km)",
        "Von_Knoten;Nach_Knoten;Laenge",
        "Départ;Arrivée;Durée",
        "De;À;Longueur",
        "id_origen;id_destino;Distancia",
        "Da;A;Lunghezza",
        "Origem;Destino;Distância",
        "Van;Naar;Afstand",
        "Skąd;Dokąd;Długość",
        "Från;Till;Avstånd",
        "Откуда;Куда;Расстояние",
        "from_stop_id;to_stop_id;min_transfer_time",
    ],
)
def test_headers_in_other_languages(read, header):
    assert read(f"{header}\nA;B;2,5\n") == [("A", "B", 2.5)]


@pytest.mark.parametrize(
    ("encoding", "source", "target"),
    [
        ("cp1252", "Århus", "Besançon"),
        ("cp1252", "São Paulo", "Sacré-Cœur"),
        ("cp1250", "Łódź", "Kraków"),
        ("cp1251", "Москва", "Тверь"),
        ("cp1253", "Αθήνα", "Πάτρα"),
        ("mac-roman", "Zürich", "Genève"),
        ("cp850", "Köln", "München"),
        ("cp932", "東京", "しながわ"),
        ("utf-16-le", "Zürich", "Genève"),
    ],
)
def test_legacy_encodings(read, encoding, source, target, caplog):
    assert read(f"source;target;weight\r\n{source};{target};2,5\r\n".encode(encoding)) == [
        (source, target, 2.5)
    ]
    (message,) = caplog.messages
    assert f"read as {encoding}" in message


@pytest.mark.parametrize("legacy", ["Köln", "Köln Süd, Genève"])
def test_a_mixture_of_encodings_is_refused(read, legacy):
    with pytest.raises(frp.InputError, match="line 3 is not utf-8"):
        read("u;v\nKöln;Bonn\n".encode() + f"Bonn;{legacy}\n".encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1,2\n2,3\n", [(1, 2, 1), (2, 3, 1)]),
        ("# A comment\n% and another\n1\t2\t7\n", [(1, 2, 7)]),
        ("Bonn;Bad Ems;2,5\nBad Ems;Ulm;3,5\n", [("Bonn", "Bad Ems", 2.5), ("Bad Ems", "Ulm", 3.5)]),
        ("A B\nB C\n", [("A", "B", 1), ("B", "C", 1)]),
        ("1 2 3,5\n2 3 3,5\n", [(1, 2, 3.5), (2, 3, 3.5)]),
        (workbook(a=[[1, 2, 7], [2, 3, 8]]), [(1, 2, 7), (2, 3, 8)]),
    ],
)
def test_no_header(read, text, edges, caplog):
    assert read(text, "roads.txt") == edges
    assert "has no header" in caplog.text


@pytest.mark.parametrize(
    "text", ["here,there\nA,B\n", "p,q,r\n1,2,3\n", "0,1,2\nA,B,3\n", "3 2\n1 2 5\n", "1 2 {}\n", "7,1,2,5\n"]
)
def test_an_unknown_header_or_layout_is_not_guessed_at(read, text):
    with pytest.raises(frp.InputError, match="Cannot tell which columns"):
        read(text)


def test_columns_without_a_header_go_by_number(read):
    assert read("7,1,2,5\n", source="column 2", target="column 3", weight="column 4") == [(1, 2, 5)]


def test_a_matrix_is_no_list_of_edges(read):
    with pytest.raises(frp.InputError, match="mmread"):
        read("%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 5\n", "x.mtx")


@pytest.mark.parametrize("index", ["", "Unnamed: 0", "link_id"])
def test_a_number_for_each_row_is_no_weight(read, index):
    assert read(f"{index},source,target\n0,A,B\n") == [("A", "B", 1)]


def test_only_numbers_are_offered_as_another_weight(read, caplog):
    read("u,v,cost,built,toll\n1,2,3,2026-03-01,4\n")
    (message,) = caplog.messages
    assert message.endswith("such as 'toll'.")


def test_the_columns_of_nodes_demand_and_groups_can_be_named(read_whole, tmp_path):
    file = tmp_path / "table.csv"
    file.write_text("stop,title,east,north\n1,Bonn,3,4\n2,Ulm,5,6\n")
    graph = read_whole("u,v\n1,2\n", nodes=file, node_key="stop", node_name="title", x="east", y="north")
    assert (graph.names[2], graph.coordinates[2]) == ("Ulm", (5, 6))
    file.write_text("p,q,am,pm,duct\n1,2,3,4,west\n")
    assert frp.read_demand(file, graph, source="p", target="q", volume="pm") == [(1, 2, 4)]
    assert frp.read_groups(file, graph, source="p", target="q", group="duct") == {"west": [(1, 2)]}


def test_the_only_other_column_is_the_volume_or_the_group(tmp_path, caplog):
    graph = frp.Graph.from_edges([1, 1], [2, 2])
    file = tmp_path / "table.csv"
    file.write_text(",from,to,crates\n0,1,2,3\n")
    assert frp.read_demand(file, graph) == [(1, 2, 3)]
    assert frp.read_groups(file, graph) == {"3": [(1, 2)]}
    for said in ("The volume in", "The group in", "line 2 names several links from 1 to 2"):
        assert caplog.text.count(said) == 1
