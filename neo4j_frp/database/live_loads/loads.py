"""Link loads in the database's names."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from typing import Any, Literal

from neo4j_frp.analysis import FailureLoad, LinkLoad, Loads, MovedDemand, link_loads, two_way_groups
from neo4j_frp.analysis.loads.options import LoadsOptions
from neo4j_frp.analysis.loads.rows import failure_loads_frame, link_loads_frame, moved_demands_frame
from neo4j_frp.database.live_criticality import LiveState, count_as_unreachable, snapshot_rows
from neo4j_frp.database.live_loads.links import (
    element_ids_by_row,
    naming_relationships,
    refuse_four_directions,
)
from neo4j_frp.database.names import check_name
from neo4j_frp.database.naming import Naming, NodeName, RelationshipName
from neo4j_frp.database.read.property_values import LiveProperties
from neo4j_frp.errors import InputError, NotFoundError, short_repr, suggest
from neo4j_frp.graph import Key
from neo4j_frp.graph.failures import is_pair
from neo4j_frp.graph.legend import Legend
from neo4j_frp.graph.results import ResultList


class LiveLoads:
    """Where a demand's traffic goes, with and without each failure, in the database as it was at the time.

    It is a `Loads` whose edges are element ids. Get one from `LiveOracle.link_loads` or
    `LiveOracle.write_link_loads`. Later commits do not change it. It reads the database only for the names
    in `to_pandas`, and to look for a relationship or a node that it does not know.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`. Groups are of relationships.
        has_capacities: Whether capacities were given. Without them, every utilization is `None`.
        demand: The demand, in words.
        unreachable_demand: The volume that has no route even when nothing fails. It is in no row.
    """

    def __init__(self, naming: Naming, result: Loads, *, legend: Legend, of_groups: bool) -> None:
        self.fail: Literal["edges", "nodes"] = result.fail
        self.has_capacities: bool = result.has_capacities
        self.demand: str = result.demand
        self.unreachable_demand: float = result.unreachable_demand
        self._naming = naming
        self._result = result  # its edges are the rows of the snapshot
        self._legend = legend
        self._of_groups = of_groups  # if not, any groups only join the two rows of a relationship

    def rows(self) -> ResultList[LinkLoad]:
        """List each link's load, and the worst that any failure does to it.

        Returns:
            One row for each direction in which a relationship can be travelled, in the order of the keys.

        Cost:
            Time and memory in proportion to the number of relationships.
        """
        return self._named_links(self._result.rows())

    def failures(self) -> ResultList[FailureLoad]:
        """List the failures, worst first: by lost demand, and then by the greatest utilization.

        Returns:
            One row for each relationship, node or group, with the busiest link while it has failed.

        Cost:
            Sorting the failures.
        """
        rows = [
            row._replace(
                failed=self._named_failure(row.failed),
                edge=None if row.edge is None else self._element_ids[int(row.edge)],
                group=row.group if self._of_groups else None,
            )
            for row in self._result.failures()
        ]
        frame = partial(failure_loads_frame, legend=self._legend, fail=self.fail, of_groups=self._of_groups)
        return ResultList.of(rows, frame)

    def under(self, failed: Iterable[RelationshipName | NodeName]) -> ResultList[LinkLoad]:
        """List each link's load while these relationships (or nodes) have failed together.

        Args:
            failed: Relationships, their element ids or `(source key, target key)` pairs, such as a row's
                `worst_failure`. If nodes fail, nodes or their keys.

        Returns:
            The rows of `rows()`, with the `load` and the `utilization` during this failure.

        Raises:
            NotFoundError: If the database has no such relationship or node.

        Cost:
            That of one failure in `link_loads`, and that of `rows`.
        """
        return self._named_links(self._result.under(self._numbered_failure(failed)))

    def moved(
        self,
        failed: Iterable[RelationshipName | NodeName],
        edge: RelationshipName,
        source: NodeName | None = None,
        count: int | None = 100,
    ) -> ResultList[MovedDemand]:
        """List the demands that send more over a link while these relationships (or nodes) have failed.

        For a row of `rows()`, call `moved(row.worst_failure, row.edge, row.source)`.

        Args:
            failed: As for `under`.
            edge: The link's relationship, its element id, or a pair that names only one relationship.
            source: The node that the link leaves, which tells the two directions of a relationship apart.
                By default, it is the source of the relationship or of the pair.
            count: The most demands to return, or `None` for all.

        Returns:
            The demands, by how much of each has moved onto the link, the most first.

        Raises:
            NotFoundError: If the projection has no such link, or the database no such failure.
            InputError: If a pair names several relationships.

        Cost:
            As `Loads.moved`.
        """
        row, start = self._link(edge, source)
        moved = self._result.moved(self._numbered_failure(failed), row, start, count)
        return ResultList.of(moved, partial(moved_demands_frame, captions=self._legend.captions))

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame. For the failures, call `failures().to_pandas()`.

        Returns:
            A pandas `DataFrame` with the columns `edge`, `source`, `target`, `name`, `source_name` and
                `target_name`. The other fields of `LinkLoad` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and reading the names from the database, as they are now.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return repr(self._result)

    @cached_property
    def _element_ids(self) -> list[str]:
        return element_ids_by_row(self._naming)

    def _named_links(self, rows: list[LinkLoad]) -> ResultList[LinkLoad]:
        named = [
            row._replace(
                edge=self._element_ids[int(row.edge)],
                worst_failure=self._named_failure(row.worst_failure),
                worst_group=row.worst_group if self._of_groups else None,
            )
            for row in rows
        ]
        return ResultList.of(named, partial(link_loads_frame, captions=self._legend.captions))

    def _named_failure(self, failed: tuple[int | str, ...]) -> tuple[int | str, ...]:
        if self.fail == "nodes":
            return failed
        return tuple(dict.fromkeys(self._element_ids[int(row)] for row in failed))

    def _numbered_failure(self, failed: Iterable[Any]) -> list[Any]:
        if self.fail == "nodes":
            return self._naming.failed_keys(failed)
        return _rows_that_fail(self._naming, failed)

    def _link(self, edge: Any, source: NodeName | None) -> tuple[int, Key]:
        """Its row of the snapshot, and the key of the node that it leaves."""
        rows = sorted(set(snapshot_rows(self._naming, [edge])))
        element_ids = sorted({self._element_ids[row] for row in rows})
        if len(element_ids) > 1:
            raise InputError(f"That pair names {len(element_ids):,} relationships. Give one's element id.")
        if source is None and is_pair(edge):
            source = edge[0]
        start = None if source is None else self._naming.checked_nodes([source])[0]
        graph = self._naming.graph
        for row in rows:
            tail, head, _ = graph.edge(row)
            if start is None or start == tail:
                return row, tail
            if start == head and not graph.directed:
                return row, head
        raise NotFoundError("The projection has no such link. Give the edge and the source of a row.")


def live_loads(state: LiveState, demand: Iterable[Any], options: LoadsOptions, *, client: Any) -> LiveLoads:
    """Any groups must have been read from their property."""
    naming = state.naming
    refuse_four_directions(state)
    trips, cut_off = naming.trips_by_key(demand)
    groups = _rows_of_groups(state, options)
    capacities = _read_capacities(state, options.capacity)
    with naming_relationships(naming):
        result = link_loads(state.by_rows, trips, capacities, fail=options.fail, groups=groups, client=client)
    count_as_unreachable(result, cut_off)
    of_groups = options.both_directions or options.groups is not None
    return LiveLoads(naming, result, legend=state.legend, of_groups=of_groups)


def _rows_of_groups(state: LiveState, options: LoadsOptions) -> Any:
    naming = state.naming
    if options.both_directions:
        return two_way_groups(naming.graph)
    if isinstance(options.groups, Mapping):
        return {name: _rows_that_fail(naming, members) for name, members in options.groups.items()}
    if options.failures == "edges" and state.holds_a_relationship_twice:
        rows_of = defaultdict(list)
        for row, element_id in enumerate(element_ids_by_row(naming)):
            rows_of[element_id].append(row)
        return rows_of
    return options.groups


def _rows_that_fail(naming: Naming, names: Iterable[RelationshipName]) -> list[int]:
    """A relationship that a query returns in both directions fails in both."""
    snapshot = naming.replica.overlay.snapshot
    element_ids = snapshot.element_ids[snapshot_rows(naming, names)].tolist()
    return [row for element_id in element_ids for row in snapshot.ids.rows(element_id.decode())]


def _read_capacities(state: LiveState, capacity: Any) -> Any:
    if not isinstance(capacity, Iterable):
        return capacity
    if not isinstance(capacity, str):
        raise InputError(
            f"Cannot use capacity={short_repr(capacity)}. Give the name of a property, or one number for all."
        )
    properties = LiveProperties(state.server, state.naming.replica.overlay.snapshot)
    by_element_id = properties.of_edges(check_name(capacity, "property"))
    if not by_element_id:
        hint = suggest(capacity, properties.names()) or " Check its name."
        raise NotFoundError(f"No projected relationship has the property {short_repr(capacity)}.{hint}")
    return list(map(by_element_id.get, element_ids_by_row(state.naming)))
