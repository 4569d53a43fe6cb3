import math

import pytest

import neo4j_frp as frp
from neo4j_frp.database.read import chunks, export
from neo4j_frp.database.read.reading import ReadingBuilder
from tests.database.town import PROJECTION, ROADS, add_roads, dump, road
from tests.reference import random_case

QUERY = "MATCH (source:Junction)-[relationship:ROAD]->(target) RETURN *, relationship.length AS weight"


def like_town(**changes):
    return frp.Projection(**{"label": "Junction", "type": "ROAD", "weight": "length"} | changes)


def test_several_labels_and_types(db, ids, cypher):
    cypher(
        """MATCH (a {id: 'A'}), (e {id: 'E'})
        CREATE (a)-[:FERRY {length: 1}]->(:Port {id: 'P'})-[:FERRY {length: 1}]->(e), (a)-[:NEAR]->(e),
               (a)-[:ROAD]->(:Shop)"""
    )
    assert db.build("land", PROJECTION).distance("A", "E") == 7
    assert (
        db.build("all", like_town(label=["Junction", "Port"], type=["ROAD", "FERRY"])).distance("A", "E") == 2
    )


def test_our_own_nodes_are_never_projected(db, roads, cypher):
    roads.write_replacement_paths("A", "E")
    cypher("MATCH (h:FrpOracle), (a {id: 'A'}), (e {id: 'E'}) CREATE (a)-[:LIKES]->(h)-[:LIKES]->(e)")
    everything = "MATCH (source)-[relationship]->(target) RETURN *"
    for projection in (frp.Projection(), frp.Projection(query=everything)):
        assert db.build("any", projection).distance("A", "E") == 3
        assert (db.oracles()[0].node_count, db.oracles()[0].relationship_count) == (6, 7)


def test_an_undirected_relationship_fails_both_ways(db, ids):
    roads = db.build("roads", like_town(directed=False))
    assert roads.route("E", "A").edges == ids[3::-1]
    assert roads.distance("E", "A", [("B", "A")]) == roads.distance("E", "A", [("A", "B")]) == 10


def test_names_with_spaces_and_backticks(db, cypher):
    cypher(
        """CREATE (a:`Road ``Junction``` {`the key`: 'a`'})-[:`GOES TO {x}` {`len``$th`: 2, `n o`: 1}]->
        (b:`Road ``Junction``` {`the key`: 'b'}), (a)-[:`GOES TO {x}` {`len``$th`: 3, `n o`: 2}]->(b)"""
    )
    names = {"label": "Road `Junction`", "key": "the key", "type": "GOES TO {x}", "weight": "len`$th"}
    oracle = db.build(
        "my `roads`", frp.Projection(**names, failed_property="is shut", relationship_key="n o")
    )
    assert oracle.write_replacement_paths("a`", "b", prefix="my `p` ").rows()[0].delta == 1
    cypher("MATCH ()-[r]->() WHERE r.`my ``p`` Delta` = 1 SET r.`is shut` = true")
    assert oracle.distance("a`", "b") == 3


@pytest.mark.parametrize("projection", [PROJECTION, frp.Projection(query=QUERY)])
def test_small_chunks_give_the_same_graph(db, cypher, monkeypatch, count_calls, projection):
    case, _ = random_case("wide", 2, most_nodes=60)
    for key in case.nodes:  # other nodes in between make some id ranges sparse
        cypher(
            "CREATE (:Junction {id: $key}) FOREACH (_ IN range(1, $key % 7 * 9) | CREATE (:Other))", key=key
        )
    add_roads(cypher, case.edges)
    db.build("whole", projection)
    monkeypatch.setattr(chunks, "CHUNK", 12)
    monkeypatch.setattr(export, "CHUNKS_A_SHARE", 1)
    added = count_calls("add_relationships", ReadingBuilder)
    db.build("chunked", projection)
    assert len({handle.fingerprint for handle in db.oracles()}) == 1
    assert len(added) > 2
    assert max(len(chunk["ids"]) for _, chunk in added) < len(case.edges) / 2


def test_the_fingerprint_follows_content_and_not_order(db, roads, cypher):
    cypher("MATCH (n:Junction) DETACH DELETE n")
    add_roads(cypher, ROADS[::-1])
    db.build("same", PROJECTION)
    cypher(f"{road('A', 'B')} SET r.length = 2")
    db.build("unlike", PROJECTION)
    first, same, unlike = (handle.fingerprint for handle in db.oracles())
    assert first == same != unlike


def test_a_query_with_parameters_and_two_way_roads(db, ids, cypher):
    cypher(f"{road('C', 'D')} SET r.oneWay = true")
    query = """MATCH (a:Junction)-[r:ROAD]-(b) WHERE startNode(r) = a OR r.oneWay IS NULL
        RETURN a AS source, b AS target, r AS relationship, r.length * $pace AS weight // minutes
        ;"""
    roads = db.build("roads", frp.Projection(query=query, parameters={"pace": 10}))
    assert roads.distances(["A", "E"], ["E", "A"]).tolist() == [70, 100]
    assert roads.distance("E", "A", [ids[3]]) == roads.distance("A", "E", [ids[3]]) == math.inf
    roads.write_replacement_paths("E", "A")
    assert cypher(f"{road('A', 'B')} RETURN r.frpIndex, r.frpDistance") == [[2, 170]]


@pytest.mark.parametrize("value", [None, math.nan, "far", True, [1]])
def test_an_unusable_weight_is_named_or_defaulted(db, ids, cypher, value):
    cypher(f"{road('B', 'C')} SET r.length = $value", value=value)
    with pytest.raises(frp.InputError, match=f"{ids[1]} from 'B' to 'C'.*default_weight"):
        db.build("roads", PROJECTION)
    assert db.build("roads", like_town(default_weight=0)).distance("A", "E") == 5


@pytest.mark.parametrize(
    ("edit", "projection", "message"),
    [
        (None, like_town(label="Juncton"), "label 'Juncton'. Did you mean 'Junction'"),
        (None, like_town(type=["ROAD", "road"]), "type 'road'. Did you mean 'ROAD'"),
        (None, like_town(weight="lenght", default_weight=1), "'lenght'. Did you mean 'length'"),
        (None, like_town(key="ID"), "'ID'. Did you mean 'id'"),
        ("CREATE ()-[:RAIL]->()", like_town(type="RAIL"), "'RAIL' joins two nodes labelled 'Junction'"),
        ("CREATE (:Junction)", PROJECTION, "has no key 'id'"),
        ("CREATE (:Junction {id: 1.5})", PROJECTION, "1.5, neither integer nor text"),
        ("CREATE (:Junction {id: 'C'})", PROJECTION, "'C' repeats on 2 nodes"),
        (f"{road('A', 'B')} SET r.length = 9007199254740993", PROJECTION, r"beyond 2\^53"),
        (None, like_town(relationship_key="lane"), "no integer or text key 'lane'"),
        (
            "MATCH (a {id: 'A'})-->(b {id: 'B'}) CREATE (a)-[:ROAD {length: 1}]->(b)",
            like_town(relationship_key="length"),
            "same 'length' as a parallel one",
        ),
        (None, frp.Projection(query="MATCH (n RETURN n"), "valid, read-only Cypher"),
        (None, frp.Projection(query=QUERY.replace("RETURN", "SET source.x = 1 RETURN")), "read"),
        (None, frp.Projection(query="MATCH (source)-->(target) RETURN *"), "no column 'relationship'"),
        (None, frp.Projection(query=QUERY.replace("ROAD", "RAIL")), "matches no relationship"),
        (None, frp.Projection(query=f"UNWIND [1, 2] AS twice {QUERY}"), "twice in one direction"),
        (
            None,
            frp.Projection(
                query="MATCH (a)-[r]->(b) RETURN a.id AS source, b.id AS target, r AS relationship"
            ),
            "types STRING, RELATIONSHIP, STRING",
        ),
    ],
)
def test_bad_input_leaves_the_database_as_it_was(db, roads, cypher, edit, projection, message):
    if edit:
        cypher(edit)
    before = dump(cypher)
    with pytest.raises(frp.InputError, match=message):
        db.build("roads", projection)
    assert dump(cypher) == before


def test_a_negative_cycle_is_shown_and_closing_it_mends_it(no_constraints, db, ids, cypher):
    (back,) = add_roads(cypher, [("C", "B", -3)])
    before = dump(cypher)
    with pytest.raises(frp.NegativeCycleError) as caught:
        db.build("roads", PROJECTION)
    assert (set(caught.value.cycle), set(caught.value.edges)) == ({"B", "C"}, {ids[1], back})
    assert dump(cypher) == before

    cypher(f"{road('B', 'C')} SET r.failed = true")
    roads = db.build("roads", PROJECTION)
    assert roads.distance("X", "B") == -1
    cypher(f"{road('B', 'C')} SET r.failed = false")
    with pytest.raises(frp.NegativeCycleError):
        roads.distance("X", "B")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lable": "A"}, "Did you mean 'label'"),
        ({"label": "A\\u0060"}, "backslash"),
        ({"label": []}, "at least one"),
        ({"label": 3}, "label=3"),
        ({"label": "FrpOracle"}, "neo4j_frp itself"),
        ({"query": "RETURN 1", "weight": "w"}, "Leave those options out"),
        ({"default_weight": 1}, "Name that with weight"),
        ({"weight": "w", "default_weight": math.nan}, "must be a number"),
    ],
)
def test_a_projection_checks_itself(options, message):
    with pytest.raises(frp.InputError, match=message):
        frp.Projection(**options)
