"""Check the names in a caller's scenario, and turn them into ones that stay good as the database changes."""

from collections.abc import Iterable
from typing import Any

from neo4j.graph import Relationship

from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.database.read.outsiders import Outsider, key_of
from neo4j_frp.database.sync.scenario import Link, Scenario
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.keys import is_key
from neo4j_frp.graph.weights import read_weights


def read_scenario(
    naming: Naming,
    failed_edges: list[RelationshipName],
    failed_nodes: list[NodeName],
    weights: list[tuple[RelationshipName, Any]],
) -> Scenario:
    """Raises `NotFoundError` as a lookup would. What lies outside the projection is kept, as it may enter."""
    weighted = [name for name, _ in weights]
    values = [value for _, value in weights]
    read_weights(
        values,
        describe=lambda position: f"In the scenario, {short_repr(_plain(weighted[position]))}",
        fix="Give a number, or put it among the failures.",
    )
    naming.edge_numbers([*failed_edges, *weighted])
    _refuse_two_weights_for_one(naming, weights)
    naming.failed_keys(failed_nodes)

    new_weights = zip(_links(naming, weighted), values, strict=True)
    return Scenario(
        failed_links=[link for link in _links(naming, failed_edges) if link is not None],
        failed_nodes=[key for key in _keys(naming, failed_nodes) if key is not None],
        weights=[(link, weight) for link, weight in new_weights if link is not None],
    )


def _refuse_two_weights_for_one(naming: Naming, weights: list[tuple[RelationshipName, Any]]) -> None:
    weight_of: dict[int, Any] = {}
    for name, weight in weights:
        for edge in naming.edge_numbers([name]):
            if weight_of.setdefault(edge, weight) != weight:
                raise InputError(
                    f"{short_repr(_plain(name))} is named twice in weights, with different values. Keep one."
                )


def _plain(name: Any) -> Any:
    return name.element_id if isinstance(name, Relationship) else name


def _links(naming: Naming, names: list[RelationshipName]) -> list[Link | None]:
    """`None` for a pair with an end that can never be in the projection."""
    plain_names = list(map(_plain, names))
    ends_of = _ends_of(naming, [name for name in plain_names if isinstance(name, str)])
    links: list[Link | None] = []
    for name in plain_names:
        if not is_pair(name):
            links.append(Link(element_id=name, ends=ends_of.get(name)))
            continue
        source, target = _keys(naming, name)
        if source is None or target is None:
            links.append(None)
        else:
            links.append(Link(element_id=None, ends=(source, target)))
    return links


def _ends_of(naming: Naming, element_ids: list[str]) -> dict[str, tuple[Key, Key]]:
    """The ends that a query would give a relationship are not known until it returns that."""
    ends_of = {}
    not_projected = []
    for element_id in element_ids:
        if naming.content.snapshot.ids.has(element_id):
            ends_of[element_id] = naming.edge_ends(element_id)
        else:
            not_projected.append(element_id)
    if not_projected and naming.replica.spec.projection.query is None:
        ends_of |= naming.outsiders.relationship_ends(not_projected)
    return ends_of


def _keys(naming: Naming, names: Iterable[Any]) -> list[Key | None]:
    """`None` for a node outside the projection that has no key, or has that of a node inside."""
    keys: list[Key | None] = []
    for node in naming.outsiders.identify(names, seek_keys=False):
        key = key_of(node)
        is_ambiguous = isinstance(node, Outsider) and key in naming.graph.keys
        keys.append(key if is_key(key) and not is_ambiguous else None)
    return keys
