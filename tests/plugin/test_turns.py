"""Forbidden turns with the plugin's feed, and from Cypher."""

from tests.turns.live import check_life


def test_they_are_live(db, cypher):
    check_life(db, cypher)
