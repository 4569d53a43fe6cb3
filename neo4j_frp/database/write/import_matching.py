"""Tell which of the relationships between two nodes stands for which of the file's parallel edges.

A relationship may carry more than the file gave it, such as a closure. So it must stay with the same edge.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any, TypeAlias

from neo4j.time import Date, DateTime, Time

from neo4j_frp.graph.properties import NAME

Values: TypeAlias = Mapping[str, Any]  # those of the file's properties that an edge or relationship has

_MOST_COMPARISONS = 10_000  # for one pair of nodes


def as_in_a_file(value: Any) -> Any:
    """A value from the database, with Python's own dates and times."""
    if isinstance(value, list):
        return [as_in_a_file(item) for item in value]
    if isinstance(value, Date | DateTime | Time):
        return value.to_native()
    return value


def match(edges: list[Values], relationships: list[Values], *, weight: str) -> dict[int, int]:
    """For as many edges as possible, the position of their relationship."""
    if len(edges) == len(relationships) == 1:
        return {0: 0}
    matched = _match_equals(edges, relationships)
    taken = set(matched.values())
    edges_left = [i for i in _by_weight(edges, weight) if i not in matched]
    relationships_left = [i for i in _by_weight(relationships, weight) if i not in taken]
    if len(edges_left) * len(relationships_left) > _MOST_COMPARISONS:
        return matched | dict(zip(edges_left, relationships_left, strict=False))

    def likeness(pair: tuple[int, int]) -> tuple[int, bool]:
        return _likeness(edges[pair[0]], relationships[pair[1]], weight)

    # The sort is stable, so among equally alike ones the lightest edge takes the lightest relationship.
    for edge, relationship in sorted(product(edges_left, relationships_left), key=likeness, reverse=True):
        if edge not in matched and relationship not in taken:
            matched[edge] = relationship
            taken.add(relationship)
    return matched


def _match_equals(edges: list[Values], relationships: list[Values]) -> dict[int, int]:
    free: defaultdict[frozenset[Any], list[int]] = defaultdict(list)
    for position, values in enumerate(relationships):
        free[_hashable(values)].append(position)
    matched = {}
    for position, values in enumerate(edges):
        equals = free[_hashable(values)]
        if equals:
            matched[position] = equals.pop()
    return matched


def _hashable(values: Values) -> frozenset[Any]:
    return frozenset((name, tuple(each) if isinstance(each, list) else each) for name, each in values.items())


def _by_weight(items: list[Values], weight: str) -> list[int]:
    def order(position: int) -> tuple[float, str]:
        value = items[position].get(weight)
        return value if isinstance(value, int | float) else math.inf, str(items[position].get(NAME))

    return sorted(range(len(items)), key=order)


def _likeness(edge: Values, relationship: Values, weight: str) -> tuple[int, bool]:
    """The other properties count for more than the weight, which is what changes most often."""
    agreements = [edge.get(name) == value for name, value in relationship.items() if name != weight]
    return agreements.count(True) - agreements.count(False), edge[weight] == relationship.get(weight)
