"""Disjoint routes on a live oracle, whose nodes may be closed, or left out by a query."""

from collections.abc import Iterable, Mapping

from neo4j_frp.analysis.disjoint.routes import (
    DisjointRoutes,
    check_groups,
    checked_options,
    disjoint_paths,
    with_shared_risks,
)
from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Route
from neo4j_frp.graph.legend import GraphLegend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.graph.route import route_list
from neo4j_frp.oracles import Oracle


def live_disjoint_paths(
    naming: Naming,
    oracle: Oracle,
    source: NodeName,
    target: NodeName,
    *,
    k: int,
    disjoint: str,
    groups: Mapping[str, Iterable[RelationshipName]] | None,
) -> DisjointRoutes[int]:
    """The routes have the oracle's numbers for their edges."""
    options = checked_options(k, disjoint)
    check_groups(groups)
    members = None
    if groups is not None:
        members = {name: _edges_of_group(naming, name, edges) for name, edges in groups.items()}
    source, target = naming.end_keys([source, target])
    routes = route_list([], GraphLegend(oracle.graph).captions)
    if naming.has_nodes([source, target]) and not naming.is_closed(source):
        routes = disjoint_paths(oracle, source, target, options.k, options.disjoint)
    return with_shared_risks(routes, members)


def with_element_ids(
    naming: Naming, routes: DisjointRoutes[int], named_routes: ResultList[Route[str]]
) -> DisjointRoutes[str]:
    """Give the named routes the risks that the numbered ones share."""
    if routes._edges_at_risk is None:
        return with_shared_risks(named_routes, None)
    groups = {name: naming.edge_names(edges) for name, edges in routes._edges_at_risk.items()}
    return with_shared_risks(named_routes, groups)


def _edges_of_group(naming: Naming, name: str, edges: Iterable[RelationshipName]) -> list[int]:
    try:
        return naming.edge_numbers(edges)
    except InputError as error:
        raise type(error)(f"The group {short_repr(name)}: {error}") from None
