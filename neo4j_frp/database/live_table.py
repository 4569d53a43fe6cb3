"""A table in the database's names."""

from collections.abc import Iterable
from typing import Any, Literal

from neo4j_frp.database.naming import Naming, RelationshipName
from neo4j_frp.graph import Key, Route
from neo4j_frp.tables import Row, Table


class LiveTable:
    """What each failure on one route costs, in the database as it was when the table was made.

    It is a `Table` whose edges are element ids. Get one from `LiveOracle.replacement_paths` or
    `LiveOracle.write_replacement_paths`. Later commits do not change it, and it never reads the database.

    Attributes:
        source: The key of the node that the route starts from.
        target: The key of the node that it leads to.
        faults: The most failures in a row.
        fail: What fails: `"edges"` or `"nodes"`.
        engine: The engine that made the table.
        route: The shortest route when nothing fails, or `None` if there is none.
    """

    def __init__(self, naming: Naming, table: Table) -> None:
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
            NotFoundError: If the projection has no such relationship or node.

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
            NotFoundError: If the projection has no such relationship or node.

        Cost:
            As `Table.detour`.
        """
        return self._naming.named_route(self._table.detour(self._numbered(failed)))

    def rows(self) -> list[Row]:
        """A row for each relationship of the route, or for each node between its ends.

        Returns:
            The rows in route order. With more `faults`, each is followed by those that add a failure on
            its detour.

        Cost:
            Time and memory in proportion to the number of rows.
        """
        return self._named(self._table.rows())

    def worst(self, count: int = 10) -> list[Row]:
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

    def cuts(self) -> list[Row]:
        """The failures that cut the target off.

        Returns:
            Every such set of up to `faults` failures that has no spare member, smallest first.

        Cost:
            One pass over all rows.
        """
        return self._named(self._table.cuts())

    def __repr__(self) -> str:
        return repr(self._table)

    def _named(self, rows: list[Row]) -> list[Row]:
        if self.fail == "nodes":
            return rows
        edges = list({edge for row in rows for edge in row.failed})
        element_id_of = dict(zip(edges, self._naming.edge_names(edges), strict=True))
        return [
            Row(tuple(map(element_id_of.__getitem__, failed)), distance, delta, reachable)
            for failed, distance, delta, reachable in rows
        ]

    def _numbered(self, failed: Any) -> list[Any]:
        if self.fail == "edges":
            return self._naming.edge_numbers(failed)
        return self._naming.checked_nodes(failed)
