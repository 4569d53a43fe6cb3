"""The rows of a result of loads as arrays, with names for people.

An *arc* is one direction of an edge, numbered as `Loads.rows` lists them. Failures are numbered worst first.
An arc's *level* is its utilization, or without capacities its load.
"""

import numpy as np

from neo4j_frp.analysis import Loads
from neo4j_frp.analysis.loads.rows import FailureLoad
from neo4j_frp.kernels.csr import Floats, Ints
from neo4j_frp.report.figures import percent, rounded
from neo4j_frp.report.network_map import NetworkMap

NONE = -1


class Traffic:
    """What the words and the data of the page are both made from.

    Attributes:
        link: arc -> its link.
        source: arc -> the node that it leaves.
        capacity: arc -> what it can carry; 1 if that is not known.
        load: arc -> its load while nothing fails.
        worst_load: arc -> its greatest load.
        cause: arc -> the failure that causes that, or `NONE`.
        busiest: failure -> its busiest arc, or `NONE`.
    """

    def __init__(self, result: Loads, network: NetworkMap) -> None:
        self.result = result
        self.network = network
        self.rows = result.rows()
        self.failures = result.failures()
        self.link: Ints = network.links.of_edge[[int(row.edge) for row in self.rows]]
        self.source = network.graph.keys.nodes([row.source for row in self.rows])
        self.load: Floats = np.array([row.load for row in self.rows])
        self.worst_load: Floats = np.array([row.worst_load for row in self.rows])
        capacity = np.array([row.capacity or 1.0 for row in self.rows])
        self.capacity: Floats = np.where(capacity > 0, capacity, 1)  # a closed edge may have none

        failure_of = {(row.failed, row.group): failure for failure, row in enumerate(self.failures)}
        self.cause = [
            failure_of[row.worst_failure, row.worst_group] if row.worst_failure else NONE for row in self.rows
        ]
        arc_of = {(row.edge, row.source): arc for arc, row in enumerate(self.rows)}
        self.busiest = [arc_of.get((row.edge, row.source), NONE) for row in self.failures]  # type: ignore[arg-type]

    def worst_first(self) -> list[int]:
        """The arcs by their worst level."""
        arcs: list[int] = np.argsort(-self.worst_load / self.capacity, kind="stable").tolist()
        return arcs

    def loads_under(self, failure: int) -> Floats:
        """arc -> its load, as `Loads.under` gives it. Making that method's rows would take far longer."""
        failed = self.result._failed_links(self.failures[failure].failed)
        return self.result._routing.loads_without(failed)[: len(self.rows)]

    def level_in_words(self, arc: int, load: float) -> str:
        return percent(load / self.capacity[arc]) if self.result.has_capacities else rounded(load)

    def arc_name(self, arc: int) -> str:
        row = self.rows[arc]
        source, target = map(self.network.graph.keys.node, (row.source, row.target))
        return self._one_way_name(int(self.link[arc]), source, target)

    def failed_links(self, failure: FailureLoad) -> list[int]:
        if self.result.fail == "nodes":
            return []
        return list(dict.fromkeys(self.network.links.of_edge[list(map(int, failure.failed))].tolist()))

    def failure_name(self, failure: FailureLoad) -> str:
        """A group goes by its own name, unless it only joins two nodes."""
        network = self.network
        graph = network.graph
        if self.result.fail == "nodes":
            return network.names.spot(graph.keys.node(failure.failed[0]))
        ends = {(int(graph.tail[int(edge)]), int(graph.head[int(edge)])) for edge in failure.failed}
        if len({frozenset(each) for each in ends}) != 1 or (
            failure.group and not self._is_made_of_keys(failure)
        ):
            return str(failure.group)
        link = self.failed_links(failure)[0]
        if graph.directed and len(ends) == 1:
            return self._one_way_name(link, *ends.pop())
        title, where = network.names.caption(
            [link], int(network.links.tail[link]), int(network.links.head[link])
        )
        return f"{title} ({where})" if network.names.has_streets and where else title

    def _is_made_of_keys(self, failure: FailureLoad) -> bool:
        """Whether the group's name is one of those that `two_way_groups` gives."""
        source, target, _ = self.network.graph.edge(int(failure.failed[0]))
        return failure.group in (f"{source!r} - {target!r}", f"{target!r} - {source!r}")

    def _one_way_name(self, link: int, source: int, target: int) -> str:
        names = self.network.names
        if not names.has_streets:
            return f"{names.of_node[source]} \N{RIGHTWARDS ARROW} {names.of_node[target]}"
        title, where = names.caption([link], source, target, is_one_way=True)
        return f"{title} ({where})" if where else title
