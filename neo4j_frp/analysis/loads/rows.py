"""The rows of `Loads`, and their data frames."""

from typing import Any, Literal, NamedTuple

from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.frames import (
    column,
    describe_edges,
    describe_ends,
    describe_failures,
    describe_groups,
    side_by_side,
)
from neo4j_frp.graph.legend import Legend


class LinkLoad(NamedTuple):
    """The traffic on one direction of an edge: a row of `Loads.rows` and of `Loads.under`.

    Attributes:
        edge: The edge's position. In a live oracle's result, the relationship's element id.
        source: The key of the node that this direction leaves.
        target: The key of the node that it enters.
        load: The traffic on it while nothing fails. In a row of `under`, it is that during the failure.
        utilization: `load` divided by `capacity`, which may pass 1. It is `None` without capacities.
        worst_load: The greatest load over all the failures, and no failure.
        worst_utilization: `worst_load` divided by `capacity`. It is `None` without capacities.
        worst_failure: The failure that causes `worst_load`, as in `FailureLoad.failed`. Of several, it is
            the first in the order of the edges, nodes or groups. It is `()` if no failure raises the load.
        worst_group: That failure's name, if it is a group; and else `None`.
        capacity: The edge's capacity in this direction, or `None` if it has no limit.
    """

    edge: int | str
    source: Key
    target: Key
    load: float
    utilization: float | None
    worst_load: float
    worst_utilization: float | None
    worst_failure: tuple[int | str, ...]
    worst_group: str | None
    capacity: float | None


class FailureLoad(NamedTuple):
    """What one failure does to the traffic: a row of `Loads.failures`.

    The *busiest link* is the direction with the greatest utilization during the failure, or without
    capacities the greatest load. Of several, it is the first in `Loads.rows`.

    Attributes:
        failed: What fails: positions of edges, or the key of a node. In a live oracle's result,
            relationships go by element id.
        lost_demand: The volume that had a route and has none left. That includes the traffic from and to a
            failed node.
        max_utilization: The busiest link's utilization. It is `None` without capacities.
        edge: The busiest link's edge. It is `None`, like its two ends, if no traffic is left.
        source: The key of the node that the busiest link leaves.
        target: The key of the node that it enters.
        load: The busiest link's load.
        group: The name of the group that fails, or `None` if no groups were given.
    """

    failed: tuple[int | str, ...]
    lost_demand: float
    max_utilization: float | None
    edge: int | str | None
    source: Key | None
    target: Key | None
    load: float
    group: str | None


class MovedDemand(NamedTuple):
    """A demand that a failure moves onto a link: a row of `Loads.moved`.

    Attributes:
        source: The key of the node where the demand starts.
        target: The key of the node where it ends.
        volume: Its whole volume. Rows of the demand with the same ends are added up.
        before: How much of it crosses the link while nothing fails.
        after: How much of it crosses the link during the failure.
        moved: `after` less `before`, which is above 0.
    """

    source: Key
    target: Key
    volume: float
    before: float
    after: float
    moved: float


def link_loads_frame(rows: list[LinkLoad], captions: Captions) -> Any:
    """The data frame of some links."""
    frame = _describe_links(rows, captions)
    for name in ("load", "utilization", "worst_load", "worst_utilization"):
        frame[name] = column((getattr(row, name) for row in rows), float)
    frame["worst_failure"] = column((row.worst_failure for row in rows), object)
    frame["worst_group"] = column((row.worst_group for row in rows), str)
    frame["capacity"] = column((row.capacity for row in rows), float)
    return frame


def failure_loads_frame(
    rows: list[FailureLoad], legend: Legend, *, fail: Literal["edges", "nodes"], of_groups: bool
) -> Any:
    """The data frame of some failures. The columns of the busiest link begin with `busiest_`."""
    sets = [row.failed for row in rows]
    if of_groups:
        frame = describe_groups(sets, legend)
        frame.insert(0, "group", column((row.group for row in rows), str))
    else:
        frame = describe_failures(sets, legend, fail=fail, faults=1)
    frame["failed"] = column(sets, object)
    frame["lost_demand"] = column((row.lost_demand for row in rows), float)
    frame["max_utilization"] = column((row.max_utilization for row in rows), float)

    with_traffic = [place for place, row in enumerate(rows) if row.edge is not None]
    busiest = _describe_links([rows[place] for place in with_traffic], legend.captions)
    integer_columns = busiest.select_dtypes("integer").columns
    busiest = busiest.astype(dict.fromkeys(integer_columns, "Int64"))  # or a gap would make them floats
    busiest = busiest.set_axis(with_traffic).reindex(frame.index)
    busiest["load"] = column((row.load for row in rows), float)
    return side_by_side(frame, busiest.add_prefix("busiest_"))


def moved_demands_frame(rows: list[MovedDemand], captions: Captions) -> Any:
    """The data frame of some demands that have moved."""
    frame = describe_ends([row.source for row in rows], [row.target for row in rows], captions)
    for name in ("volume", "before", "after", "moved"):
        frame[name] = column((getattr(row, name) for row in rows), float)
    return frame


def _describe_links(rows: list[Any], captions: Captions) -> Any:
    edges = [row.edge for row in rows]
    return describe_edges(edges, [row.source for row in rows], [row.target for row in rows], captions)
