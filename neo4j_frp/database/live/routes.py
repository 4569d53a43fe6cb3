"""The methods of `LiveOracle` for stored routes."""

from collections.abc import Iterable, Mapping
from typing import Any

from neo4j_frp.analysis.routes.named import StoredRoute
from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.naming import NodeName
from neo4j_frp.graph.results import ResultList
from neo4j_frp.graph.settings import refuses_unknown_options


class RouteMethods(Shell):
    @refuses_unknown_options
    def write_routes(
        self,
        routes: Mapping[str, tuple[NodeName, NodeName]] | Iterable[tuple[str, NodeName, NodeName]],
        prefix: str = "frp",
        keep_current: bool = False,
        *,
        client: Any = None,
    ) -> ResultList[StoredRoute]:
        """Store any number of named routes, with what each failure on them costs and the way round it.

        A stored route with one of these names is replaced, and the others stay as they are. No reader sees a
        route that is half old and half new. Your own properties are never overwritten.

        Args:
            routes: A source and a target by each route's name, or rows of a name, a source and a target.
            prefix: The start of the properties' names, as in `frpRoutes`. It belongs to one oracle.
            keep_current: Whether the service is to rewrite these routes whenever a commit affects them.
            client: A Dask client, to spread the work over its cluster. Its scheduler and its workers need
                this package.

        Returns:
            A row for each route, in the order given. The list has `to_pandas()`.

        Raises:
            NotFoundError: If the projection has no such node. Nothing is written then.
            InputError: If a name cannot be used, the prefix would overwrite other properties, or rewriting a
                route would take more memory than Neo4j can spare.
            DatabaseError: If Neo4j refuses the write, or a route keeps changing before it is stored.

        Cost:
            About two tables for each route, on all cores. Then short transactions, of up to some thousand
            relationships each. The first write under a prefix scans the relationships for its properties.
        """
        return self._network.write_routes(
            routes, prefix=prefix, keep_current=keep_current, client=client
        ).rows

    def remove_routes(self, names: Iterable[str] | None, prefix: str = "frp") -> int:
        """Remove some stored routes, or all. The others stay as they are.

        Args:
            names: Those of the routes to remove, or `None` for all under the prefix.
            prefix: The one that they were stored under.

        Returns:
            How many were removed. A name that is not stored is passed over.

        Raises:
            InputError: If a name is not text, or the prefix has another oracle's routes.
            DatabaseError: If Neo4j refuses the write.

        Cost:
            A scan of the relationships, and short transactions.
        """
        return self._network.remove_routes(names, prefix=prefix)
