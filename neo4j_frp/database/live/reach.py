"""The methods of `LiveOracle` for disjoint routes and the nearest facility."""

from collections.abc import Iterable, Mapping
from typing import Literal

from neo4j_frp.analysis.disjoint.routes import DisjointRoutes
from neo4j_frp.database.live.shell import Shell
from neo4j_frp.database.live_disjoint import with_element_ids
from neo4j_frp.database.live_geography import LiveGeography
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.graph import Key
from neo4j_frp.graph.settings import refuses_unknown_options
from neo4j_frp.oracles.nearest import NearestRows


class ReachMethods(Shell):
    @refuses_unknown_options
    def disjoint_paths(
        self,
        source: NodeName,
        target: NodeName,
        k: int = 2,
        disjoint: Literal["edges", "nodes"] = "edges",
        *,
        groups: Mapping[str, Iterable[RelationshipName]] | str | None = None,
    ) -> DisjointRoutes[str]:
        """Up to k open routes that share no relationship, or no node, at the least total cost.

        Args:
            source: The node to start from.
            target: The node to reach.
            k: How many routes to find at most.
            disjoint: With `"nodes"`, the routes also share no node but their two ends.
            groups: Relationships that fail together, by each group's name; or the property that names them.

        Returns:
            The routes, cheapest first, whose edges are element ids. Where k do not exist, there are as many
            as do. The list's `shared_risks` has, for each group that several routes use, their positions.

        Raises:
            NotFoundError: If the projection has no such node, relationship or property.
            InputError: If `k`, `disjoint` or `groups` cannot be used.

        Cost:
            Catching up, reading any property, and then the function `disjoint_paths`.
        """
        frozen = self._network.freeze()
        routes = frozen.disjoint_paths(source, target, k, disjoint, groups=groups)
        return with_element_ids(frozen, routes, frozen.named_routes(routes))

    def nearest(
        self, facilities: Iterable[NodeName], max_cost: float | None = None, inbound: bool = False
    ) -> NearestRows:
        """The nearest facility of every node that one reaches. A closed facility serves nobody.

        Args:
            facilities: The nodes that serve the others.
            max_cost: Leave out the nodes that are farther than this.
            inbound: Measure from the node to the facility, and not from the facility to the node.

        Returns:
            A row with `node`, `facility` and `distance` for each node that is reached, in the order of the
            keys. The rows act as a read-only list, which has `to_pandas()`.

        Raises:
            NotFoundError: If the projection has no such node.
            InputError: If an argument has the wrong form, such as one key in place of a list.

        Cost:
            Catching up, and then that of `Oracle.nearest`.
        """
        return self._network.freeze().nearest(facilities, max_cost, inbound)

    def node_at(self, *, latitude: float, longitude: float) -> Key:
        """Find the node of the main network that is nearest to a place, as `Graph.node_at` does.

        The nodes' coordinates are their point `location`, or `longitude` and `latitude`, `lon` and `lat`, or
        `x` and `y`. What is closed does not change the choice.

        Args:
            latitude: Degrees north, in WGS 84.
            longitude: Degrees east.

        Returns:
            The node's key.

        Raises:
            InputError: If the nodes have no longitudes and latitudes, or the place cannot be used.

        Cost:
            Catching up, and at each call reading the coordinates of all nodes.
        """
        return LiveGeography(self._network.freeze()).node_at(latitude=latitude, longitude=longitude)
