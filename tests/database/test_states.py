"""The states of an oracle: that they are as drawn, and that each event leads where the drawing says."""

import re
import threading
from pathlib import Path

import pytest

import neo4j_frp as frp
from neo4j_frp.database.sync import refresh
from neo4j_frp.database.sync.states import TRANSITIONS, Event, State
from tests.database.town import PROJECTION, add_roads, road

ARCHITECTURE = Path(__file__).parents[2] / "docs" / "architecture.md"


def test_the_drawing_shows_every_event_and_only_transitions_that_exist():
    text = ARCHITECTURE.read_text()
    for event, transition in TRANSITIONS.items():
        (row,) = re.findall(rf"^\| `{event.name}` \|(.*?)\|(.*?)\|", text, flags=re.MULTILINE)
        before, after = (
            set(State) if cell.strip() == "any" else {State[name] for name in re.findall(r"`(\w+)`", cell)}
            for cell in row
        )
        assert (before, after) == transition, event
    assert set(TRANSITIONS) == set(Event)


def test_an_oracle_goes_through_each_state(db, driver, ids, cypher, monkeypatch):
    may_rebuild = threading.Event()
    build = refresh.build_in_background

    def held_build(*args):
        may_rebuild.wait(60)
        return build(*args)

    monkeypatch.setattr(refresh, "build_in_background", held_build)
    sync = db._store.sync_for("roads")
    assert sync.state == State.EMPTY

    roads = db.build("roads", PROJECTION, "hierarchy")
    assert (roads.distance("A", "E"), sync.state) == (7, State.IN_STEP)

    cypher(f"{road('A', 'B')} SET r.failed = true")
    assert (db.oracle("roads", max_staleness=3600).distance("A", "E"), sync.state) == (10, State.BEHIND)
    assert (roads.distance("A", "E"), sync.state) == (10, State.IN_STEP)

    add_roads(cypher, [("A", "new", 1), ("new", "E", 1)])
    assert (roads.distance("A", "E"), sync.state) == (2, State.ON_SEARCH)
    may_rebuild.set()
    sync.wait()
    assert (roads.distance("A", "E"), sync.state) == (2, State.IN_STEP)

    frp.connect(driver).drop("roads")
    with pytest.raises(frp.NotFoundError):
        roads.distance("A", "E")
    assert sync.state == State.EMPTY
