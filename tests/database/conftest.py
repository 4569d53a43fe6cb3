import pytest

from neo4j_frp.database import refresh
from tests.database.town import PROJECTION, add_roads


@pytest.fixture
def ids(cypher):
    return add_roads(cypher)


@pytest.fixture
def roads(db, ids):
    return db.build("roads", PROJECTION)


@pytest.fixture
def count_calls(monkeypatch):
    """Watch a function at work; return the list that its calls go into."""

    def watch(name, module=refresh):
        calls, original = [], getattr(module, name)

        def watched(*args, **kwargs):
            calls.append(args)
            return original(*args, **kwargs)

        monkeypatch.setattr(module, name, watched)
        return calls

    return watch
