"""Routes and tables, as the command prints them."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from neo4j_frp.cli.output import Format, number, print_csv, print_json, print_table, say

if TYPE_CHECKING:
    from neo4j_frp.database.live import LiveTable
    from neo4j_frp.graph import Key
    from neo4j_frp.tables import Row, Table

_COSTS = ["reachable", "distance", "delta"]


def headline(source: "Key", target: "Key", distance: float, links: int) -> str:
    if distance == math.inf:
        return f"{target} is cut off from {source}."
    return f"From {source} to {target}: distance {number(distance)} over {links} link{'s' * (links != 1)}."


def bypass(route: list["Key"], detour: list["Key"]) -> str:
    """The part of a detour that differs from the route, shortened to fit a line."""

    def shared(a: list["Key"], b: list["Key"]) -> int:
        return next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), len(b))

    if detour == route:
        return "a parallel link"
    stops = list(
        map(str, detour[shared(route, detour) - 1 : len(detour) + 1 - shared(route[::-1], detour[::-1])])
    )
    if len(stops) > 7:
        stops[3:-2] = [f"({len(stops) - 5} more)"]
    return " > ".join(stops)


def failure_names(row: dict[str, Any]) -> str:
    """Links by their ends, nodes by their keys."""
    names = [f"{u} > {v}" for u, v in row["links"]] if "links" in row else row["failed"]
    return ", ".join(map(str, names))


def in_words(row: dict[str, Any]) -> dict[str, Any]:
    """A table's row as people read it, with no delta when cut off."""
    return row | {"failed": failure_names(row), "delta": row["delta"] if row["reachable"] else None}


def print_rows(table: "Table | LiveTable", format: Format, top: int) -> None:
    """`top` bounds the worst sets of several failures, and in text the cuts too."""
    distance, nodes, edges = table.route or (math.inf, [], [])
    rows, several, links = table.rows(), table.faults > 1, table.fail == "edges"
    if format == "csv" and several:
        print_csv(["failed", *["links"] * links, *_COSTS], _sets(table, rows))
        return

    singles = _singles(table, [row for row in rows if len(row.failed) == 1])
    columns = ["index", "from", "to"] if links else ["index", "node"]
    if format == "json":
        result: dict[str, Any] = {"source": table.source, "target": table.target}
        result |= {
            "reachable": bool(table.route),
            "distance": distance,
            "nodes": nodes,
            "edges": edges,
            "rows": singles,
        }
        if several:
            lists = [row for row in rows if len(row.failed) > 1], table.worst(top), table.cuts()
            result |= {
                name: _sets(table, each) for name, each in zip(("sets", "worst", "cuts"), lists, strict=True)
            }
        print_json(result)
    elif format == "csv":
        print_csv([*columns, *["edge"] * links, *_COSTS, "detour"], singles)
    else:
        say(headline(table.source, table.target, distance, len(edges)))
        for each in singles:
            each |= {"detour": bypass(nodes, each["detour"])} if each["reachable"] else {"delta": None}
        if singles:
            print_table([*columns, "distance", "delta", "detour"], singles)
        if singles and several:
            _print_worst_and_cuts(table, top)


def _print_worst_and_cuts(table: "Table | LiveTable", top: int) -> None:
    if worst := table.worst(top):
        say()
        say(f"The worst of up to {table.faults} failures that leave a way through:")
        print_table(["failed", "distance", "delta"], list(map(in_words, _sets(table, worst))))
    cuts = table.cuts()
    say()
    say(f"Sets of up to {table.faults} failures that cut {table.target} off: {len(cuts):,}")
    for each in _sets(table, cuts[:top]):
        say(f"  {failure_names(each)}")
    if len(cuts) > top:
        say(f"  and {len(cuts) - top:,} more; --top shows them.")


def _singles(table: "Table | LiveTable", rows: list["Row"]) -> list[dict[str, Any]]:
    nodes, singles = table.route.nodes if table.route else [], []
    for index, row in enumerate(rows, table.fail == "nodes"):
        place: dict[str, Any] = {"node": nodes[index]}
        if table.fail == "edges":
            place = {"from": nodes[index], "to": nodes[index + 1], "edge": row.failed[0]}
        detour = table.detour(row.failed)
        singles.append({"index": index, **place, **_costs(row), "detour": detour and detour.nodes})
    return singles


def _sets(table: "Table | LiveTable", rows: list["Row"]) -> list[dict[str, Any]]:
    ends: dict[object, tuple[Key, Key]] = {}

    def links(row: "Row") -> dict[str, Any]:
        for i, edge in enumerate(row.failed):
            # Each failure lies on the detour round those before it.
            if edge not in ends and (detour := table.detour(row.failed[:i])):
                ends.update(zip(detour.edges, pairwise(detour.nodes), strict=True))
        return {"links": [list(ends[edge]) for edge in row.failed]}

    return [
        {"failed": list(row.failed), **(links(row) if table.fail == "edges" else {}), **_costs(row)}
        for row in rows
    ]


def _costs(row: "Row") -> dict[str, Any]:
    return {name: getattr(row, name) for name in _COSTS}
