"""pyarrow reads large files, and the csv module small ones. The result must be the same."""

import logging

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.formats import delimited, regular_text
from tests.formats.samples import CLEAN, EDGES, SPELLINGS

INTEGERS = ["1", "-3", "0", "40", "9223372036854775807"]
ODD_KEYS = ["007", "-0", "+4", "0x10", "0xFFFFFFFFF", "2.0", " 2", "2 ", "", "\u00a0", "NA", "Köln", '"a,b"']
ODD_NUMBERS = [
    "0.5",
    "1.200",
    "1e3",
    ".5",
    "5.",
    "inf",
    "nan",
    "-inf",
    "1e999",
    "9007199254740993",
    '"2,5"',
    "1_0",
]
ODD_QUOTES = ['"5"', '"5"5', '5"', '"a""b"', '"a\nb"', ' "a,b"', '"']
CELLS = st.sampled_from(INTEGERS * 8 + ODD_KEYS + ODD_NUMBERS + ODD_QUOTES)
ROWS = st.one_of(*[st.lists(CELLS, min_size=4, max_size=4)] * 6, st.lists(CELLS | st.just(""), max_size=5))


def outcome(read_whole, text, caplog):
    caplog.clear()
    try:
        graph = read_whole(text)
    except frp.InputError as error:
        return str(error)
    return graph.fingerprint, graph.integral, repr(graph.edge_properties), caplog.messages


@settings(max_examples=400)
@given(
    rows=st.lists(ROWS, min_size=1, max_size=4),
    separator=st.sampled_from(",;\t "),
    end=st.sampled_from(["", "\n"]),
)
def test_both_parsers_agree(read_whole, caplog, rows, separator, end):
    caplog.set_level(logging.WARNING)
    text = "\n".join(map(separator.join, [["u", "v", "length", "note"], *rows])) + end
    by_the_csv_module = outcome(read_whole, text, caplog)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_LARGE_FILE", 0)
        assert outcome(read_whole, text, caplog) == by_the_csv_module


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_the_same_edges_however_a_large_file_was_saved(read, spelling, monkeypatch):
    monkeypatch.setattr(delimited, "_LARGE_FILE", 0)
    assert read(SPELLINGS[spelling](CLEAN)) == EDGES


def test_a_large_file_goes_to_pyarrow_and_keeps_its_lines(read_whole, monkeypatch):
    sheets = []
    read_regular_table = regular_text.read_regular_table

    def recording(*arguments, **keywords):
        sheets.append(read_regular_table(*arguments, **keywords))
        return sheets[-1]

    monkeypatch.setattr(regular_text, "read_regular_table", recording)
    count = 80_000
    text = "A title\nu,v,weight,name\n\n" + "".join(f'{i},{i + 1},{i / 8},"n{i % 3}"\n' for i in range(count))
    graph = read_whole(text)
    assert graph.edge(count - 1) == (count - 1, count, (count - 1) / 8)
    assert graph.groups("name")["n2"][-1] == count - 3
    with pytest.raises(frp.InputError, match=f"line {count + 4} has 'far'"):
        read_whole(text + "1,2,far,x\n")
    assert [sheet.row_count for sheet in sheets] == [count, count + 1]
