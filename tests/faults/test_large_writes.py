"""Results that no transaction holds on a heap of 256 MB."""

import pytest

import neo4j_frp as frp
from neo4j_frp.database.bolt.server import Server, TransactionTooLarge
from neo4j_frp.database.write import storing
from neo4j_frp.operations import write_table
from tests.database.test_scripts import SCRIPTS
from tests.database.town import PROJECTION, add_roads, dump, road
from tests.faults.stored import before_each_commit, table_of, take_steps, traces

LINKS = 1200
SUMMARY = """MATCH (a)-[r]->() WHERE r.frpIndex IS NOT NULL
    RETURN count(*), collect(DISTINCT [r.frpDelta, size(r.frpDetour), r.frpDetour[r.frpIndex] = a.id])"""


@pytest.mark.last
def test_a_table_of_400_mb_is_written_replaced_and_dropped(db, cypher, monkeypatch):
    keys = [f"{i:0280}" for i in range(LINKS + 1)]
    cypher("CREATE CONSTRAINT FOR (n:Junction) REQUIRE n.id IS UNIQUE")
    add_roads(cypher, [(keys[i], keys[i + 1], weight) for i in range(LINKS) for weight in (1, 3)])
    roads = db.build("roads", PROJECTION, "search")
    roads.write_replacement_paths(keys[0], keys[9])
    with monkeypatch.context() as patch:
        patch.setattr(Server, "transaction_memory", lambda _: 10**12)
        request = write_table.WriteTableRequest(source=keys[0], target=keys[-1])
        with pytest.raises(TransactionTooLarge):
            write_table.run(roads._network.writing_in(db._store.server.atomically), request)

    roads.write_replacement_paths(keys[0], keys[-1])
    assert cypher(SUMMARY) == [[LINKS, [[2, LINKS + 1, True]]]]
    assert set(traces(cypher).values()) == {1, LINKS}
    with pytest.raises(frp.DatabaseError, match="write in steps"):  # as from `CALL frp.drop`
        db._store.drop("roads", db._store.server.atomically)
    roads.write_replacement_paths(keys[0], keys[-1], "frpNodes", fail="nodes")
    db.drop("roads")
    assert traces(cypher) == {}


def test_a_step_that_runs_out_of_memory_is_halved(roads, cypher, monkeypatch):
    roads.write_replacement_paths("A", "E")
    whole, atomically = table_of(cypher), Server.atomically

    def one_row_at_most(run):
        def guarded(query, **parameters):
            if len(parameters.get("rows", ())) > 1:
                raise TransactionTooLarge("No room.")
            return run(query, **parameters)

        return guarded

    monkeypatch.setattr(
        Server, "atomically", lambda s, work: atomically(s, lambda run: work(one_row_at_most(run)))
    )
    roads.write_replacement_paths("A", "E")
    assert table_of(cypher) == whole


def test_the_scripts_answer_after_every_step(roads, cypher, monkeypatch):
    def answers():
        names = {"oracle": "roads", "prefix": "frp", "link": ["C", "D"], "otherLink": ["B", "D"]}
        found = [cypher(SCRIPTS[name], **names) for name in ("route", "detour", "most-vital-links")]
        return [*map(len, found), cypher(SCRIPTS["two-failures"], **names)[0][:2]]

    roads.write_replacement_paths("A", "E", faults=2)
    seen = []
    take_steps(monkeypatch)
    before_each_commit(monkeypatch, lambda: seen.append(answers()))
    roads.write_replacement_paths("A", "E", faults=2)
    assert seen == [[4, 3, 4, [True, None]]] * max(len(seen), 10)


def test_a_refused_write_in_steps_changes_nothing(roads, cypher, monkeypatch):
    roads.write_replacement_paths("A", "D")
    cypher(f"{road('D', 'E')} SET r.frpPrice = 9")
    before = dump(cypher)
    take_steps(monkeypatch)
    with pytest.raises(frp.InputError, match="your own property 'frpPrice'"):
        roads.write_replacement_paths("A", "E")
    monkeypatch.setattr(storing, "MOST_BYTES", 1000)
    with pytest.raises(frp.InputError, match="the limit is"):
        roads.write_replacement_paths("A", "C")
    assert dump(cypher) == before
