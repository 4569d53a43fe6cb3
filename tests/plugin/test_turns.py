"""Forbidden turns with the plugin's feed, and from Cypher."""

from tests.database.town import add_roads
from tests.turns.cases import BLOCK
from tests.turns.live import check_life, forbid_the_left_turn


def test_they_are_live(db, cypher):
    check_life(db, cypher)


def test_cypher_gets_a_path_that_meets_a_junction_twice(cypher):
    add_roads(cypher, [*BLOCK.edges, ("N", "Z", 1)])
    forbid_the_left_turn(cypher)
    cypher("CALL frp.build('roads', {label: 'Junction', key: 'id', type: 'ROAD', weight: 'length'})")
    ends = "MATCH (w:Junction {id: 'W'}), (z:Junction {id: 'Z'})"
    assert cypher(
        f"""{ends} CALL frp.route('roads', {{sourceNode: w, targetNode: z}}) YIELD path
        RETURN [n IN nodes(path) | n.id]"""
    ) == [[list("WJESJNZ")]]
    assert cypher(
        f"""{ends} CALL frp.replacementPaths.stream('roads', {{sourceNode: w, targetNode: z, fail: 'nodes'}})
        YIELD index, failed, delta RETURN index, failed[0].id, delta"""
    ) == [[1, "J", 15], [2, "E", 15], [3, "S", 15], [5, "N", None]]
