"""The methods of `LiveOracle` that ask for distances."""

from collections.abc import Iterable

from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.graph import Route
from neo4j_frp.kernels.csr import Floats


class LookupMethods(Shell):
    def distance(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[NodeName] | None = None,
    ) -> float:
        """The length of the shortest open route that avoids some failures.

        Args:
            source: The node to start from.
            target: The node to reach.
            failed_edges: Any number of relationships to avoid.
            failed_nodes: Any number of nodes to avoid.

        Returns:
            The distance, or `math.inf` if the target is cut off.

        Raises:
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            Catching up, and one query of the engine.
        """
        return self._network.distance(source, target, failed_edges, failed_nodes)

    def route(
        self,
        source: NodeName,
        target: NodeName,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[NodeName] | None = None,
    ) -> Route[str] | None:
        """A shortest open route that avoids some failures.

        Args:
            source: The node to start from.
            target: The node to reach.
            failed_edges: Any number of relationships to avoid.
            failed_nodes: Any number of nodes to avoid.

        Returns:
            The route, whose edges are element ids, or `None` if the target is cut off.

        Raises:
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            As `distance`, and a step for each relationship of the route.
        """
        route, _ = self._network.route(source, target, failed_edges, failed_nodes)
        return route

    def distances(
        self,
        sources: Iterable[NodeName],
        targets: Iterable[NodeName],
        failed_edges: Iterable[Iterable[RelationshipName]] | None = None,
        failed_nodes: Iterable[Iterable[NodeName]] | None = None,
    ) -> Floats:
        """Many distances at once, all on one state of the data.

        Args:
            sources: For each query, the node to start from.
            targets: For each query, the node to reach.
            failed_edges: For each query, its own list of relationships to avoid.
            failed_nodes: For each query, its own list of nodes to avoid.

        Returns:
            A NumPy array with a distance for each query, which is infinite if its target is cut off.

        Raises:
            InputError: If the lists differ in length.
            NotFoundError: If the projection has no such node or relationship.

        Cost:
            Catching up once. The queries then run on all cores.
        """
        return self._network.distances(sources, targets, failed_edges, failed_nodes)

    def matrix(self, sources: Iterable[NodeName], targets: Iterable[NodeName] | None = None) -> Floats:
        """The distance from each source to each target, all on one state of the data.

        For failures, ask a `scenario`. It reads fresh, whatever `max_staleness` is.

        Args:
            sources: The nodes to start from.
            targets: The nodes to reach. By default all, in the order of `nodes`. If nodes may be created or
                deleted meanwhile, read `nodes` first and pass them.

        Returns:
            A NumPy array with a row for each source and a column for each target. An entry is infinite if its
            target is cut off.

        Raises:
            NotFoundError: If the projection has no such node.
            InputError: If an argument is not a list, or the matrix does not fit in memory.

        Cost:
            Catching up once, and then `Oracle.matrix`.
        """
        return self._network.matrix(sources, targets).distances
