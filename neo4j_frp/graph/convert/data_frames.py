"""pandas's data frames."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from neo4j_frp.environment import needs_extra
from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest
from neo4j_frp.graph.columns import Column, EdgeColumns, NodeColumns, as_column
from neo4j_frp.graph.convert.attributes import edge_attributes
from neo4j_frp.graph.properties import NAME, Property, plain_values
from neo4j_frp.graph.tabular.cells import Cells, ValueCells
from neo4j_frp.graph.tabular.column_names import NODE_KEYS
from neo4j_frp.graph.tabular.directions import DirectionOptions
from neo4j_frp.graph.tabular.edge_table import edges_in_table
from neo4j_frp.graph.tabular.headers import columns_among
from neo4j_frp.graph.tabular.node_table import NODE_ID, nodes_in_table
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.weight_column import say_edges_are_counted
from neo4j_frp.graph.whole import as_integer_if_whole


def columns_of_pandas(
    frame: Any, options: DirectionOptions, *, source: Hashable, target: Hashable, weight: Hashable, nodes: Any
) -> tuple[EdgeColumns, list[NodeColumns]]:
    """Take the edges from a data frame that has a row for each, and any nodes from a second one."""
    _check_frame(frame, of="edge")
    has_only_ends = weight == "weight" and set(frame.columns) == {source, target}
    table = _Table(frame, name="the frame")
    ends = (table.position(source), table.position(target))
    weight_column = None
    if has_only_ends:
        say_edges_are_counted(table.sheet.name)
    elif weight is not None:
        weight_column = table.position(weight)
    keys = (table.keys(ends[0]), table.keys(ends[1]))
    edges = edges_in_table(table.sheet, options, ends=ends, keys=keys, weight=weight_column)
    return edges, [] if nodes is None else [_nodes_of(nodes)]


def make_pandas(edges: EdgeColumns) -> Any:
    """Make a data frame with a row for each edge."""
    with needs_extra("formats"):
        import pandas
    columns: dict[str, Any] = {"source": edges.sources, "target": edges.targets, "weight": edges.weights}
    for name, values in edge_attributes(edges, reserved=tuple(columns)).items():
        kinds = set(map(type, values))
        if name == NAME and kinds <= {str, type(None)}:
            columns[name] = [value or "" for value in values]
        elif kinds in ({int, type(None)}, {bool, type(None)}):  # or a gap would turn them into floats
            columns[name] = pandas.array(values)
        else:
            columns[name] = values
    return pandas.DataFrame(columns)


class _Table:
    """A frame's columns, and then the named levels of its index. OSMnx keeps the ends there."""

    def __init__(self, frame: Any, *, name: str) -> None:
        self.labels = list(frame.columns)
        self._series = [frame.iloc[:, column].copy() for column in range(len(self.labels))]
        for level, label in enumerate(frame.index.names):
            if label is not None and label not in self.labels:
                self.labels.append(label)
                self._series.append(frame.index.get_level_values(level))
        index = frame.index

        def describe(row: int) -> str:
            return f"Row {short_repr(index[row : row + 1].tolist()[0])} of {name}"

        columns = list(map(_cells_of, self.labels, self._series))
        self.sheet = Sheet(name, list(map(str, self.labels)), columns, range(len(frame)), describe)

    def position(self, label: Hashable) -> int:
        if label not in self.labels:
            hint = suggest(str(label), self.sheet.header)
            raise NotFoundError(f"The frame has no column {short_repr(label)}.{hint}")
        if self.labels.count(label) > 1:
            raise InputError(f"The frame has several columns named {short_repr(label)}. Rename all but one.")
        return self.labels.index(label)

    def keys(self, column: int) -> Column:
        """Whole floats are integers, which pandas has turned into floats because of a gap."""
        series = self._series[column]
        gaps = np.asarray(series.isna())
        if gaps.any():
            raise self.sheet.error(int(gaps.argmax()), column, "Fill it in, or drop the row.")
        keys = as_column(series, self.sheet.header[column])
        if isinstance(keys, list):
            return list(map(as_integer_if_whole, keys))
        if keys.dtype.kind == "f":
            exact_up_to = 2 ** (np.finfo(keys.dtype).nmant + 1)
            if ((keys == np.trunc(keys)) & (abs(keys) < exact_up_to)).all():
                return keys.astype(np.int64)
        return keys


def _check_frame(frame: Any, *, of: str) -> None:
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        raise InputError(f"Expected a DataFrame, not {short_repr(frame)}. Pass one with a row for each {of}.")


def _cells_of(label: Hashable, series: Any) -> Cells:
    def make_values() -> list[Any]:
        values = plain_values(series)
        if label == NAME:  # `to_pandas` leaves an unknown one empty
            return [None if value == "" else value for value in values]
        return values

    numbers = None
    if series.dtype.kind in "iuf" and not series.hasnans:
        numbers = np.asarray(series)
    return ValueCells(Property(make_values), numbers)


def _nodes_of(frame: Any) -> NodeColumns:
    _check_frame(frame, of="node")
    key_label = frame.index.name
    if key_label is None:
        # An index that is not the usual numbering of the rows holds the keys, unless an `id` does.
        is_numbered = frame.index.tolist() == list(range(len(frame)))
        names = NODE_KEYS if is_numbered else tuple(name for name in NODE_KEYS if name not in (NAME, "code"))
        found = columns_among(list(map(str, frame.columns)), names)
        key_label = frame.columns[found[0]] if found else NODE_ID
        if not found:
            frame = frame.rename_axis(NODE_ID)
    table = _Table(frame, name="the frame of nodes")
    key_column = table.position(key_label)
    return nodes_in_table(table.sheet, key_column=key_column, keys=table.keys(key_column))
