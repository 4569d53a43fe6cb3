"""Forbidden turns in Neo4j."""

from dataclasses import replace

from neo4j_frp.database.write.importer import import_graph
from tests.database.town import PROJECTION, add_roads, road
from tests.turns.cases import BLOCK
from tests.turns.live import ROUND_THE_BLOCK, check_life, forbid_the_left_turn


def test_they_are_live(db, cypher):
    check_life(db, cypher)


def test_a_stale_lookup_notices_a_new_one(db, cypher):
    add_roads(cypher, BLOCK.edges)
    db.build("roads", PROJECTION, "search")
    roads = db.oracle("roads", max_staleness=600)
    assert roads.distance("W", "N") == 2
    forbid_the_left_turn(cypher)
    assert roads.route("W", "N").nodes == ROUND_THE_BLOCK


def test_what_is_stored_of_a_route_that_meets_a_junction_twice(db, cypher):
    add_roads(cypher, [*BLOCK.edges, ("N", "Z", 1)])
    roads = db.build("roads", PROJECTION, "search")
    roads.write_routes({"bus": ("W", "Z")})
    keeper = roads._network.route_keeper("frp", only_kept=False)
    keeper.catch_up()
    forbid_the_left_turn(cypher)
    keeper.catch_up()
    assert cypher("MATCH (r:FrpRoute) RETURN r.distance") == [[6]]
    assert cypher(f"{road('S', 'J')} RETURN r.frpRoutes, r.frpDeltas") == [[["bus"], [15]]]
    roads.remove_routes(["bus"])

    roads.write_replacement_paths("W", "Z", fail="nodes")
    rows = cypher("MATCH (n) WHERE n.frpIndex IS NOT NULL RETURN n.id, n.frpIndex ORDER BY n.frpIndex")
    assert rows == [["J", 1], ["E", 2], ["S", 3], ["N", 5]]
    db.drop("roads")
    assert cypher("MATCH (n:Junction) RETURN DISTINCT keys(n)") == [[["id"]]]


def test_an_import_writes_them_and_a_later_one_lifts_them(db, no_constraints):
    def load(case):
        import_graph(db._store.server, case.graph(), label="Junction", key="id", type="ROAD", weight="length")

    load(BLOCK)
    roads = db.build("roads", PROJECTION, "search")
    assert roads.route("W", "N").nodes == ROUND_THE_BLOCK
    load(replace(BLOCK, turns=((4, 2),)))
    assert roads.distance("W", "N") == 2
