"""What tags mean whoever travels, and how they become properties."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from neo4j_frp.errors import choices, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.graph.properties import Property, unused_name
from neo4j_frp.kernels.csr import Ints

Tags: TypeAlias = Mapping[str, str]

NO_TAGS: Tags = {}
HIGHWAY = "highway"  # the tag with a road's class
FERRY = "ferry"  # the class that we give a ferry, which has no such tag

# Values of the `oneway` tag
ONLY_FORWARD = ("yes", "true", "1")
ONLY_BACKWARD = ("-1", "reverse")
# Values of the `highway` tag. Most of them are also used as tags of their own, as in `proposed=yes`.
_NOT_THERE = frozenset(
    {"proposed", "planned", "construction", "no"}
    | {"abandoned", "disused", "razed", "demolished", "dismantled", "destroyed", "removed"}
)

# An extract has hundreds of rare tags, and each takes a value for every edge.
_MOST_TAG_VALUES = 20_000_000
_FEWEST_TAGS = 20


class Way(NamedTuple):
    id: int
    tags: Tags
    node_ids: list[int]


def without_repeats(ways: list[Way]) -> list[Way]:
    """Extracts that were joined list a way twice where they overlap. It is still one road."""
    if len({way.id for way in ways}) == len(ways):
        return ways
    return list({(way.id, *way.node_ids): way for way in ways}.values())


def is_road_or_ferry(tags: Tags) -> bool:
    return HIGHWAY in tags or tags.get("route") == FERRY


def class_of(tags: Tags) -> str:
    """The class of a road or ferry."""
    return tags.get(HIGHWAY, FERRY)


def is_there(tags: Tags) -> bool:
    """Whether a way is neither proposed, nor under construction, nor gone."""
    if tags.get(HIGHWAY) in _NOT_THERE:
        return False
    return not any(tags[state] == "yes" for state in _NOT_THERE.intersection(tags))


def is_one_way_by_default(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular") or tags.get(HIGHWAY) == "motorway"


def values_in(text: str) -> list[str]:
    """The values of a tag, which may list several.

    >>> values_in("Bus; taxi")
    ['bus', 'taxi']
    """
    return [value.strip() for value in text.lower().split(";")]


def with_tags(
    file: File,
    own: dict[str, Property],
    all_tags: Sequence[Tags],
    rows: Ints,
    *,
    leave_out: Collection[str] = (),
) -> dict[str, Property]:
    """Our own properties, and one of text for each tag. Item i has the tags `all_tags[rows[i]]`."""
    having: defaultdict[str, list[int]] = defaultdict(list)  # by key, positions in `all_tags`
    for position, tags in enumerate(all_tags):
        for key in tags:
            having[key].append(position)
    by_use = sorted((key for key in having if key not in leave_out), key=lambda key: -len(having[key]))
    count = max(_FEWEST_TAGS, _MOST_TAG_VALUES // len(rows))
    if len(by_use) > count:
        choices.warning(
            "The %d rarest tags of %s are not kept, from %s on.",
            len(by_use) - count,
            file.name,
            short_repr(by_use[count]),
        )

    def values_of(key: str) -> list[Any]:
        values = np.full(len(all_tags), None)
        for position in having[key]:
            values[position] = all_tags[position][key]
        return list(values[rows].tolist())

    properties = dict(own)
    for key in by_use[:count]:
        properties[unused_name(key, properties)] = Property(partial(values_of, key))
    return properties
