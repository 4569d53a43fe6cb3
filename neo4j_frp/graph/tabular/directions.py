"""Work out what each row of a table weighs in each direction.

Two kinds of column have a say: one of directions, and a second weight for the way back. Beside a second
weight, a negative or empty one means that the row cannot be travelled that way, as in pgRouting.
"""

import logging
import math
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.errors import InputError
from neo4j_frp.graph.columns import Column
from neo4j_frp.graph.properties import REVERSED
from neo4j_frp.graph.tabular.column_names import DIRECTED, ONE_WAY
from neo4j_frp.graph.tabular.direction_column import (
    DirectionColumn,
    find_direction_column,
    read_direction_column,
)
from neo4j_frp.graph.tabular.direction_words import Way
from neo4j_frp.graph.tabular.headers import bare_name, columns_among, normalized
from neo4j_frp.graph.tabular.opposites import Opposites, find_opposites
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.ways_back import WaysBack
from neo4j_frp.kernels.csr import Flags

log = logging.getLogger(__name__)

_FIX = "Give it a plain number, or inf for a closed edge."


class DirectionOptions(NamedTuple):
    """The user's word on directions. `None` leaves the choice to the table."""

    directed: bool | None = None
    direction: str | Literal[False] | None = None  # a column; `False` to read none of either kind
    reverse_weight: str | None = None


class Travel(NamedTuple):
    weights: Column | None  # of each row from its source to its target
    ways_back: WaysBack | None
    understood: set[int]  # the columns that need no warning


def read_travel(
    sheet: Sheet, options: DirectionOptions, *, ends: tuple[int, int], weight: int | None, skipped: set[int]
) -> Travel:
    """`ends` and `weight` are the positions of those columns. Those `skipped` give no direction."""
    if options.direction is False and options.reverse_weight:
        raise InputError("Choose either reverse_weight or direction=False (--ignore-directions).")
    if options.direction is False or REVERSED in sheet.header:  # then its ways back are rows already
        return Travel(_weights(sheet, weight), None, understood=set(range(len(sheet.header))))

    opposites = [pair for pair in find_opposites(sheet.header) if pair.forward not in ends]
    costs = _find_costs(sheet, opposites, weight=weight, given=options.reverse_weight)
    if options.direction:
        direction: DirectionColumn | None = read_direction_column(sheet, options.direction)
    else:
        is_transport_model = bool(opposites) or normalized(sheet.header[ends[0]]) == "anode"
        direction = find_direction_column(
            sheet,
            skip={*ends, *skipped},
            is_transport_model=is_transport_model,
            must_know_all=costs is not None,
        )
    if costs is None and direction is None:
        return Travel(_weights(sheet, weight), None, understood=set())

    rows = _Rows(sheet, weight, costs, direction)
    understood = {pair.backward for pair in opposites} | set(rows.columns_read)
    if direction is not None:  # GMNS's dir_flag is about the shape, and osm2pgrouting has oneway twice
        understood.update(columns_among(sheet.header, ("dirflag", *ONE_WAY, *DIRECTED)))
    if options.directed is False:
        return Travel(rows.undirected_weights(), None, understood)
    says_undirected = direction is not None and direction.kind.can_say_undirected and costs is None
    is_undirected = says_undirected and bool(rows.backward.all() and rows.forward.all())
    if is_undirected and options.directed:  # the user overrules the file, as they may GraphML
        return Travel(rows.forward_weights(), None, understood)

    ways_back = WaysBack(
        rows=np.flatnonzero(rows.backward),
        weights=rows.backward_weights(),
        said_by=rows.said_by,
        is_about_streets=costs is None and direction is not None and direction.kind.is_about_streets,
        may_be_undirected=is_undirected,
        opposite_names=_opposite_names(sheet, [*opposites, *([costs] if costs else [])]),
    )
    return Travel(rows.forward_weights(), ways_back, understood)


class _Rows:
    """Which ways each row can be travelled, and at what weight."""

    def __init__(
        self, sheet: Sheet, weight: int | None, costs: Opposites | None, direction: DirectionColumn | None
    ) -> None:
        self.forward = np.ones(sheet.row_count, np.bool_)
        self.backward = np.ones(sheet.row_count, np.bool_)
        self.columns_read = []
        if direction is not None:
            self.forward = (direction.ways & Way.FORWARD) != 0
            self.backward = (direction.ways & Way.BACKWARD) != 0
            self.columns_read.append(direction.column)

        if costs is not None:
            there = sheet.numbers(costs.forward, fix=_FIX, optional=True)
            back = sheet.numbers(costs.backward, fix=_FIX, optional=True)
            _check_one_is_given(sheet, costs, there=there, back=back)
            self.forward &= _is_open(there)
            self.backward &= _is_open(back)
            self.columns_read.append(costs.backward)
        if weight is None:
            there = [1] * sheet.row_count
            back = there
        elif costs is None or costs.forward != weight:
            there = sheet.numbers(weight, fix=_FIX)
            back = there
        self._there = _as_objects(there)
        self._back = _as_objects(back)
        self.said_by = f"{' and '.join(map(sheet.label, self.columns_read))} in {sheet.name}"

    def forward_weights(self) -> list[Any]:
        return list(np.where(self.forward, self._there, math.inf).tolist())

    def backward_weights(self) -> list[Any]:
        return list(self._back[self.backward].tolist())

    def undirected_weights(self) -> list[Any]:
        """The user wants each row both ways, so it takes the lower of the weights that it has."""
        there = np.where(self.forward, self._there, math.inf)
        back = np.where(self.backward, self._back, math.inf)
        if (there != back).any():
            log.warning(
                "By %s, some rows differ by direction. The graph is undirected, so each can be "
                "travelled both ways, at its lower weight.",
                self.said_by,
            )
        return list(np.minimum(there, back).tolist())


def _weights(sheet: Sheet, column: int | None) -> Column | None:
    if column is None or sheet.row_count == 0:
        return None
    return sheet.numbers(column, fix=_FIX)


def _find_costs(
    sheet: Sheet, opposites: list[Opposites], *, weight: int | None, given: str | None
) -> Opposites | None:
    """The weight and its reverse; or else pgRouting's costs, whose signs hold for any other weight too."""
    if given:
        if weight is None:
            raise InputError("A reverse_weight needs a weight beside it. Name that with the weight option.")
        return Opposites(weight, sheet.find_column(given), stem="")
    for pair in opposites:
        if pair.forward == weight:
            return pair
    for pair in opposites:
        if pair.stem == "cost" and pair.backward != weight:
            return pair
    if weight is not None and normalized(sheet.header[weight]) in ("weight", "cost"):
        for column in columns_among(sheet.header, ("reversecost", "reverseweight")):
            return Opposites(weight, column, stem="")
    return None


def _check_one_is_given(sheet: Sheet, costs: Opposites, *, there: Column, back: Column) -> None:
    lacks_both = np.isnan(np.asarray(there, float)) & np.isnan(np.asarray(back, float))
    if lacks_both.any():
        raise sheet.error(int(lacks_both.argmax()), costs.forward, _FIX)


def _is_open(weights: Column) -> Flags:
    is_open: Flags = np.asarray(weights, float) >= 0  # which is false for NaN
    return is_open


def _as_objects(weights: Column) -> NDArray[np.object_]:
    """In such an array integers stay integers beside infinity, and so distances stay exact."""
    return np.array(weights, object)


def _opposite_names(sheet: Sheet, opposites: list[Opposites]) -> dict[str, str]:
    names = {}
    for pair in opposites:
        forward = bare_name(sheet.header[pair.forward])
        backward = bare_name(sheet.header[pair.backward])
        names[forward] = backward
        names[backward] = forward
    return names
