"""A ranking of roads for people. Its worst rows are links of a few streets, so each street comes once."""

from collections.abc import Iterable
from itertools import islice

from neo4j_frp.analysis import Impact
from neo4j_frp.operations.labels import Labels
from neo4j_frp.operations.network import FrozenNetwork

_STREETS_SHOWN = 10
_ROWS_AT_A_TIME = 1_000  # whose names are read


def worst_streets(frozen: FrozenNetwork, rows: list[Impact]) -> tuple[list[Impact], list[Impact]]:
    """The rows that lose most demand, and those that add most cost: else dead ends would bury the bridges."""
    by_loss = (row for row in rows if row.lost_demand > 0)
    by_cost = sorted((row for row in rows if row.extra_cost > 0), key=lambda row: -row.extra_cost)
    return _first_of_each_street(frozen, by_loss), _first_of_each_street(frozen, by_cost)


def _first_of_each_street(frozen: FrozenNetwork, rows: Iterable[Impact]) -> list[Impact]:
    rest = iter(rows)
    first_of: dict[object, Impact] = {}
    while len(first_of) < _STREETS_SHOWN and (block := list(islice(rest, _ROWS_AT_A_TIME))):
        labels = Labels(frozen, [{"edges": [row.failed[0] for row in block]}])
        for row in block:
            first_of.setdefault(labels.edge(row.failed[0]) or row.failed, row)
    return list(first_of.values())[:_STREETS_SHOWN]
