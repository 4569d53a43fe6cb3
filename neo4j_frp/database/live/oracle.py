"""`LiveOracle` itself, and its scenarios."""

from collections.abc import Iterable, Mapping
from typing import Any

from neo4j_frp.database import catalog
from neo4j_frp.database.live.analyses import AnalysisMethods
from neo4j_frp.database.live.coverage import CoverageMethods
from neo4j_frp.database.live.loads import LoadMethods
from neo4j_frp.database.live.lookups import LookupMethods
from neo4j_frp.database.live.pairs import PairMethods
from neo4j_frp.database.live.reach import ReachMethods
from neo4j_frp.database.live.routes import RouteMethods
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.graph import Key


class LiveOracle(
    LookupMethods, PairMethods, ReachMethods, AnalysisMethods, CoverageMethods, LoadMethods, RouteMethods
):
    """An oracle that follows its database. Get one from `Database.build` or `Database.oracle`.

    Each answer reflects all that was committed before the call began, and avoids whatever is closed. Any
    number of threads may share one oracle.

    A node is named by its key, or by the driver's `Node`. A relationship is named by its element id, by the
    driver's `Relationship`, or by a `(source, target)` pair, which means every relationship from the one node
    to the other. Failing something that exists outside the projection changes nothing, and a node that a
    query leaves out is cut off.

    Every call first catches up with the database. That takes one round trip if nothing was committed.
    Otherwise it applies the plugin's change feed or, without that, reads the projection again. So each call
    can also raise `DatabaseError` if Neo4j cannot be reached, `NotFoundError` if the oracle was dropped, and
    `InputError` if a key or a weight in the database cannot be used.

    Attributes:
        name: The name that it was built under.
    """

    def __init__(self, network: LiveNetwork) -> None:
        self.name: str = network.sync.name
        self._network = network

    @property
    def engine(self) -> str:
        """The engine that the handle names. Search stands in for it while it is built again.

        Cost:
            Reading the handle.
        """
        return catalog.read_spec(self._network.sync.server, self.name).chosen_engine

    @property
    def nodes(self) -> list[Key]:
        """The keys of the projection's nodes, closed or not, in the order of a matrix's columns.

        Cost:
            Catching up, and a step for each node.
        """
        return self._network.nodes()

    def scenario(
        self,
        failed_edges: Iterable[RelationshipName] | None = None,
        failed_nodes: Iterable[NodeName] | None = None,
        weights: Mapping[Any, float] | None = None,
    ) -> "LiveOracle":
        """Suppose some failures and changed weights, to ask many questions about them.

        Neither the database nor this oracle changes, and any number of scenarios may exist at once. A
        scenario of a scenario has the changes of both.

        The names are checked now. What is deleted later no longer matters. A node goes by its key, and a pair
        stands for the relationships between its nodes at any time. An element id counts only while it joins
        the same two keys, since Neo4j gives the ids of deleted relationships to new ones.

        Args:
            failed_edges: The relationships that have failed.
            failed_nodes: The nodes that have failed.
            weights: New weights, higher or lower, by relationship. A failure outranks a weight, and so does a
                closure in the database.

        Returns:
            A live oracle, which sees later commits too. Its queries may add failures of their own, and its
            `write_` methods are refused. It keeps this oracle's `max_staleness` unless it has weights.

        Raises:
            NotFoundError: If the database has no such node or relationship.
            InputError: If an argument has the wrong form, or a weight cannot be used.
            NegativeCycleError: If the weights make a cycle negative.

        Cost:
            Catching up, and then `Oracle.scenario`. The names are looked up again only after a commit.
        """
        if weights is not None and not isinstance(weights, Mapping):
            raise InputError(
                "weights must be a dictionary from relationships to their new weights, such as "
                f"{{('A', 'B'): 90}}, not {short_repr(weights)}."
            )
        new_weights = [] if weights is None else list(weights.items())
        return LiveOracle(self._network.supposing(failed_edges, failed_nodes, new_weights))

    def __repr__(self) -> str:
        if self._network.scenario is not None:
            return f"<scenario of the live oracle {self.name!r}>"
        return f"<live oracle {self.name!r}>"
