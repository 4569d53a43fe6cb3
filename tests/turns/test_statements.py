"""How forbidden turns are given, refused, and handed to files and other libraries."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import neo4j_frp as frp
from tests.turns.cases import BLOCK


def test_they_are_part_of_the_graph():
    graph = replace(BLOCK, turns=((4, 2), (0, 1), (0, 1))).graph()
    assert graph.forbidden_turns == [(0, 1), (4, 2)]
    assert pickle.loads(pickle.dumps(graph)).forbidden_turns == graph.forbidden_turns
    assert graph.fingerprint != BLOCK.graph().fingerprint
    assert (graph.node_count, graph.edge_count, graph.zones) == (5, 6, [])


@pytest.mark.parametrize(
    ("turns", "error", "message"),
    [
        ([(0, 3)], frp.InputError, "Edge 0 from 'W' to 'J' does not end where edge 3 starts"),
        ([(0, 6)], frp.NotFoundError, "only 6 edges"),
        ([(0, -1)], frp.NotFoundError, "only 6 edges"),
        ([("W", "J", "N")], frp.InputError, "Give the positions of two edges"),
        ((0, 1), frp.InputError, "Give the positions of two edges"),
    ],
)
def test_what_is_no_turn_is_refused(turns, error, message):
    with pytest.raises(error, match=message):
        replace(BLOCK, turns=turns).graph()


def test_an_undirected_graph_is_refused():
    with pytest.raises(frp.InputError, match="Only a directed graph can forbid turns"):
        replace(BLOCK, directed=False).graph()


def test_they_survive_a_data_frame_a_csv_file_and_networkx(tmp_path):
    with_parallel_edges = [*BLOCK.edges, ("J", "N", 2), ("J", "N", 3)]
    graph = replace(BLOCK, edges=with_parallel_edges, turns=((0, 1), (0, 6), (4, 6))).graph()
    frame = graph.to_pandas()
    frame.to_csv(tmp_path / "roads.csv", index=False)
    for copy in (frp.Graph.from_pandas(frame), frp.read_graph(tmp_path / "roads.csv")):
        assert copy.fingerprint == graph.fingerprint
        assert copy.edge_properties == {}
    copy = frp.Graph.from_networkx(graph.to_networkx())
    assert len(copy.forbidden_turns) == 3
    assert frp.build_oracle(copy).distance("W", "N") == 4


def test_an_id_that_no_edge_has_is_reported(caplog):
    properties = {"frpTurnId": [None, 7.0, None], "frpNoTurns": [["7", "Mill Lane"], None, None]}
    graph = frp.Graph.from_edges(["a", "b", "b"], ["b", "c", "d"], edge_properties=properties)
    assert graph.forbidden_turns == [(0, 1)]
    assert "Edge 0 from 'a' to 'b' has 'Mill Lane' in frpNoTurns, but nothing that leaves" in caplog.text


def test_a_release_that_knows_no_turns_would_refuse_the_saved_oracle(tmp_path):
    frp.build_oracle(BLOCK.graph(), "search").save(tmp_path)
    assert json.loads((tmp_path / "manifest.json").read_text())["formatVersion"] == 3


def test_format_3_opens():
    oracle = frp.load_oracle(Path(__file__).parent / "format-3-hierarchy")
    assert oracle.route("W", "N") == (5, list("WJESJN"), [0, 2, 3, 4, 1])
    assert oracle.distance("W", "N", failed_nodes=["J"]) == 20
