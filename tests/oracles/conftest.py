import pytest


@pytest.fixture
def no_search(monkeypatch):
    """Take away an oracle's fallback, so that its own index must answer."""

    def forbid(oracle):
        monkeypatch.setattr(oracle, "_search", None)
        return oracle

    return forbid
