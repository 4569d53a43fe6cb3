"""Link loads and loop-free alternates on a live oracle, and loads stored in the database."""

import pytest

import neo4j_frp as frp
from neo4j_frp.errors import hiding_values
from tests.database.backbone import BUSY, DEMAND, LINKS, PROJECTION, STORED, add_backbone, fibre
from tests.database.busy import once_before_storing
from tests.database.test_scripts import SCRIPTS
from tests.database.town import dump
from tests.faults.stored import take_steps, traces

BOTH_WAYS = "MATCH (source)-[relationship:FIBRE]-(target) RETURN *, relationship.metric AS weight"


@pytest.fixture
def fibres(cypher):
    return add_backbone(cypher)


@pytest.fixture
def backbone(db, fibres):
    return db.build("backbone", PROJECTION)


def in_memory(links=LINKS):
    sources, targets, metrics, gbps = zip(*links, strict=True)
    return frp.Graph.from_edges(sources, targets, metrics, directed=False, edge_properties={"gbps": gbps})


def figures(rows):
    """Of failures that tie, the order of the edges decides which is named, and that is another in Neo4j."""
    return sorted((row.source, row.target, row.load, row.utilization, row.worst_load) for row in rows)


def test_it_is_live_and_speaks_of_element_ids(backbone, fibres, cypher):
    ((ams,),) = cypher("MATCH (n {id: 'Ams'}) RETURN n")
    loads = backbone.link_loads([(ams, "Muc", 60), *DEMAND[1:]], "gbps")
    expected = frp.link_loads(in_memory(), DEMAND, "gbps")
    assert figures(loads.rows()) == figures(expected.rows())
    assert figures(loads.under([("Muc", "Fra")])) == figures(expected.under([3]))
    worst = max(loads.rows(), key=lambda row: row.worst_utilization)
    assert (worst.edge, worst.source, worst.worst_failure) == (fibres[4], "Ams", (fibres[3],))
    assert loads.moved(worst.worst_failure, worst.edge) == expected.moved([3], 4)
    assert loads.moved([fibres[3]], ("Ber", ams)) == [("Muc", "Par", 10, 0, 10, 10)]
    assert loads.failures()[1][:5] == ((fibres[3],), 0, 1.875, fibres[4], "Ams")
    assert loads.failures().to_pandas()["source"][0] == "Lon"
    assert set(loads.to_pandas()["edge"]) == set(fibres)
    with pytest.raises(frp.NotFoundError, match="no such link"):
        loads.moved([fibres[3]], fibres[4], "Lon")

    cypher(f"{fibre('Ams', 'Fra')} DELETE r")  # so that the oracle's edges are not the snapshot's
    cypher("MATCH ({id: 'Muc'})-[r]-() SET r.duct = 'south'")
    works = backbone.scenario(failed_nodes=["Lon"], weights={fibres[4]: 20})
    same = frp.build_oracle(in_memory(LINKS[1:])).scenario(failed_nodes=["Lon"], weights={3: 20})
    query = (
        "UNWIND [['Ams', 60], ['Lon', 5]] AS row RETURN row[0] AS source, 'Muc' AS target, row[1] AS volume"
    )
    loads = works.link_loads(query, 50, groups="duct")
    assert figures(loads.rows()) == figures(frp.link_loads(same, DEMAND[:1], 50, groups={}).rows())
    (south,) = loads.failures()
    assert (south.group, set(south.failed), south.edge) == ("south", {fibres[3], fibres[5]}, None)
    assert (south.lost_demand, loads.unreachable_demand) == (60, 5)
    assert works.link_loads(DEMAND, fail="nodes").failures()[0][:3] == (("Muc",), 85, None)

    alternates = works.loop_free_alternates()
    assert repr(alternates) == repr(frp.loop_free_alternates(same))
    assert ("Ams", "Muc", "node", "Ber", fibres[4], "Par", fibres[1]) in alternates.rows("node")
    assert len(alternates.to_pandas()) == alternates.pair_count == 20


def test_a_relationship_that_cannot_be_used_is_named(backbone, fibres, cypher):
    named = f"The relationship {fibres[2]}, from 'Par' to 'Fra', has "
    for value, problem in ((None, "no capacity"), (0, "the capacity 0"), (-4, "the capacity -4")):
        cypher(f"{fibre('Par', 'Fra')} SET r.gbps = $value", value=value)
        with pytest.raises(frp.InputError, match=named + problem):
            backbone.link_loads(DEMAND, "gbps")
    with hiding_values(), pytest.raises(frp.InputError, match=fibres[2]) as refusal:
        backbone.link_loads(DEMAND, "gbps")
    assert not any(value in str(refusal.value).replace(fibres[2], "") for value in ("Par", "Fra", "4"))
    with pytest.raises(frp.InputError, match=named + "the weight 0"):
        backbone.scenario(weights={fibres[2]: 0}).loop_free_alternates()

    cypher(f"{fibre('Par', 'Fra')} SET r.failed = true")
    assert len(backbone.link_loads(DEMAND, "gbps").rows()) == 14  # a closed one needs no capacity
    with pytest.raises(frp.NotFoundError, match="Did you mean 'gbps'"):
        backbone.link_loads(DEMAND, "gpbs")
    with pytest.raises(frp.NotFoundError, match="Row 1 of the demand"):
        backbone.link_loads([DEMAND[0], ("Ams", "Rom", 1)])
    with pytest.raises(frp.InputError, match="one number for all"):
        backbone.link_loads(DEMAND, [100] * 7)
    with pytest.raises(frp.InputError, match="Choose one"):
        backbone.link_loads(DEMAND, fail="nodes", both_directions=True)


def test_a_relationship_that_a_query_returns_twice_fails_whole_and_keeps_its_direction(db, fibres, cypher):
    twice = db.build("twice", frp.Projection(query=BOTH_WAYS))
    loads = twice.write_link_loads(DEMAND, "gbps")
    expected = frp.link_loads(in_memory(), DEMAND, "gbps")
    assert figures(loads.rows()) == figures(expected.rows())
    assert figures(loads.under([("Fra", "Muc")])) == figures(expected.under([3]))
    assert sorted((row.failed, row.group) for row in loads.failures()) == sorted(
        ((id,), None) for id in fibres
    )
    assert loads.moved([fibres[3]], fibres[4], "Ber") == expected.moved([3], 4, "Ber")
    assert cypher(STORED) == BUSY

    four_times = db.build("four", frp.Projection(query=BOTH_WAYS, directed=False))
    with pytest.raises(frp.InputError, match="Return each once"):
        four_times.link_loads(DEMAND)


def test_they_are_stored_beside_other_results_replaced_and_dropped(db, fibres, cypher, monkeypatch):
    cypher(f"{fibre('Lon', 'Ams')} SET r.myReverseLoad = 1, r.duct = 'sea'")
    _, relationships, _ = dump(cypher)
    backbone = db.build("backbone", PROJECTION)
    backbone.write_criticality(DEMAND)
    others = traces(cypher)
    worst_failure = f"{fibre('Ams', 'Ber')} RETURN r.frpWorstFailure, r.frpWorstFailureId, r.frpUtilization"

    backbone.write_link_loads(DEMAND, 10, fail="nodes")
    assert cypher(worst_failure) == [["Fra", None, 3]]
    backbone.write_link_loads(DEMAND, groups={"dig": iter([("Fra", "Muc")])})
    assert cypher(worst_failure) == [["dig", None, None]]
    backbone.write_link_loads(DEMAND, both_directions=True)
    assert cypher(worst_failure) == [[["Fra", "Muc"], None, None]]
    take_steps(monkeypatch)
    monkeypatch.setattr("neo4j_frp.database.write.rows.BYTES_A_BATCH", 16_000)  # four rows, and then three
    backbone.write_link_loads(iter(DEMAND), "gbps")
    assert cypher(STORED) == BUSY
    assert cypher(worst_failure) == [[["Fra", "Muc"], fibres[3], 0.75]]
    ((listed,),) = [row[5] for row in cypher(SCRIPTS["oracles"])]
    assert (listed["prefix"], listed["maxUtilization"], listed["worstUtilization"]) == ("frp", 0.75, 1.875)

    written = traces(cypher)
    assert others.items() <= written.items()
    assert not any("Spare" in name for name in written)
    with pytest.raises(frp.InputError, match=r"your own 'myLoad' or .*'myReverseLoad'"):
        backbone.write_link_loads(DEMAND, prefix="my")
    with pytest.raises(frp.InputError, match="neither in Worst nor in Reverse"):
        backbone.write_link_loads(DEMAND, prefix="frpWorst")
    with pytest.raises(frp.InputError, match="cannot be stored"):
        backbone.scenario(weights={fibres[0]: 5}).write_link_loads(DEMAND)
    assert traces(cypher) == written
    other = db.build("other", frp.Projection())
    assert len(other.nodes) == 6  # our record is no node of the user's
    with pytest.raises(frp.InputError, match="the oracle 'backbone''s"):
        other.write_link_loads(DEMAND)
    db.drop("backbone")
    assert (dump(cypher)[1], traces(cypher)) == (relationships, {"FrpOracle": 1})


def test_a_relationship_that_goes_meanwhile_starts_it_again(db, fibres, cypher, monkeypatch):
    one_way = db.build("one way", PROJECTION.model_copy(update={"directed": True}))
    once_before_storing(monkeypatch, lambda: cypher(f"{fibre('Ams', 'Fra')} DELETE r"))
    one_way.write_link_loads(iter(DEMAND[:1]))
    assert cypher(f"{fibre('Ams', 'Ber')} RETURN r.frpLoad") == [[60]]
    assert not any("Reverse" in name for name in traces(cypher))
