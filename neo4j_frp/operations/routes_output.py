"""How many named routes are shown: a summary first, and then a row for each."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from neo4j_frp.analysis.routes.overview import LinkFacts, RouteFacts, worst_first
from neo4j_frp.graph import Route
from neo4j_frp.graph.features import Feature, cut_off_feature, route_feature
from neo4j_frp.operations.labels import Labels, named_record, named_rows
from neo4j_frp.operations.network import FrozenNetwork
from neo4j_frp.operations.printable import Printable, Rows, counted, more_line

WORST_SHOWN = 5  # links, and routes

_FEATURE_COLUMNS = ("name", "delta", "worstDelta", "cutCount", "nodeCutCount")


@dataclass
class RoutesResult(Printable):
    frozen: FrozenNetwork
    routes: list[RouteFacts]
    worst_links: list[LinkFacts]
    way_of: Callable[[int], Route[Any] | None]  # by place in `routes`, with its edges' names; only for a map
    deltas: dict[str, float] | None = None  # under failures: what they add to each route
    are_from_the_database: bool = False
    last_line: str = ""
    top: int | None = None  # how many routes people see

    def as_rows(self) -> Rows:
        return named_rows(self.frozen, Rows(self._columns(), list(map(self._record, self.routes))))

    def as_json(self) -> dict[str, Any]:
        result = {
            **self._counts(),
            "worstLinks": list(map(_link_record, self.worst_links)),
            "worstRoutes": [route.summary.name for route in self._worst_routes()],
            "routes": list(map(self._record, self.routes)),
        }
        return named_record(self.frozen, result)

    def as_features(self) -> Iterator[Feature]:
        for place, route in enumerate(self.routes):
            record = self._record(route)
            properties = {name: record[name] for name in _FEATURE_COLUMNS if name in record}
            way = self.way_of(place)
            if way is None:
                yield cut_off_feature(route.summary.source, route.summary.target, {"name": record["name"]})
            else:
                yield route_feature(way.nodes, way.edges, properties | {"distance": way.distance})

    def as_text(self) -> Iterator[str | Rows]:
        if not self.routes:
            return
        worst_routes = self._worst_routes()
        shown = self._in_the_order_shown()[: self.top]
        records = [self._record(route) | {"edge": route.worst_edge} for route in worst_routes + shown]
        labels = Labels(self.frozen, [*records, *map(_link_record, self.worst_links)])

        yield from self._summary_lines()
        tables = {
            "The worst links:": [_link_row(link, labels) for link in self.worst_links],
            "The worst routes:": [_worst_route_row(route, labels) for route in worst_routes],
            "The routes:": [self._route_row(route, labels) for route in shown],
        }
        for title, rows in tables.items():
            if rows:
                yield ""
                yield title
                yield labels.rounded(Rows(list(rows[0]), rows))
        if len(shown) < len(self.routes):
            yield more_line(len(self.routes) - len(shown))
        if self.last_line:
            yield self.last_line

    def _counts(self) -> dict[str, int]:
        survivors = [route for route in self.routes if route.survives_links]
        return {
            "routeCount": len(self.routes),
            "unreachableCount": sum(not route.summary.reachable for route in self.routes),
            "survivingCount": len(survivors),
            "survivingNodesCount": sum(route.node_cut_count == 0 for route in survivors),
        }

    def _summary_lines(self) -> Iterator[str]:
        counts = self._counts()
        if self.deltas is not None:
            cut_off = sum(delta == math.inf for delta in self.deltas.values())
            longer = sum(0 < delta < math.inf for delta in self.deltas.values())
            yield f"That cuts off {counted(cut_off, 'route')}, and lengthens {longer:,}."
        further = "" if self.deltas is None else " further"
        yield (
            f"Routes that survive every{further} single failure of a link: {counts['survivingCount']:,} of "
            f"{len(self.routes):,}. Of a node on the way too: {counts['survivingNodesCount']:,}."
        )
        if counts["unreachableCount"]:
            yield f"Cut off already: {counts['unreachableCount']:,}."

    def _worst_routes(self) -> list[RouteFacts]:
        worst = sorted(self.routes, key=worst_first)[:WORST_SHOWN]
        return [route for route in worst if route.worst_link_delta > 0]

    def _in_the_order_shown(self) -> list[RouteFacts]:
        """As given; but under failures, those that suffer most from them come first."""
        deltas = self.deltas
        if deltas is None:
            return self.routes
        return sorted(self.routes, key=lambda route: -deltas[route.summary.name])

    def _columns(self) -> list[str]:
        columns = ["name", "source", "target", "reachable", "distance"]
        if self.deltas is not None:
            columns.append("delta")
        columns += ["worstDelta", "cutCount", "nodeCutCount", "worstLink"]
        if self.are_from_the_database:
            columns += ["keepCurrent", "confirmedAt"]
        return columns

    def _record(self, route: RouteFacts) -> dict[str, Any]:
        summary = route.summary
        record = {
            "name": summary.name,
            "source": summary.source,
            "target": summary.target,
            "reachable": summary.reachable,
            "distance": summary.distance,
            "delta": None if self.deltas is None else self.deltas[summary.name],
            "worstDelta": summary.worst_delta if summary.reachable else None,
            "cutCount": summary.cut_count,
            "nodeCutCount": route.node_cut_count,
            "worstLink": None if route.worst_link is None else list(route.worst_link),
            "keepCurrent": route.keep_current,
            "confirmedAt": None if route.confirmed_at is None else route.confirmed_at.isoformat(),
        }
        return {column: record[column] for column in self._columns()}

    def _route_row(self, route: RouteFacts, labels: Labels) -> dict[str, Any]:
        summary = route.summary
        row: dict[str, Any] = {
            "name": summary.name,
            "source": labels.node(summary.source),
            "target": labels.node(summary.target),
            "distance": float(summary.distance),
        }
        if self.deltas is not None:
            row["delta"] = self.deltas[summary.name] if summary.reachable else None
        row["worst delta"] = summary.worst_delta if summary.reachable else None
        row["cuts"] = summary.cut_count if summary.reachable else None
        if self.are_from_the_database:
            row["keep current"] = "yes" if route.keep_current else "no"
            row["confirmed"] = route.confirmed_at
        return row


def _link_record(link: LinkFacts) -> dict[str, Any]:
    start, end = link.ends
    return {
        "edge": link.edge,
        "from": start,
        "to": end,
        "routeCount": link.route_count,
        "cutCount": link.cut_count,
        "extraCost": link.extra_cost,
    }


def _link_row(link: LinkFacts, labels: Labels) -> dict[str, Any]:
    return {
        "failed": labels.named_link(link.edge, *link.ends),
        "routes": link.route_count,
        "cut off": link.cut_count,
        "extra cost": link.extra_cost,
    }


def _worst_route_row(route: RouteFacts, labels: Labels) -> dict[str, Any]:
    failure = "" if route.summary.reachable else "(it has no route now)"
    if route.worst_link is not None:
        failure = labels.named_link(route.worst_edge, *route.worst_link)
    if route.summary.cut_count > 1:
        failure += f", or any of {route.summary.cut_count - 1:,} more"
    return {"name": route.summary.name, "worst failure": failure, "delta": route.worst_link_delta}
