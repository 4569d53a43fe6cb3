"""A table in the database's names."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal, Protocol

from neo4j_frp.database.naming import RelationshipName
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.legend import Legend
from neo4j_frp.graph.results import ResultList
from neo4j_frp.tables import Row, Table
from neo4j_frp.tables.table import rows_frame


class TableNaming(Protocol):
    """As much of a `FrozenOracle` as a table needs."""

    @property
    def legend(self) -> Legend: ...

    def named_route(self, route: Route[int] | None) -> Route[str] | None: ...

    def edge_names(self, edges: list[Any]) -> list[str]: ...

    def edge_numbers(self, names: Any) -> list[int]: ...

    def failed_keys(self, names: Any) -> list[Key]: ...


class LiveTable:
    """What each failure on one route costs, in the database as it was when the table was made.

    It is a `Table` whose edges are element ids. Get one from `LiveOracle.replacement_paths` or
    `LiveOracle.write_replacement_paths`. Later commits do not change it. It reads the database only for the
    names in `to_pandas`, and to look for a failure that it does not know.

    Attributes:
        source: The key of the node that the route starts from.
        target: The key of the node that it leads to.
        faults: The most failures in a row.
        fail: What fails: `"edges"` or `"nodes"`.
        engine: The engine that made the table.
        route: The shortest route when nothing fails, or `None` if there is none.
    """

    def __init__(self, naming: TableNaming, table: Table) -> None:
        self.source: Key = table.source
        self.target: Key = table.target
        self.faults: int = table.faults
        self.fail: Literal["edges", "nodes"] = table.fail
        self.engine: str = table.engine
        self.route: Route[str] | None = naming.named_route(table.route)
        self._naming = naming
        self._table = table

    def distance(self, failed: Iterable[RelationshipName | Key] | None = None) -> float:
        """The distance from the source to the target when some relationships or nodes fail.

        Args:
            failed: Relationships, their element ids or `(source key, target key)` pairs. In a table of
                node failures, keys. They need not lie on the route.

        Returns:
            The distance, or `math.inf` if the target is cut off.

        Raises:
            NotFoundError: If the database has no such relationship or node.

        Cost:
            One step for each failure. More than `faults` failures may take a query of the oracle.
        """
        return self._table.distance(self._numbered(failed))

    def detour(self, failed: Iterable[RelationshipName | Key] | None = None) -> Route[str] | None:
        """The whole route from the source to the target when some relationships or nodes fail.

        Args:
            failed: As for `distance`.

        Returns:
            The route, or `None` if the target is cut off.

        Raises:
            NotFoundError: If the database has no such relationship or node.

        Cost:
            As `Table.detour`.
        """
        return self._naming.named_route(self._table.detour(self._numbered(failed)))

    def rows(self) -> ResultList[Row]:
        """A row for each relationship of the route, or for each node between its ends.

        Returns:
            The rows in route order. With more `faults`, each is followed by those that add a failure on
            its detour.

        Cost:
            Time and memory in proportion to the number of rows.
        """
        return self._named(self._table.rows())

    def worst(self, count: int = 10) -> ResultList[Row]:
        """The failures that add the most and still leave a way through.

        Args:
            count: How many rows to return at most.

        Returns:
            The rows, worst first. A set is left out if it does no more harm than a part of it.

        Raises:
            InputError: If `count` is not a whole number of 0 or more.

        Cost:
            Sorting all rows.
        """
        return self._named(self._table.worst(count))

    def cuts(self) -> ResultList[Row]:
        """The failures that cut the target off.

        Returns:
            Every such set of up to `faults` failures that has no spare member, smallest first.

        Cost:
            One pass over all rows.
        """
        return self._named(self._table.cuts())

    def to_pandas(self) -> Any:
        """Copy `rows()` into a data frame, with the ends and the name of each edge that fails.

        Returns:
            A pandas `DataFrame`. A failed edge has the columns `edge`, `source`, `target`, `name`,
                `source_name` and `target_name`, and a failed node has `node` and `name`. Those of a second
                failure end in `_2`. The fields of `Row` follow.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            That of `rows`, and reading the names from the database, as they are now.
        """
        return self.rows().to_pandas()

    def __repr__(self) -> str:
        return repr(self._table)

    def _named(self, rows: list[Row]) -> ResultList[Row]:
        if self.fail == "edges":
            rows = self._with_element_ids(rows)
        legend = self._naming.legend
        return ResultList.of(rows, partial(rows_frame, legend=legend, fail=self.fail, faults=self.faults))

    def _with_element_ids(self, rows: list[Row]) -> list[Row]:
        edges = list({edge for row in rows for edge in row.failed})
        element_id_of = dict(zip(edges, self._naming.edge_names(edges), strict=True))
        return [
            Row(tuple(map(element_id_of.__getitem__, failed)), distance, delta, reachable)
            for failed, distance, delta, reachable in rows
        ]

    def _numbered(self, failed: Any) -> list[Any]:
        if self.fail == "edges":
            return self._naming.edge_numbers(failed)
        return self._naming.failed_keys(failed)
