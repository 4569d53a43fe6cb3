"""Keys, weights and closures as people store them. `tests/plugin` runs `TestCommits` again, with the feed."""

import json
import math

import numpy as np
import pytest
from neo4j.time import Duration

import neo4j_frp as frp
from neo4j_frp.database.read.weights import read_weight
from tests.database.town import dump
from tests.database.triangle import BY_ELEMENT_ID, OPEN_ROADS, ROADS, WITHOUT_A_KEY, add_triangle, change
from tests.faults.stored import take_steps, traces

BY_QUERY = frp.Projection(query=OPEN_ROADS)


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]


@pytest.fixture(params=[0, 3600], ids=["live", "stale"])
def build(request, db):
    """Build, and open for live lookups or for those that read their route back."""

    def build_and_open(projection):
        db.build("g", projection)
        return db.oracle("g", max_staleness=request.param)

    return build_and_open


class TestCommits:
    def test_what_closes_and_what_does_not(self, build, cypher, caplog):
        _, b, _, ab, _, _ = add_triangle(cypher)
        oracle = build(ROADS)
        for entity in (b, ab):
            for value in (True, 1, 1.0, "true", " TRUE ", "T", "Yes", "y", "1"):
                change(cypher, entity, "SET x.failed = $value", value=value)
                assert oracle.distance("a", "c") == 50, value
            for value in (False, 0, 0.0, "false", " False", "F", "NO", "n", "0", "", None):
                change(cypher, entity, "SET x.failed = $value", value=value)
                assert oracle.distance("a", "c") == 5, value
        assert warnings(caplog) == []

    @pytest.mark.parametrize("value", ["flooded", 2, [True]])
    def test_an_unclear_closure_is_open_and_said_once(self, db, cypher, caplog, value):
        _, b, _, ab, _, _ = add_triangle(cypher)
        oracle = db.build("g", ROADS)
        cypher("MATCH (a {id: 'a'}) CREATE (a)-[:ROAD {failed: '?'}]->(:Shop {failed: '?'})")
        assert (oracle.distance("a", "c"), warnings(caplog)) == (5, [])
        for entity in (b, ab):
            change(cypher, entity, "SET x.failed = $value", value=value)
            assert oracle.distance("a", "c") == 5
        (warning,) = warnings(caplog)
        assert "'failed' is neither true nor false on 1 of" in warning
        assert repr(value) in warning

    def test_weights_in_text_and_durations(self, build, cypher, caplog):
        *_, ab, bc, _ = add_triangle(cypher, weights=("'2'", "duration('PT3S')", "' 50.0 '"))
        oracle = build(ROADS.model_copy(update={"default_weight": 1}))
        assert oracle.distance("a", "c") == 5
        change(cypher, ab, "SET x.w = '2.5'")
        assert oracle.distance("a", "c") == 5.5
        change(cypher, bc, "SET x.w = duration({milliseconds: 4250})")
        assert oracle.distance("a", "c") == 6.75
        assert [row.distance for row in oracle.write_replacement_paths("a", "c").rows()] == [50, 50]
        assert warnings(caplog) == []

    def test_the_default_weight_is_said_once_with_a_count(self, db, driver, cypher, caplog):
        *_, ab, bc, _ = add_triangle(cypher)
        oracle = db.build("g", ROADS.model_copy(update={"default_weight": 7}))
        change(cypher, ab, "REMOVE x.w")
        assert oracle.distance("a", "c") == 10
        change(cypher, bc, "SET x.w = 'far'")
        assert oracle.distance("a", "c") == 14
        (warning,) = warnings(caplog)
        assert "default weight of 7 stands in for a missing or unusable weight on 1 of 3" in warning
        frp.connect(driver).oracle("g").distance("a", "c")
        assert "on 2 of 3" in warnings(caplog)[1]

    def test_keys_that_are_whole_floats(self, build, cypher):
        _, b, *_ = add_triangle(cypher, [f":Stop {{id: {key}}}" for key in ("1.0", "2.0", "3")])
        oracle = build(ROADS)
        assert json.dumps(oracle.route(1.0, 3).nodes) == "[1, 2, 3]"
        assert oracle.distance(1, 3.0, [(1.0, 2.0)]) == oracle.distance(1, 3, failed_nodes=[2.0]) == 50
        assert oracle.distances(np.array([1.0, 2.0]), [3, 3.0]).tolist() == [5, 3]
        change(cypher, b, "SET x.id = 7.0 CREATE (x)-[:ROAD {w: 1}]->(:Stop {id: 8.0})")
        assert json.dumps(oracle.route(1, 8).nodes) == "[1, 7, 8]"
        assert oracle.write_replacement_paths(1.0, 3.0).source == 1
        with pytest.raises(frp.NotFoundError, match=r"No node has the key 1\.5"):
            oracle.distance(1.5, 3)

    def test_element_ids_follow_creations_and_deletions(self, build, cypher):
        a, b, c, *_ = add_triangle(cypher, WITHOUT_A_KEY[0])
        oracle = build(BY_ELEMENT_ID)
        change(cypher, b, "DETACH DELETE x")
        assert oracle.distance(a, c) == 50
        ((d,),) = cypher("MATCH (a:Depot) CREATE (a)-[:ROAD {w: 1}]->(d:Shop) RETURN d")
        assert oracle.replacement_paths(a, d).route.nodes == [a.element_id, d.element_id]
        change(cypher, d, "SET x.failed = 'yes'")
        assert oracle.distance(a, d) == math.inf

    @pytest.mark.parametrize("projection", [ROADS, BY_QUERY, BY_QUERY.model_copy(update={"key": None})])
    def test_failing_what_is_not_projected_changes_nothing(self, build, cypher, projection):
        a, b, c, ab, bc, _ = add_triangle(cypher)
        oracle = build(projection)
        ((near, shop, twin),) = cypher(
            """MATCH (b {id: 'b'}) CREATE (b)-[near:NEAR]->(shop:Shop {id: 's'}), (twin:Shop {id: 'b'})
            RETURN near, shop, twin"""
        )
        shop_key = "s" if projection.key else shop.element_id
        assert oracle.distance(a, c, [ab, bc, near]) == 50
        assert oracle.distance(a, c, [near.element_id, (b, shop_key)], [shop, shop_key, twin]) == 5
        assert oracle.distances([a], [c], [[near]], [[twin]]).tolist() == [5]
        assert oracle.replacement_paths(a, c).distance([near]) == 5
        assert oracle.replacement_paths(a, c, fail="nodes").distance([twin]) == 5
        assert len(oracle.criticality([(a, c, 1)], fail="nodes").hit([b, twin])) == 1
        change(cypher, shop, "DETACH DELETE x")
        for edges, nodes in [([near], []), (["x\ud800"], []), ([(c, a)], []), ([], [shop]), ([], [shop_key])]:
            with pytest.raises(frp.NotFoundError):
                oracle.distance(a, c, edges, nodes)

    @pytest.mark.parametrize("key", ["id", None])
    def test_a_node_that_drops_out_of_a_query_is_cut_off(self, build, driver, cypher, key):
        a, b, c, ab, *_ = add_triangle(cypher)
        oracle = build(BY_QUERY.model_copy(update={"key": key}))
        cypher("MATCH ()-[r]->({id: 'c'}) SET r.status = 'closed'")
        for each in (oracle, frp.connect(driver).oracle("g")):
            for end in (c, "c" if key else c.element_id):
                assert (each.distance(a, end), each.route(end, a)) == (math.inf, None)
                assert each.distances([a, a], [end, b], [[ab], []]).tolist() == [math.inf, 2]
                assert each.distance(a, b, [(b, end)], [end]) == 2
                assert (each.k_shortest_paths(a, end, 2), each.vickrey_prices(a, end)) == ([], {})
        table = oracle.write_replacement_paths(a, c)
        assert (table.route, table.rows(), table.distance([ab])) == (None, [], math.inf)
        found = oracle.write_criticality([(a, c, 4), (a, b, 1)])
        assert (found.unreachable_demand, found.rows()[0].lost_demand) == (4, 1)
        change(cypher, ab, "SET x.status = 'closed'")
        assert oracle.distance(a, b) == oracle.replacement_paths(a, b).distance() == math.inf
        assert oracle.criticality([(a, b, 3)]).unreachable_demand == 3
        with pytest.raises(frp.NotFoundError, match="'nowhere'"):
            oracle.distance(a, "nowhere")


@pytest.mark.parametrize(
    ("value", "weight"),
    [
        ("-3", -3),
        ("1e3", 1000.0),
        (".5", 0.5),
        ("Infinity", math.inf),
        ("P1DT1H1M1.5S", 90061.5),
        ("P2W", 1209600),
        ("1:06:30", 3990),
        (Duration(days=1, seconds=-1), 86399),
        (Duration(seconds=-1.5), -1.5),
        *((text, None) for text in ["", "P", "PT", "P1M", "1,5", "1_0", "6:30", "NaN", "1e999", "3 km"]),
        (Duration(months=1), None),
        (True, None),
    ],
)
def test_what_a_weight_means(value, weight):
    assert repr(read_weight(value)) == repr(weight)


def test_months_are_refused_and_mixed_units_are_doubted(db, cypher, caplog):
    *_, ab, _, _ = add_triangle(cypher, weights=("duration('P1M')", "3", "50"))
    with pytest.raises(frp.InputError, match="A month has no fixed length"):
        db.build("g", ROADS)
    change(cypher, ab, "SET x.w = duration('PT2S')")
    assert db.build("g", ROADS).distance("a", "c") == 5
    assert warnings(caplog) == [
        "Some weights are durations and some are numbers, which are taken as seconds too."
    ]


@pytest.mark.parametrize(
    "projection", [frp.Projection(), frp.Projection(query="MATCH (source)-[relationship]->(target) RETURN *")]
)
def test_counting_hops_is_said_once(db, cypher, caplog, projection):
    *_, ac = add_triangle(cypher)
    oracle = db.build("g", projection)
    change(cypher, ac, "DELETE x")
    assert oracle.distance("a", "c") == 2
    (warning,) = warnings(caplog)
    assert "so distances count relationships" in warning


@pytest.mark.parametrize("keys", [("1", "'1'"), ("'Z\\u00fcrich'", "'Zu\\u0308rich'"), ("'2'", "'2.0'")])
def test_keys_that_look_alike_get_a_warning(db, cypher, caplog, keys):
    add_triangle(cypher, [f":Stop {{id: {key}}}" for key in (*keys, "'c'")])
    db.build("g", ROADS)
    (record,) = [record for record in caplog.records if record.levelname == "WARNING"]
    assert record.name == "neo4j_frp.graph.spellings"


def test_doubling_a_two_way_graph_gets_a_warning(db, cypher, caplog):
    add_triangle(cypher)
    undirected = ROADS.model_copy(update={"directed": False})
    db.build("g", undirected)
    cypher("MATCH (a)-[r]->(b) CREATE (b)-[:ROAD {w: r.w}]->(a)")
    db.build("g", ROADS)
    assert warnings(caplog) == []
    db.build("g", undirected)
    (warning,) = warnings(caplog)
    assert "both directions" in warning


@pytest.mark.parametrize("nodes", WITHOUT_A_KEY)
def test_nodes_go_by_element_id_only_if_asked(db, cypher, caplog, nodes):
    a, b, c, *_ = add_triangle(cypher, nodes)
    with pytest.raises(frp.InputError, match="key=None"):
        db.build("g", BY_ELEMENT_ID.model_copy(update={"key": "id"}))
    oracle = db.build("g", BY_ELEMENT_ID)
    assert oracle.route(a, c.element_id)[:2] == (5, [a.element_id, b.element_id, c.element_id])
    assert [(handle.key, handle.format_version) for handle in db.oracles()] == [(None, 2)]
    assert warnings(caplog) == []
    with pytest.raises(frp.NotFoundError, match="no key property"):
        oracle.distance(1, c)


@pytest.mark.parametrize("projection", [ROADS, BY_QUERY, ROADS.model_copy(update={"key": None})])
def test_the_drivers_nodes_stand_for_keys(db, cypher, projection):
    a, b, c, ab, *_ = add_triangle(cypher)
    ((bare, twin),) = cypher("MATCH ({id: 'a'})-[r]->({id: 'b'}) CREATE (n:Shop {id: 'a'}) RETURN r, n")
    assert not dict(bare.start_node)
    oracle = db.build("g", projection, sources=[a])
    assert oracle.distance(bare.start_node, c) == 5
    assert oracle.distance(a, c, [(a, b)]) == oracle.route(a, c, failed_nodes=[bare.end_node]).distance == 50
    assert oracle.distances([a, b], [c, c], failed_nodes=[[b], []]).tolist() == [50, 3]
    assert [route.distance for route in oracle.k_shortest_paths(a, c, 3)] == [5, 50]
    assert oracle.vickrey_prices(a, c)[ab.element_id] == 47
    assert oracle.replacement_paths(a, c, fail="nodes").distance([b]) == 50
    for demand in (
        [(a, c, 2)],
        "MATCH (a:Stop {id: 'a'}), (c {id: 'c'}) RETURN a AS source, c AS target, 2 AS volume",
    ):
        assert oracle.criticality(demand).rows()[0].extra_cost == 90
    if projection.key or projection.label:
        with pytest.raises(frp.NotFoundError, match="projection"):
            oracle.distance(twin, c)


@pytest.mark.parametrize("in_steps", [False, True])
def test_tables_by_element_id_are_found_again_in_a_copy(no_constraints, db, cypher, monkeypatch, in_steps):
    if in_steps:
        take_steps(monkeypatch)
    a, b, c, _, _, ac = add_triangle(cypher, WITHOUT_A_KEY[0])
    change(cypher, ac, "DELETE x")  # so that no row has a detour to be known by
    x, _, z, *_ = add_triangle(cypher, WITHOUT_A_KEY[0])
    db.build("g", BY_ELEMENT_ID, sources=[a]).write_replacement_paths(a, c, faults=2)
    db.oracle("g").write_replacement_paths(a, c, prefix="frpNodes", fail="nodes")
    db.oracle("g").write_criticality([(a, c, 1)])
    db.build("other", BY_ELEMENT_ID).write_replacement_paths(x, z)
    assert cypher("MATCH (t:FrpTable {oracle: 'g'}) RETURN DISTINCT t.formatVersion, t.key, t.route") == [
        [2, None, [a.element_id, b.element_id, c.element_id]]
    ]

    old = [id for (id,) in cypher("MATCH (n:Depot|Shop) SET n.was = elementId(n) RETURN n.was")]
    for label in ("Depot", "Shop"):
        cypher(f"MATCH (n:{label}) CREATE (copy:{label}) SET copy = properties(n)")
    cypher(
        """MATCH (a)-[r]->(b), (p {was: a.was}), (q {was: b.was}) WHERE p <> a AND q <> b
        CREATE (p)-[copy:ROAD]->(q) SET copy = properties(r)"""
    )
    cypher("MATCH (n) WHERE elementId(n) IN $old DETACH DELETE n", old=old)
    copy_of = dict(cypher("MATCH (n:Depot|Shop) RETURN n.was, n"))

    table = db.oracle("g").write_replacement_paths(copy_of[a.element_id], copy_of[b.element_id])
    assert (table.route.distance, traces(cypher)["frpIndex"]) == (2, 3)
    db.drop("g")
    assert cypher("MATCH ()-[r]->() WHERE r.frpIndex >= 0 RETURN r.frpDistance") == [[50], [50]]
    db.drop("other")
    assert traces(cypher) == {}


def test_what_has_a_key_keeps_format_1(db, cypher):
    add_triangle(cypher, weights=("'2'", "3", "50"))
    db.build("g", ROADS).write_replacement_paths("a", "c")
    assert cypher("MATCH (n:FrpOracle|FrpTable) RETURN n.formatVersion, n.key") == [[1, "id"]] * 2
    cypher("MATCH (t:FrpTable) REMOVE t.key")
    before = dump(cypher)
    with pytest.raises(frp.StorageError, match="has lost its key"):
        db.drop("g")
    assert dump(cypher) == before


def test_the_command_chooses_element_ids_and_says_so_once(connection_variables, frp_command, cypher, caplog):
    a, _, c, *_ = add_triangle(cypher)

    def key_after(*flags):
        caplog.clear()
        return json.loads(frp_command("build", "g", "--weight", "w", "--json", *flags))["key"]

    assert (key_after(), warnings(caplog)) == ("id", [])
    assert (key_after("--element-ids"), warnings(caplog)) == (None, [])
    cypher("CREATE (:Shop {id: 'a'})")
    assert key_after("--sources", a.element_id) is None
    (note,) = warnings(caplog)
    assert "'id' repeats on some nodes, so nodes go by element id" in note
    assert json.loads(frp_command("route", "g", a.element_id, c.element_id, "--json"))["distance"] == 5
    assert "--element-ids" in frp_command("build", "g", "--key", "id", fails=True)
    assert "Choose either" in frp_command("build", "g", "--key", "id", "--element-ids", fails=True)
    caplog.clear()
    assert (frp_command("build", "g", "--element-ids") + caplog.text).count("count relationships") == 1


def test_the_command_takes_nodes_that_a_query_leaves_out(connection_variables, frp_command, cypher):
    add_triangle(cypher)
    frp_command("build", "g", "--query", OPEN_ROADS)
    cypher("MATCH ()-[r]->({id: 'c'}) SET r.status = 'closed'")
    for command in ("route", "table"):
        assert json.loads(frp_command(command, "g", "a", "c", "--json"))["reachable"] is False
    for command in ("route", "table", "paths", "prices"):
        assert frp_command(command, "g", "a", "c")
    failures = ("--fail-node", "c", "--fail-edge", "b,c")
    assert json.loads(frp_command("route", "g", "a", "b", *failures, "--json"))["distance"] == 2
    assert "No node has the key 'd'" in frp_command("route", "g", "a", "d", fails=True)
