"""Between the database's names and an oracle's numbers: keys for nodes, element ids for relationships."""

import math
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from neo4j.graph import Node, Relationship

from neo4j_frp.analysis.criticality.demand_rows import in_column_order
from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.read.legends import LiveRouteLegend, RouteCaptions
from neo4j_frp.database.read.outsiders import Outsider, Outsiders, key_of
from neo4j_frp.database.sync.replica import Replica
from neo4j_frp.database.sync.scenario import Scenario
from neo4j_frp.errors import NotFoundError, short_repr
from neo4j_frp.graph import Key, Route
from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.failures import is_pair, no_edge_between
from neo4j_frp.graph.keys import is_key
from neo4j_frp.graph.route import nodes_along, route_with_legend
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.extended import ExtendedOracle

NodeName: TypeAlias = Key | Node
RelationshipName: TypeAlias = str | Relationship | tuple[NodeName, NodeName]


class Naming:
    """The oracle may be older than the snapshot, and still know what has been deleted. Names may not.

    A name that the snapshot lacks is looked for in the database, as it is an error only if it is not there.
    """

    def __init__(self, server: Server, replica: Replica, scenario: Scenario | None = None) -> None:
        """For a working copy, make and use it inside one `with replica.content`."""
        self.replica = replica
        self.content = replica.content  # edge numbers are those of its oracle
        self.graph = replica.content.snapshot.graph  # today's nodes and relationships
        self.scenario = None if scenario is None else scenario.applied_to(replica.content)
        self._server = server

    @property
    def oracle(self) -> Oracle | ExtendedOracle:
        """It avoids what is closed, and has the scenario's failures and weights."""
        return self.content.oracle if self.scenario is None else self.scenario.oracle

    @cached_property
    def outsiders(self) -> Outsiders:
        return Outsiders(self._server, self.replica.spec.projection, self.content.snapshot)

    def has_nodes(self, names: Iterable[Any]) -> bool:
        """Whether each is a key of `graph`. That is the usual case, in which nothing must be translated."""
        return all(map(self.graph.keys.__contains__, names))

    def is_closed(self, key: Key) -> bool:
        """In the database or in the scenario. Raises `NotFoundError` for a node that is unknown."""
        if self.scenario is not None and key in self.scenario.numbered.failed_nodes:
            return True
        return bool(self.content.snapshot.node_closed[self.graph.keys.node(key)])

    def checked_nodes(self, names: Iterable[NodeName] | None) -> list[Key]:
        """The key of each. Raises `NotFoundError` for a node that is not in the projection."""
        if names is None:
            return []
        listed = list(as_column(names, "failed_nodes"))
        if self.has_nodes(listed):
            return listed
        return self.outsiders.projected_keys(listed)

    def failed_keys(self, names: Iterable[NodeName] | None) -> list[Key]:
        """As `checked_nodes`, but a node that exists outside the projection is left out."""
        if names is None:
            return []
        listed = list(as_column(names, "failed_nodes"))
        if self.has_nodes(listed):
            return listed
        found = self.outsiders.identify(listed, seek_keys=True)
        return self.checked_nodes([each for each in found if not isinstance(each, Outsider)])

    def end_keys(self, names: Iterable[NodeName]) -> list[Key]:
        """As `checked_nodes`, but a node that a query leaves out is allowed. `graph` lacks its key.

        A query's graph has only the nodes in its rows, so a node drops out when its last relationship does.
        """
        listed: list[Any] = list(names)
        if self.has_nodes(listed):
            return listed
        return list(map(self._end_key, self._identify_ends(listed)))

    def trips_by_key(self, demand: Iterable[Any]) -> tuple[list[Any], float]:
        """A demand with the keys of `graph`, and the volume at nodes that a query leaves out.

        Such a trip becomes one without volume, so that an error about a later row still has its number.
        """
        rows = list(as_column(in_column_order(demand), "demand"))
        numbers = [
            number
            for number, row in enumerate(rows)
            if isinstance(row, tuple | list) and len(row) == 3 and not self.has_nodes(row[:2])
        ]
        ends = self._identify_ends([end for number in numbers for end in rows[number][:2]])
        cut_off = {}  # by row
        for number, source, target in zip(numbers, ends[::2], ends[1::2], strict=True):
            try:
                keys = [self._end_key(source), self._end_key(target)]
            except NotFoundError as error:
                raise NotFoundError(f"Row {number} of the demand: {error}") from None
            volume = rows[number][2]
            is_usable = isinstance(volume, Real) and 0 <= float(volume) < math.inf
            if is_usable and not self.has_nodes(keys):
                cut_off[number] = float(volume)
            rows[number] = (*keys, volume)

        if self.graph.node_count == 0:
            rows = [row for number, row in enumerate(rows) if number not in cut_off]
        else:
            for number in cut_off:
                rows[number] = (*self.graph.keys.of([0, 0]), 0)
        return rows, math.fsum(cut_off.values())

    def node_ids(self, keys: Iterable[Key]) -> list[int]:
        """Neo4j's own numbers for these nodes."""
        ids: list[int] = self.content.snapshot.node_ids[self.graph.keys.nodes(list(keys))].tolist()
        return ids

    def edge_numbers(self, names: Iterable[RelationshipName] | None) -> list[int]:
        """A relationship that exists outside the projection has none."""
        if names is None:
            return []
        edges = []
        not_projected = []
        for name in as_column(names, "failed_edges"):
            if is_pair(name):
                edges += self._edges_between(*name)
                continue
            element_id = name.element_id if isinstance(name, Relationship) else name
            own_edges = self.content.edges_of(element_id) if isinstance(element_id, str) else []
            if not own_edges:
                not_projected.append(element_id)
            edges += own_edges
        if not_projected:
            self._check_that_relationships_exist(not_projected)
        return edges

    def edge_names(self, edges: list[Any]) -> list[str]:
        return self.content.snapshot.ids.element_ids(self.content.rows_of(np.array(edges, np.int64)))

    def weights_of(self, edges: list[int]) -> Floats:
        """Those of open edges, as the scenario has them."""
        weights: Floats = self.graph.weight[self.content.rows_of(np.array(edges, np.int64))]
        if self.scenario is None or not self.scenario.weights:
            return weights
        return np.array(list(map(self.scenario.weights.get, edges, weights.tolist())), np.float64)

    def named_route(self, route: Route[int] | None) -> Route[str] | None:
        """The route with element ids for edges, and with what `to_pandas` needs."""
        return None if route is None else self._named_route(route)

    def edge_ends(self, name: Any) -> tuple[Key, Key]:
        """The source and the target of the relationship with this element id."""
        row = min(self.content.snapshot.ids.rows(name))  # a query may return it in both directions
        source, target, _ = self.graph.edge(row)
        return source, target

    def _named_route(self, route: Route[int]) -> Route[str]:
        edges = np.array(route.edges, np.int64)
        rows = self.content.rows_of(edges)
        nodes = nodes_along(self.graph, self.graph.keys.node(route.nodes[0]), rows.astype(np.uint32))
        snapshot = self.content.snapshot
        element_ids = snapshot.ids.element_ids(rows)
        # The legend gets lists of its own, since the user may change those of the route.
        captions = RouteCaptions(self._server, route.nodes.copy(), snapshot.node_ids[nodes])
        legend = LiveRouteLegend(captions, element_ids.copy(), self.weights_of(route.edges))
        return route_with_legend(route.distance, route.nodes, element_ids, legend)

    def _identify_ends(self, names: list[Any]) -> list[Any]:
        return self.outsiders.identify(names, seek_keys=self.replica.spec.projection.query is not None)

    def _end_key(self, found: Any) -> Key:
        """A node whose key another has in the graph has not dropped out: it was never meant."""
        key: Key = key_of(found)
        may_drop_out = self.replica.spec.projection.query is not None and isinstance(found, Outsider)
        if not (may_drop_out and is_key(key) and key not in self.graph.keys):
            self.outsiders.check_projected(found)
        return key

    def _check_that_relationships_exist(self, element_ids: list[Any]) -> None:
        missing = self.outsiders.missing_relationships(element_ids)
        if missing:
            raise NotFoundError(
                f"The projection has no relationship {short_repr(missing[0])}, and nor has the database. "
                "Name one by its current element id, or by a (source key, target key) pair."
            )

    def _edges_between(self, source: Any, target: Any) -> list[int]:
        if not self.has_nodes([source, target]):
            source, target = self.outsiders.identify([source, target], seek_keys=True)
        projected_ends = self.checked_nodes(
            [end for end in (source, target) if not isinstance(end, Outsider)]
        )
        if len(projected_ends) == 2:
            edges = self.content.edges_between(source, target)
            if edges:
                return edges
        if not self.outsiders.has_relationship_between(source, target):
            raise no_edge_between(key_of(source), key_of(target))
        return []
