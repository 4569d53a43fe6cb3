"""Read the stored routes as they are, current or not, to show them to people."""

from neo4j.time import DateTime

from neo4j_frp.analysis.routes.overview import LinkFacts, ListedRoute, RouteFacts, worst_first
from neo4j_frp.database.bolt import route_listing_queries as queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.routes.lists import ROUTE_SUFFIXES
from neo4j_frp.database.routes.route_set import RouteSet, prefixes_of

_MOST_ROUTES_DRAWN = 1000  # for each prefix


def read_route_facts(route_set: RouteSet) -> list[RouteFacts]:
    """By name. Raises `InputError` if the prefix has another oracle's routes."""
    own = {"oracle": route_set.oracle, "prefix": route_set.prefix}
    read = route_set.read
    route_set.server.bookmark()
    route_set.properties(read)
    confirmed_at = dict(single_value(read(queries.CONFIRMATIONS, **own)))  # first, so that none is too late
    headers = route_set.headers(read)
    weak_points = {}  # by the digest too, since a route may be rewritten between two reads
    for name, digest, node_cut_count, ends in single_value(read(queries.WEAK_POINTS, **own)):
        weak_points[name, digest] = (node_cut_count, ends)

    routes = []
    for name, header in sorted(headers.items()):
        node_cut_count, ends = weak_points.get((name, header.digest), (None, None))
        time = confirmed_at.get(name)
        routes.append(
            RouteFacts(
                header.summary,
                node_cut_count=node_cut_count,
                worst_link=(ends[0], ends[1]) if ends and len(ends) == 2 else None,
                keep_current=header.keep_current,
                confirmed_at=time.to_native() if isinstance(time, DateTime) else None,
            )
        )
    return routes


def read_routes_for_a_report(server: Server, oracle: str) -> list[ListedRoute]:
    """Those under every prefix, worst first. Only the worst come with their nodes."""
    listed = []
    for prefix in prefixes_of(server, oracle):
        route_set = RouteSet(server, oracle, prefix)
        routes = sorted(read_route_facts(route_set), key=worst_first)
        nodes_of = route_set.stored_nodes([route.summary.name for route in routes[:_MOST_ROUTES_DRAWN]])
        listed += [ListedRoute(prefix, route, nodes_of.get(route.summary.name)) for route in routes]
    return sorted(listed, key=lambda route: worst_first(route.facts))


def read_worst_links(
    route_set: RouteSet, names: list[str], *, key: str | None, count: int
) -> list[LinkFacts]:
    """The relationships whose failure does these routes the most harm. `key` is that of the projection."""
    if not names:
        return []
    names_property, deltas_property = (route_set.prefix + suffix for suffix in ROUTE_SUFFIXES)
    records = route_set.read(
        queries.WORST_LINKS,
        names=names_property,
        deltas=deltas_property,
        wanted=dict.fromkeys(names, True),
        key=key,
        count=count,
    )
    return [
        LinkFacts(element_id, (start, end), route_count=routes, cut_count=cuts, extra_cost=extra)
        for element_id, start, end, routes, cuts, extra in records
    ]
