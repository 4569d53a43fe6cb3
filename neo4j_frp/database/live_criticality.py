"""Criticality in the database's names."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from neo4j_frp.analysis import Coverage, Criticality, Impact, Loads, Trip
from neo4j_frp.analysis.criticality.kernels.impact import COLUMN_COUNT, DELAYED, EXTRA, LOST
from neo4j_frp.analysis.criticality.noise import with_ties_merged
from neo4j_frp.analysis.criticality.result import trips_frame
from neo4j_frp.analysis.criticality.sums import PAIR_COLUMN_COUNT
from neo4j_frp.analysis.criticality.worst import worst_first
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.naming import Naming, RelationshipName
from neo4j_frp.graph import Graph, Key
from neo4j_frp.graph.legend import Legend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.oracles import Oracle


class LiveCriticality:
    """Which failures hurt a demand most, in the database as it was when the analysis began.

    It is a `Criticality` whose edges are element ids. Get one from `LiveOracle.criticality` or
    `LiveOracle.write_criticality`. Later commits do not change it. It reads the database only for the names
    in `to_pandas`, and to look for a failure that it does not know.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`.
        faults: 1 for single failures, or 2 for the worst sets of one or two.
        demand: The demand that was assumed, in words.
        unreachable_demand: The volume that has no route even when nothing fails. It is left out of the rows.
    """

    def __init__(
        self,
        naming: Naming,
        result: Criticality | Coverage,
        *,
        legend: Legend,
        top: int | None,
        add_up_repeats: bool,
    ) -> None:
        self.fail: Literal["edges", "nodes"] = result.fail
        self.faults: int = result.faults
        self.demand: str = result.demand
        self.unreachable_demand: float = result.unreachable_demand
        self._naming = naming
        self._legend = legend
        self._result = result  # its edges are the rows of the snapshot
        self._top = top
        self._add_up_repeats = add_up_repeats

    def rows(self) -> ResultList[Impact]:
        """What each failure costs.

        Returns:
            One row for each relationship, node or group, up to `top`. The worst comes first: by lost demand,
            and then by extra cost.

        Cost:
            Sorting the rows.
        """
        rows: list[Impact] = self._result.rows()
        if self._add_up_repeats:
            rows = self._added_up(rows)
        elif self.fail == "edges":
            rows = [self._with_element_ids(row) for row in rows]
        return self._result._rows_as_result(rows[: self._top], self._legend)

    def hit(self, failed: Iterable[RelationshipName | Key], count: int = 100) -> ResultList[Trip]:
        """The trips that some failures hurt most.

        Args:
            failed: Relationships, their element ids or `(source key, target key)` pairs, such as the
                `failed` of a row. If nodes fail, keys.
            count: How many trips to return at most.

        Returns:
            The trips that are cut off, by volume, and then the others, by extra cost.

        Raises:
            NotFoundError: If the database has no such relationship or node.

        Cost:
            Two shortest-path trees for each origin of the demand.
        """
        names: Any = failed
        if self.fail == "edges":
            names = snapshot_rows(self._naming, names)
        else:
            names = self._naming.failed_keys(names)
        trips = self._result.hit(names, count)
        return ResultList.of(trips, partial(trips_frame, captions=self._legend.captions))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame, with the ends and the name of each edge that fails.

        Returns:
            A pandas `DataFrame`. A failed edge has the columns `edge`, `source`, `target`, `name`,
                `source_name` and `target_name`, and a failed node has `node` and `name`. Those of a second
                failure end in `_2`. For a group, each holds a list. The fields of `Impact` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and reading the names from the database, as they are now.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return repr(self._result)

    def _added_up(self, rows: list[Impact]) -> list[Impact]:
        """An origin uses a relationship in only one of its two directions, so their impacts add up."""
        place_of: dict[tuple[int | str, ...], int] = {}
        places = [place_of.setdefault(self._with_element_ids(row).failed, len(place_of)) for row in rows]
        edges = [int(row.failed[0]) for row in rows]

        impact = np.zeros((len(place_of), COLUMN_COUNT))
        noise = np.zeros((len(place_of), PAIR_COLUMN_COUNT))
        np.add.at(impact, places, self._result._impact[edges])
        np.add.at(noise, places, self._result._impact_noise[edges])
        impact = with_ties_merged(impact, noise)

        costs = impact[:, [LOST, EXTRA, DELAYED]].tolist()
        added = [Impact(failed, *costs[place]) for failed, place in place_of.items()]
        return [added[place] for place in worst_first(impact).tolist()]

    def _with_element_ids(self, impact: Impact) -> Impact:
        element_ids = self._naming.replica.overlay.snapshot.element_ids
        failed, lost_demand, extra_cost, delayed_demand, group = impact
        each_once = dict.fromkeys(element_ids[int(row)].decode() for row in failed)
        return Impact(tuple(each_once), lost_demand, extra_cost, delayed_demand, group)


class LiveState(NamedTuple):
    """As much of a frozen oracle as an analysis needs."""

    server: Server
    naming: Naming
    by_rows: Graph | Oracle
    legend: Legend
    holds_a_relationship_twice: bool


def count_as_unreachable(result: Criticality | Loads, cut_off: float) -> None:
    """Add the volume that `Naming.trips_by_key` has taken out of the demand."""
    if cut_off:
        result.unreachable_demand += cut_off
        result.demand += f", and a volume of {cut_off:,.10g} at nodes that the query leaves out"


def snapshot_rows(naming: Naming, names: Iterable[RelationshipName]) -> list[int]:
    """Criticality is computed on the snapshot's graph, so it numbers relationships as that does."""
    rows: list[int] = naming.replica.overlay.row_of_edge[naming.edge_numbers(names)].tolist()
    return rows
