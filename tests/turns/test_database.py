"""Forbidden turns in Neo4j."""

import math
from dataclasses import replace

from neo4j_frp.database.write.importer import import_graph
from tests.database.test_scripts import PARAMETERS, SCRIPTS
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
    vital = cypher(SCRIPTS["most-vital-links"], **(PARAMETERS | {"prefix": "frp"}))
    assert [(row[0], row[-1]) for row in vital] == [(node, None) for node in "NJES"]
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


def forbid(cypher, ids, *turns):
    """Each turn is two positions in `ids`."""
    cypher(
        """UNWIND $turns AS turn
        MATCH ()-[into]->()-[out]->() WHERE [elementId(into), elementId(out)] = [edge IN turn | $ids[edge]]
        SET out.frpTurnId = turn[1], into.frpNoTurns = [turn[1]]""",
        turns=[list(turn) for turn in turns],
        ids=ids,
    )


def test_a_keeper_tells_parallel_links_apart(db, cypher):
    ids = add_roads(cypher, [("W", "J", 1), ("J", "N", 1), ("J", "N", 2)])
    forbid(cypher, ids, (0, 1))
    roads = db.build("roads", PROJECTION, "search")
    roads.write_routes({"bus": ("W", "N")})
    keeper = roads._network.route_keeper("frp", only_kept=False)
    keeper.catch_up()
    assert cypher("MATCH (d:FrpRouteDetail) RETURN d.deltas") == [[[math.inf, math.inf]]]
    add_roads(cypher, [("J", "X", 5), ("X", "J", 5)])
    keeper.catch_up()
    assert cypher("MATCH (d:FrpRouteDetail) RETURN d.deltas") == [[[math.inf, 9]]]


def test_the_scripts_follow_a_route_that_turns_back(db, cypher):
    """It is W J E J N. Forbidden turns make two links useless: one from W to J, and one from E to J."""
    ends = ["WJ", "JE", "EJ", "JN", "WJ", "EJ", "EJ"]
    ids = add_roads(
        cypher, [(*pair, length) for pair, length in zip(ends, [2, 1, 2, 1, 1, 3, 5], strict=True)]
    )
    forbid(cypher, ids, (0, 3), (5, 3), (4, 1))
    cypher("MATCH ()-[r:ROAD {frpNoTurns: [1]}]->() SET r.frpNoTurns = [1, 3]")
    roads = db.build("roads", PROJECTION, "search")
    detour = [ids[0], ids[1], ids[6], ids[3]]

    def script(name, **parameters):
        return cypher(SCRIPTS[name], **(PARAMETERS | {"link": ["E", "J"]} | parameters))

    roads.write_replacement_paths("W", "N", "my")
    assert [link.element_id for _, link, _, _ in script("detour")] == detour
    assert "as they were stored" in script("is-the-table-current")[0][-1]

    roads.write_routes({"c1": ("W", "N")})
    assert [row[1].element_id for row in script("draw-route", prefix="frp")] == [*ids[:4], ids[6]]
    assert script("fragile-routes", prefix="frp")[0][3] == ["J", "E"]
