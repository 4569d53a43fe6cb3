"""What a data frame and a NetworkX graph are both given for each edge."""

from typing import Any

from neo4j_frp.errors import choices, short_repr
from neo4j_frp.graph.columns import EdgeColumns
from neo4j_frp.graph.properties import NAME, unused_name


def edge_attributes(edges: EdgeColumns, *, reserved: tuple[str, ...]) -> dict[str, list[Any]]:
    """The names and the other properties. One with a `reserved` name gets another."""
    attributes: dict[str, list[Any]] = {}
    if edges.names is not None:
        attributes[NAME] = [name or None for name in edges.names]
    for name, each in edges.properties.items():
        if name in reserved:
            free_name = unused_name(name, {*reserved, *edges.properties})
            choices.warning("The property %s is called %s there.", short_repr(name), short_repr(free_name))
            attributes[free_name] = each.values
        else:
            attributes[name] = each.values
    return attributes
