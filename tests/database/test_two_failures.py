"""Stored two-failure tables, read with the manual's own queries."""

import itertools
import math

import pytest

import neo4j_frp as frp
from neo4j_frp.database.write import table as write_back
from neo4j_frp.tables import several
from tests.database.town import PROJECTION, add_roads, dump, road
from tests.manual import blocks
from tests.reference import Case, random_case

ANY_TWO, WORST, CUTS, ANY_TWO_NODES = blocks("docs/two-failures.md", "cypher")


def answers(cypher, query, pairs):
    """The documented query, once for each pair, in one round trip."""
    query = query.replace("$one", "two[0]").replace("$other", "two[1]")
    rows = cypher(f"UNWIND $pairs AS two CALL (two) {{ {query} }} RETURN distance", pairs=pairs)
    return [math.inf if distance is None else distance for (distance,) in rows]


def check_all_pairs(cypher, case, ids):
    pairs = list(itertools.product(range(len(ids)), repeat=2))
    found = answers(cypher, ANY_TWO, [[ids[a], ids[b]] for a, b in pairs])
    assert found == [case.distance(case.nodes[0], case.nodes[-1], pair) for pair in pairs]


def rich_case(kind):
    cases = (random_case(kind, seed, most_nodes=12)[0] for seed in itertools.count(1, 3))  # integer keys
    return next(c for c in cases if len(frp.replacement_paths(c.graph(), 0, c.nodes[-1], 2).rows()) >= 14)


@pytest.mark.parametrize(
    ("kind", "engine"), [("ties", "trees"), ("negative", "cubic"), ("undirected zeros", "interval")]
)
def test_plain_cypher_answers_any_two_links_even_in_a_copy(db, cypher, kind, engine):
    case = rich_case(kind)
    ids = add_roads(cypher, case.edges, case.nodes)
    roads = db.build("roads", PROJECTION.model_copy(update={"directed": case.directed}))
    roads.write_replacement_paths(case.nodes[0], case.nodes[-1], faults=2, engine=engine)
    check_all_pairs(cypher, case, ids)

    copies = cypher(
        """UNWIND $ids AS id MATCH (a)-[r]->(b) WHERE elementId(r) = id
        CREATE (a)-[copy:ROAD]->(b) SET copy = properties(r) DELETE r RETURN elementId(copy)""",
        ids=ids,
    )
    check_all_pairs(cypher, case, [id for (id,) in copies])


def test_a_query_that_travels_relationships_backwards(db, cypher):
    case = rich_case("undirected")
    ids = add_roads(cypher, case.edges, case.nodes)
    query = "MATCH (source)-[relationship:ROAD]-(target) RETURN DISTINCT *, relationship.length AS weight"
    db.build("roads", frp.Projection(query=query)).write_replacement_paths(
        case.nodes[0], case.nodes[-1], faults=2
    )
    check_all_pairs(cypher, case, ids)


def test_a_closed_twin_is_not_mistaken_for_the_link_in_use(db, cypher):
    edges = [(0, 1, 1), (0, 1, 2), (0, 1, 2), (0, 1, 7)]
    ids = add_roads(cypher, edges)
    cypher("MATCH ()-[r]->() WHERE elementId(r) = $id SET r.failed = true", id=ids[1])
    db.build("roads", PROJECTION).write_replacement_paths(0, 1, faults=2)
    check_all_pairs(cypher, Case([0, 1], [edges[0], (0, 1, math.inf), *edges[2:]]), ids)


def test_plain_cypher_answers_any_two_junctions(db, cypher):
    case = rich_case("wide")
    add_roads(cypher, case.edges, case.nodes)
    s, t, pairs = case.nodes[0], case.nodes[-1], list(map(list, itertools.product(case.nodes, repeat=2)))
    db.build("roads", PROJECTION).write_replacement_paths(s, t, faults=2, fail="nodes")
    assert answers(cypher, ANY_TWO_NODES, pairs) == [case.distance(s, t, (), pair) for pair in pairs]


def test_the_worst_pairs_and_the_cuts(db, ids, cypher):
    add_roads(cypher, [("X", "D", 9)])
    table = db.build("roads", PROJECTION).write_replacement_paths("A", "E", faults=2)
    pairs = [row for row in table.worst() if len(row.failed) == 2]
    assert [row[-1] for row in cypher(WORST)] == [row.delta for row in pairs] == [9, 9, 9]
    assert cypher(CUTS) == [["A", "B", "A", "X"]]
    assert [row.failed for row in table.cuts()] == [(ids[3],), (ids[0], ids[4])]


def test_the_lists_leave_with_their_table_and_spare_the_users_properties(
    no_constraints, db, ids, cypher, monkeypatch
):
    monkeypatch.setattr("neo4j_frp.database.write.rows.BYTES_A_BATCH", 4)
    cypher(f"{road('A', 'B')} SET r.mySecondIds = 'mine'")
    before, roads = dump(cypher), db.build("roads", PROJECTION)
    with pytest.raises(frp.InputError, match="your own property 'mySecondIds'"):
        roads.write_replacement_paths("A", "E", "my", faults=2)
    roads.write_replacement_paths("A", "E", "my")
    for faults, lists in [(2, 3), (1, 0), (2, 3)]:
        roads.write_replacement_paths("A", "E", faults=faults)
        assert cypher("MATCH ()-[r]->() WHERE r.frpSecondIds IS NOT NULL RETURN count(*)") == [[lists]]
    db.drop("roads")
    assert dump(cypher) == before


def test_what_the_database_cannot_take_is_refused_before_the_work(roads, cypher, monkeypatch):
    monkeypatch.setattr(write_back, "MOST_ROWS", 5)
    monkeypatch.setattr(several, "branch_out", None)
    before = dump(cypher)
    for faults, message in [(2, r"about \d+ rows \(.*B\)"), (3, "up to two failures")]:
        with pytest.raises(frp.InputError, match=message):
            roads.write_replacement_paths("A", "E", faults=faults)
    assert dump(cypher) == before
