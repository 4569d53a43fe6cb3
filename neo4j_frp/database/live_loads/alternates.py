"""Loop-free alternates in the database's names."""

from functools import partial
from typing import Any

from neo4j_frp.analysis import Alternate, Alternates, loop_free_alternates
from neo4j_frp.analysis.loads.alternates import Protection, alternates_frame
from neo4j_frp.database.live_criticality import LiveState
from neo4j_frp.database.live_loads.links import (
    element_ids_by_row,
    naming_relationships,
    refuse_four_directions,
)
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.results import ResultList


class LiveAlternates:
    """The loop-free alternates of all routers, in the database as it was at the time.

    It is an `Alternates` whose edges are element ids. Get one from `LiveOracle.loop_free_alternates`.

    Attributes:
        pair_count: How many pairs of a router and another node have a route.
        link_protected: How many of them are protected against the failure of the link to the next hop.
        node_protected: How many of those are protected against the failure of its router too.
        unprotected: How many pairs have no alternate.
    """

    def __init__(self, result: Alternates, element_ids: list[str], captions: Captions) -> None:
        self.pair_count: int = result.pair_count
        self.link_protected: int = result.link_protected
        self.node_protected: int = result.node_protected
        self.unprotected: int = result.unprotected
        self._result = result  # its edges are the rows of the snapshot
        self._element_ids = element_ids
        self._captions = captions

    def rows(self, protection: Protection | None = None) -> ResultList[Alternate]:
        """List the pairs that have a route, by router and then by target.

        Args:
            protection: Only the pairs with this protection: `"node"`, `"link"` or `"none"`. By default all.

        Returns:
            One row for each pair.

        Raises:
            InputError: If `protection` is none of those, or the rows do not fit in memory.

        Cost:
            Time in proportion to the number of all pairs.
        """
        rows = self._result.rows(protection)
        for place, row in enumerate(rows):
            rows[place] = row._replace(
                edge=self._element_id(row.edge), alternate_edge=self._element_id(row.alternate_edge)
            )
        return ResultList.of(rows, partial(alternates_frame, captions=self._captions))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame.

        Returns:
            A pandas `DataFrame` with the columns `source`, `target`, `source_name` and `target_name`. The
                other fields of `Alternate` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and reading the names from the database, as they are now.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return repr(self._result)

    def _element_id(self, row: Any) -> Any:
        return None if row is None else self._element_ids[row]


def live_alternates(state: LiveState) -> LiveAlternates:
    refuse_four_directions(state)
    with naming_relationships(state.naming):
        result = loop_free_alternates(state.by_rows)
    return LiveAlternates(result, element_ids_by_row(state.naming), state.legend.captions)
