"""The life of an oracle whose graph has forbidden turns, with the plugin's feed or without it."""

from tests.database.town import PROJECTION, add_roads, road
from tests.turns.cases import BLOCK

ROUND_THE_BLOCK = list("WJESJN")


def forbid_the_left_turn(cypher):
    cypher(f"{road('J', 'N')} SET r.frpTurnId = 'North Street'")
    cypher(f"{road('W', 'J')} SET r.frpNoTurns = ['North Street']")


def check_life(db, cypher):
    add_roads(cypher, BLOCK.edges)
    roads = db.build("roads", PROJECTION, "hierarchy")

    def check(nodes, distance):
        route = roads.route("W", "N")
        assert (route.nodes, route.distance) == (list(nodes), distance)
        assert roads.matrix(["W"], ["N"]).tolist() == [[distance]]
        assert roads.replacement_paths("W", "N").route.nodes == list(nodes)

    check("WJN", 2)
    forbid_the_left_turn(cypher)
    check(ROUND_THE_BLOCK, 5)
    assert roads.distance("W", "N", failed_nodes=["J"]) == 20
    assert roads.scenario(weights={("E", "S"): 3}).distance("W", "N") == 7
    cypher(f"{road('E', 'S')} SET r.length = 4")
    check(ROUND_THE_BLOCK, 8)
    add_roads(cypher, [("E", "X", 1), ("X", "S", 1)])  # away from the junction
    check("WJEXSJN", 6)
    add_roads(cypher, [("E", "J", 1)])
    check("WJEJN", 4)

    # A parallel road is not forbidden, not even when it takes the place of the one that was.
    add_roads(cypher, [("J", "N", 2)])
    check("WJN", 3)
    cypher(f"{road('J', 'N')} WHERE r.length = 2 SET r.length = 0")
    check("WJN", 1)
    cypher(f"{road('J', 'N')} WHERE r.length = 0 DELETE r")
    check("WJEJN", 4)
    cypher(f"{road('W', 'J')} DELETE r")
    add_roads(cypher, [("W", "J", 1)])
    check("WJN", 2)
    forbid_the_left_turn(cypher)
    check("WJEJN", 4)
    cypher(f"{road('W', 'J')} REMOVE r.frpNoTurns")
    check("WJN", 2)
