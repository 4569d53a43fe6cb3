"""Results as data frames. All of them take their columns from here, so that the names agree.

An edge is described by `edge`, `source`, `target`, `name`, `source_name` and `target_name`, and a node by
`node` and `name`. The result's own fields follow.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, Literal

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import DatabaseError, choices
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.keys import Key
from neo4j_frp.graph.legend import Legend

_NO_MEMBER = -1  # in place of a row of a frame: the set of failures is smaller than others


def column(values: Iterable[Any], dtype: type | None = None) -> Any:
    """A pandas series. With a `dtype`, it has that type even if it is empty."""
    return _pandas().Series(list(values), dtype=dtype)


def frame_of(**columns: Any) -> Any:
    """A data frame with these columns, in this order."""
    return _pandas().DataFrame(columns)


def side_by_side(*frames: Any) -> Any:
    """One frame with the columns of all these, which have equally many rows."""
    return _pandas().concat(frames, axis="columns")


def describe_edges(edges: list[Any], sources: list[Key], targets: list[Key], captions: Captions) -> Any:
    """A frame with a row for each edge: its ends, its name and theirs."""
    node_names, edge_names = _names(captions, nodes=sources + targets, edges=edges)
    return frame_of(
        edge=column(edges),
        source=column(sources),
        target=column(targets),
        name=column(edge_names, str),
        source_name=column(node_names[: len(sources)], str),
        target_name=column(node_names[len(sources) :], str),
    )


def describe_ends(sources: list[Key], targets: list[Key], captions: Captions) -> Any:
    """A frame with a row for each pair of nodes: their keys and their names."""
    names, _ = _names(captions, nodes=sources + targets, edges=[])
    return frame_of(
        source=column(sources),
        target=column(targets),
        source_name=column(names[: len(sources)], str),
        target_name=column(names[len(sources) :], str),
    )


def describe_failures(
    sets: Sequence[tuple[Any, ...]], legend: Legend, *, fail: Literal["edges", "nodes"], faults: int
) -> Any:
    """A frame with a row for each set of failures. The columns of its second member end in `_2`, and so on.

    `faults` may be far more than any set has members. So after the second, there are columns only for
    members that exist.
    """
    members, row_of_member = _describe_members(sets, legend, fail)
    integer_columns = members.select_dtypes("integer").columns
    with_gaps = members.astype(dict.fromkeys(integer_columns, "Int64"))  # or a gap would make them floats

    parts = [members.take([row_of_member[failed[0]] for failed in sets])]
    most_members = max(min(faults, 2), max(map(len, sets), default=0))
    for place in range(1, most_members):
        rows = [row_of_member[failed[place]] if place < len(failed) else _NO_MEMBER for failed in sets]
        parts.append(with_gaps.reindex(rows).add_suffix(f"_{place + 1}"))
    return side_by_side(*(part.reset_index(drop=True) for part in parts))


def describe_groups(groups: Sequence[tuple[Any, ...]], legend: Legend) -> Any:
    """A frame with a row for each group of edges. Each cell is a list, with an item for each edge."""
    members, row_of_member = _describe_members(groups, legend, "edges")
    rows_by_group = [[row_of_member[edge] for edge in group] for group in groups]
    columns = {}
    for name in members.columns:
        values = members[name].to_numpy(dtype=object, na_value=None)
        columns[name] = column((values[rows].tolist() for rows in rows_by_group), object)
    return frame_of(**columns)


def _describe_members(
    sets: Sequence[tuple[Any, ...]], legend: Legend, fail: Literal["edges", "nodes"]
) -> tuple[Any, dict[Any, int]]:
    """A frame with one row for each edge (or node) that is in any set, and the row of each."""
    members = list(dict.fromkeys(chain.from_iterable(sets)))
    row_of_member = {member: row for row, member in enumerate(members)}
    if fail == "edges":
        sources, targets = legend.ends(members)
        return describe_edges(members, sources, targets, legend.captions), row_of_member
    names, _ = _names(legend.captions, nodes=members, edges=[])
    return frame_of(node=column(members), name=column(names, str)), row_of_member


def _names(
    captions: Captions, *, nodes: list[Key], edges: list[Any]
) -> tuple[list[str | None], list[str | None]]:
    """The names of the nodes and those of the edges, with `None` for each that has none."""
    try:
        node_names = captions.of_nodes(nodes)
        edge_names = captions.of_edges(edges)
    except DatabaseError as error:
        choices.warning("The data frame has no names, since they are read from the database. %s", error)
        return [None] * len(nodes), [None] * len(edges)
    return [name or None for name in node_names], [name or None for name in edge_names]


def _pandas() -> Any:
    with needs_extra("formats"):
        import pandas
    return pandas
