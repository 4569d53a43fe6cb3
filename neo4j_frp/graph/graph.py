"""The immutable weighted graph that every engine starts from."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property, partial
from pkgutil import resolve_name
from typing import Any, Literal

import numpy as np
import xxhash
from numpy.typing import NDArray

from neo4j_frp.errors import InputError, NotFoundError, short_repr
from neo4j_frp.graph.arcs import Arcs, build_arcs
from neo4j_frp.graph.assembly import Parts, assemble, with_given_properties
from neo4j_frp.graph.columns import EdgeColumns, GraphColumns, NodeColumns, as_column, is_integer
from neo4j_frp.graph.convert.data_frames import columns_of_pandas, make_pandas
from neo4j_frp.graph.convert.matrices import columns_of_scipy, make_scipy
from neo4j_frp.graph.convert.networks import columns_of_networkx, make_networkx
from neo4j_frp.graph.details import Details
from neo4j_frp.graph.junctions import SplitJunctions
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.graph.limits import check_graph_size
from neo4j_frp.graph.properties import Properties, group_by_value, values_named
from neo4j_frp.graph.route import Route, route_along
from neo4j_frp.graph.symmetry import warn_of_doubled_links
from neo4j_frp.graph.tabular.directions import DirectionOptions
from neo4j_frp.graph.turns import NONE_FORBIDDEN, are_sound_turns, turn_properties
from neo4j_frp.graph.weights import as_integers
from neo4j_frp.kernels.csr import Floats, Ids, frozen
from neo4j_frp.kernels.scratch import ScratchPool

_NO_ZONES = np.empty(0, np.uint32)
_SNAPPER_CLASS = "neo4j_frp.graph.snapping:Snapper"  # it builds on `Graph`, so it cannot be imported here


class Graph:
    """A network in memory: nodes, and weighted edges between them.

    Make one with `read_graph` or a `from_` method, and not with the constructor. A graph never changes, so
    any number of threads, oracles and tables may share it. It can be pickled, but then loses its names,
    coordinates and properties.

    - A node is known by its *key*: a 64-bit integer or text. `1` and `"1"` are different nodes.
    - An edge is known by its position in the input, from 0. Parallel edges are distinct, and loops are
      legal.
    - A weight is an integer or a float. Zero and negative weights are legal, and infinity closes an edge.
    - A *property* is any other value of each edge or node, such as a line or a capacity.
    - A *zone* is a node of a directed graph that may start or end a route, but that no route passes through.
    - A *forbidden turn* is a pair of edges of a directed graph. No route takes the second right after the
      first.

    The public members are those that the manual describes. The rest serve the engines. In the costs below,
    n is the number of nodes and m the number of edges.

    Attributes:
        directed: Whether an edge leads only from its source to its target. An undirected edge can be
            walked both ways, and fails both ways.

    Examples:
        >>> graph = Graph.from_edges(["A", "B"], ["B", "C"], [4, 2.5])
        >>> graph.nodes
        ['A', 'B', 'C']
        >>> graph.edge(1)
        ('B', 'C', 2.5)
    """

    def __init__(
        self,
        keys: Keys,
        tail: Ids,
        head: Ids,
        weight: Floats,
        *,
        directed: bool,
        integral: bool,
        zones: Ids = _NO_ZONES,
        turns: Ids = NONE_FORBIDDEN,
    ) -> None:
        # The arrays hold node numbers and checked weights. They are not copied, but made read-only.
        check_graph_size(len(keys), len(tail))
        if len(zones) > 0 and not directed:
            raise InputError("Only a directed graph can have zones. Give each direction its own edge.")
        if len(turns) > 0 and not directed:
            raise InputError("Only a directed graph can forbid turns. Give each direction its own edge.")
        self.keys = keys
        self.tail = frozen(tail)  # edge -> node it leaves
        self.head = frozen(head)  # edge -> node it enters
        self.weight = frozen(weight)  # edge -> the user's weight; infinite when closed
        self.directed = directed
        self.integral = integral  # whether every finite weight was given as an integer
        self.zone_nodes = frozen(zones)  # ascending
        self.turns = frozen(turns)  # the forbidden ones, as `turns.py` describes
        self.details = Details()
        self.scratch = ScratchPool()  # working memory for searches on this graph

    # Making a graph

    @classmethod
    def from_edges(
        cls,
        sources: Iterable[Key],
        targets: Iterable[Key],
        weights: Iterable[float] | None = None,
        directed: bool = True,
        *,
        nodes: Iterable[Key] = (),
        zones: Iterable[Key] = (),
        forbidden_turns: Iterable[tuple[int, int]] = (),
        edge_properties: Mapping[str, Iterable[Any]] | None = None,
        node_properties: Mapping[str, Iterable[Any] | Mapping[Key, Any]] | None = None,
    ) -> "Graph":
        """Make a graph in which edge i leads from `sources[i]` to `targets[i]` and weighs `weights[i]`.

        Each sequence may be a list, a tuple, a numpy array, a pandas series or a generator. It is copied.
        Parallel edges and loops are legal. A negative cycle is refused only when an oracle or a table is
        built.

        Args:
            sources: For each edge, the key of the node that it leaves.
            targets: For each edge, the key of the node that it enters.
            weights: For each edge, an integer or a float. Zero and negative weights are legal, and infinity
                closes the edge. If all finite weights are integers, distances are exact. With `None`, each
                edge weighs 1.
            directed: With `False`, each edge can be walked both ways.
            nodes: Further keys, for nodes that may have no edge.
            zones: The keys of nodes that may start or end a route, but that no route passes through.
            forbidden_turns: Pairs of positions: an edge into a node, and an edge out of it that may not
                follow.
            edge_properties: By each property's name, a value or `None` for each edge. The property `name`
                names the edges.
            node_properties: By each property's name, a dictionary from keys to values. Or a value for each
                of `nodes`, in that order; without `nodes`, for each node in the order of the keys. The
                property `name` names the nodes.

        Returns:
            The graph.

        Raises:
            InputError: The sequences differ in length. A key is neither a 64-bit integer nor text. A weight
                is missing, no number, NaN or minus infinity. The weights along a path could pass 2^53
                (integers) or overflow (floats). An undirected graph has zones or forbidden turns. The two
                edges of a turn do not meet. There are 2^30 or more nodes or edges, or too many for memory.
            NotFoundError: A zone, or a key in `node_properties`, is not one of the nodes. A turn names no
                edge.

        Cost:
            O((n + m) log(n + m)) time, to sort the keys. About 100 bytes an edge while the graph is made.

        Examples:
            >>> Graph.from_edges(["A", "B"], ["B", "C"], [4, 2.5])
            Graph(3 nodes, 2 directed edges)
        """
        edges = EdgeColumns(
            sources=as_column(sources, "sources"),
            targets=as_column(targets, "targets"),
            weights=None if weights is None else as_column(weights, "weights"),
        )
        listed_keys = as_column(nodes, "nodes")
        zone_keys = as_column(zones, "zones")
        parts = assemble(
            GraphColumns(edges, [NodeColumns(listed_keys)], zone_keys, directed, forbidden_turns)
        )
        parts = with_given_properties(
            parts, edge_properties=edge_properties, node_properties=node_properties, listed_keys=listed_keys
        )
        return cls._from_parts(parts)

    @classmethod
    def from_networkx(cls, graph: Any, weight: str | None = "weight") -> "Graph":
        """Make a graph from one of NetworkX's. Edges come in the order of `graph.edges`.

        Every attribute of a node or an edge becomes a property. A node's `x` and `y`, or else its `pos`, are
        its coordinates too, and `frpZone=True` makes it a zone. Attributes that give directions are read as
        `read_graph` reads such columns.

        Args:
            graph: A NetworkX `Graph`, `DiGraph`, `MultiGraph` or `MultiDiGraph`, whose nodes are integers,
                whole floats or text.
            weight: The attribute of the edges that holds their weights: numbers, numerals in text, or
                durations, which count in seconds. Each edge weighs 1 if this is `None`. So it does, with a
                warning, if this is left as `"weight"` and no edge has that.

        Returns:
            The graph, which is undirected if `graph` is.

        Raises:
            InputError: `graph` is not a NetworkX graph, only some of its edges have a weight, or
                `from_edges` refuses its keys or weights.
            NotFoundError: No edge has the attribute that `weight` names.

        Cost:
            That of `from_edges`, and a Python loop over the nodes and edges.
        """
        return cls.from_columns(columns_of_networkx(graph, weight))

    @classmethod
    def from_scipy(cls, matrix: Any, directed: bool = True) -> "Graph":
        """Make a graph from a sparse matrix. The entry in row i and column j is an edge from i to j.

        Every stored entry is an edge, even a zero. Entries that are stored twice are added up, as scipy does.

        Args:
            matrix: A square scipy sparse array or matrix. Its entries are the weights.
            directed: With `False`, an entry and its mirror image are one edge. The matrix may then be
                symmetric or triangular.

        Returns:
            The graph, whose keys are the row numbers. Its edges are sorted by source and then by target.

        Raises:
            InputError: The matrix is not sparse or not square, an entry of an undirected graph differs from
                its mirror image, or `from_edges` refuses the size or the weights.

        Cost:
            That of `from_edges`, and a sorted copy of the matrix.
        """
        return cls.from_columns(columns_of_scipy(matrix, directed))

    @classmethod
    def from_pandas(
        cls,
        frame: Any,
        source: Hashable = "source",
        target: Hashable = "target",
        weight: Hashable = "weight",
        directed: bool = True,
        *,
        nodes: Any = None,
        direction: str | Literal[False] | None = None,
        reverse_weight: str | None = None,
    ) -> "Graph":
        """Make a graph from a data frame. Edge i is row i, whatever the frame's index.

        All other columns become properties, and so do the named levels of the index. Columns that give a
        direction or a reverse weight are read as `read_graph` reads them.

        Args:
            frame: A pandas `DataFrame` with a row for each edge.
            source: The column with the keys of the nodes that the edges leave. Whole floats are integers.
            target: The column with the keys of the nodes that the edges enter.
            weight: The column with the weights: numbers, numerals in text, or durations, which count in
                seconds. Each edge weighs 1 if this is `None`, or if it is left as `"weight"` and the frame
                has only two columns.
            directed: With `False`, each edge can be walked both ways.
            nodes: A second frame, with a row for each node and its name, coordinates and other properties.
                The keys are in a column such as `id`, or else they are the index.
            direction: As for `read_graph`.
            reverse_weight: As for `read_graph`.

        Returns:
            The graph.

        Raises:
            InputError: `frame` is not a data frame, one of the columns is there twice or has a missing
                value, or `from_edges` refuses the keys or weights.
            NotFoundError: The frame lacks one of the columns.

        Cost:
            That of `from_edges`.
        """
        options = DirectionOptions(None if directed else False, direction, reverse_weight)
        edges, node_lists = columns_of_pandas(
            frame, options, source=source, target=target, weight=weight, nodes=nodes
        )
        graph = cls.from_columns(GraphColumns(edges, node_lists, zones=[], directed=directed))
        if not directed:
            warn_of_doubled_links(graph.tail, graph.head)
        return graph

    # Converting a graph

    def to_networkx(self) -> Any:
        """Copy the graph into a NetworkX multigraph.

        Returns:
            A `MultiDiGraph`, or a `MultiGraph` if this graph is undirected. Each edge's key is its position
                here, and it has a `weight`. Nodes have any `x`, `y` and `frpZone`. Both have any `name`, and
                each property for which they have a value. Forbidden turns are the edges' `frpTurnId` and
                `frpNoTurns`.

        Raises:
            FrpError: NetworkX is not installed. It comes with the `formats` extra.

        Cost:
            O(n + m) time and memory, in Python objects.
        """
        return make_networkx(self._columns())

    def to_scipy(self) -> Any:
        """Copy the graph into a sparse matrix, as `scipy.sparse.csgraph` takes it.

        Only the cheapest open edge from one node to another is kept. Zones, forbidden turns, names,
        coordinates and properties are lost.

        Returns:
            An n by n `csr_array`, with rows and columns in the order of `nodes`. A weight of zero is a stored
                entry. The entries are integers if the weights are. It is symmetric if the graph is
                undirected.

        Cost:
            O(n + m log m) time and O(n + m) memory.
        """
        return make_scipy(
            self.node_count, self.tail, self.head, self.weight, directed=self.directed, integral=self.integral
        )

    def to_pandas(self) -> Any:
        """Copy the edges into a data frame. What is known of the nodes is not in it.

        Returns:
            A `DataFrame` whose row i is edge i, with the columns `source`, `target`, `weight`, any `name`,
                and one for each property. Forbidden turns are the columns `frpTurnId` and `frpNoTurns`.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            O(m) time and memory.
        """
        return make_pandas(self._edge_columns())

    # Looking at a graph

    @property
    def node_count(self) -> int:
        """The number of nodes.

        Returns:
            The count, which includes nodes without an edge.

        Cost:
            Constant time.
        """
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        """The number of edges.

        Returns:
            The count, which includes closed edges. An undirected edge counts once.

        Cost:
            Constant time.
        """
        return len(self.tail)

    @property
    def nodes(self) -> list[Key]:
        """The keys of all nodes.

        Returns:
            A new list in ascending order, with the integers before the texts.

        Cost:
            O(n) time and memory at each use.
        """
        return self.keys.of(np.arange(self.node_count))

    @property
    def zones(self) -> list[Key]:
        """The keys of the nodes that may start or end a route, but that no route passes through.

        Returns:
            A new list in the order of `nodes`. For most graphs it is empty.

        Cost:
            Time and memory in proportion to the number of zones, at each use.
        """
        return self.keys.of(self.zone_nodes)

    @property
    def forbidden_turns(self) -> list[tuple[int, int]]:
        """The turns that no route takes.

        Returns:
            A new, sorted list of pairs of positions: an edge, and one that may not follow it. For most graphs
                it is empty.

        Cost:
            Time and memory in proportion to the number of those turns, at each use.
        """
        return [(edge, next_edge) for edge, next_edge in self.turns.tolist()]

    @cached_property
    def coordinates(self) -> dict[Key, tuple[float, float]]:
        """Where the nodes are, as far as the file or the NetworkX graph said.

        Returns:
            By key, `(x, y)` or `(longitude, latitude)`. Nodes that came without coordinates are left out.

        Cost:
            O(n) time and memory at the first use. The dictionary is then kept.
        """
        if self.details.points is None:
            return {}
        points = zip(self.nodes, self.details.points.tolist(), strict=True)
        return {key: (x, y) for key, (x, y) in points if not math.isnan(x)}

    @cached_property
    def names(self) -> dict[Key, str]:
        """What the nodes are called, as far as the file or the NetworkX graph said.

        Returns:
            By key, the name. Nodes that came without one are left out.

        Cost:
            O(n) time and memory at the first use. The dictionary is then kept.
        """
        if self.details.names is None:
            return {}
        return {key: name for key, name in zip(self.nodes, self.details.names, strict=True) if name}

    @cached_property
    def edge_properties(self) -> dict[str, list[Any]]:
        """The other columns or attributes of the edges, such as each one's line or capacity.

        Returns:
            By each property's name, a list with the value for each edge, in the order of their positions.
                An edge without a value has `None`.

        Cost:
            O(m) time and memory for each property, at the first use. The dictionary is then kept.
        """
        return {name: each.values for name, each in self.details.edge_properties.items()}

    @cached_property
    def node_properties(self) -> dict[str, list[Any]]:
        """The other columns or attributes of the nodes, such as each one's country.

        Returns:
            By each property's name, a list with the value for each node, in the order of `nodes`. A node
                without a value has `None`.

        Cost:
            O(n) time and memory for each property, at the first use. The dictionary is then kept.
        """
        return {name: each.values for name, each in self.details.node_properties.items()}

    def groups(self, property: str) -> dict[str, list[int]]:
        """Group the edges by a property, such as the line that they belong to.

        Args:
            property: The property's name. If it holds a list, the edge is in a group for each item.

        Returns:
            For each value, as text, the positions of the edges that have it. `criticality` takes this as its
                `groups`, and a lookup takes one group as its `failed_edges`.

        Raises:
            NotFoundError: The edges have no such property.

        Cost:
            O(m) time and memory.

        Examples:
            >>> graph = Graph.from_edges([1, 2, 3], [2, 3, 4], edge_properties={"line": [7, 9, 7]})
            >>> graph.groups("line")
            {'7': [0, 2], '9': [1]}
        """
        return group_by_value(values_named(self.details.edge_properties, property, of="edge"))

    def node_at(self, *, latitude: float, longitude: float) -> Key:
        """Find the node that is nearest to a place, as the crow flies.

        Only nodes of the *main network* count: the largest part in which a route leads from every node to
        every other. The choice is logged, with a warning if the node is over 250 m away.

        Args:
            latitude: Degrees north, in WGS 84.
            longitude: Degrees east.

        Returns:
            The node's key.

        Raises:
            InputError: The nodes have no longitudes and latitudes. The place is not on the Earth, or is
                outside the network while the swapped numbers are on it.

        Cost:
            The first call takes time and memory in proportion to the graph. Later ones take microseconds.
        """
        key: Key = self._snapper.node_at(latitude=latitude, longitude=longitude)
        return key

    def edge(self, position: int) -> tuple[Key, Key, float]:
        """Look up an edge, such as one of a route's `edges`.

        Args:
            position: The edge's position in the input, from 0 to `edge_count - 1`.

        Returns:
            The key of its source, the key of its target, and its weight as a float, which is infinite if the
                edge is closed.

        Raises:
            NotFoundError: There is no edge at that position. Negative positions do not count from the end.

        Cost:
            Constant time.
        """
        self.check_edge(position)
        source, target = self.keys.of([self.tail[position], self.head[position]])
        return source, target, float(self.weight[position])

    @cached_property
    def fingerprint(self) -> str:
        """A hash that tells whether two graphs are the same.

        It covers the keys, the edges in order, their weights, the zones, the forbidden turns and `directed`.
        It does not cover names, coordinates or properties. It is not cryptographic.

        Returns:
            128 bits, as 32 hexadecimal digits.

        Cost:
            O(n + m) time at the first use. The result is then kept.
        """
        digest = xxhash.xxh3_128(b"directed" if self.directed else b"undirected")
        for array in self.to_arrays().values():
            digest.update(len(array).to_bytes(8, "little"))
            digest.update(array.data)
        return digest.hexdigest()

    def __repr__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        return f"Graph({self.node_count} nodes, {self.edge_count} {kind} edges)"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the arrays, and none of what is cached."""
        restore = partial(Graph.from_arrays, directed=self.directed, integral=self.integral)
        return restore, (self.to_arrays(),)

    # For the engines. From here on, a node is given by its number and not by its key.

    @staticmethod
    def check_size(nodes: int, edges: int) -> None:
        """Raise `InputError` if a graph of so many nodes and edges would be too large."""
        check_graph_size(nodes, edges)

    def check_edge(self, position: int) -> None:
        """Raise `NotFoundError` unless this is the position of an edge."""
        if not (is_integer(position) and 0 <= position < self.edge_count):
            raise NotFoundError(
                f"There is no edge {short_repr(position)}. Name an edge by its 0-based position among the "
                f"{self.edge_count} of the input, or by a (source key, target key) pair."
            )

    @cached_property
    def arcs(self) -> Arcs:
        """The graph as searches see it. Raises `NegativeCycleError` if it has a negative cycle."""
        return build_arcs(
            self.keys, self.tail, self.head, self.weight, directed=self.directed, integral=self.integral
        )

    @property
    def has_turns(self) -> bool:
        """Whether any turn is forbidden. A search on `arcs` does not obey that; one on `expanded` does."""
        return len(self.turns) > 0

    @cached_property
    def junctions(self) -> SplitJunctions:
        """How the graph is expanded. Only for one that `has_turns`."""
        return SplitJunctions(self.keys, self.tail, self.head, zones=self.zone_nodes, turns=self.turns)

    @property
    def expanded(self) -> "Graph":
        """A graph that forbids no turn, yet has only the legal routes of this one. It may be this one."""
        return self._expanded if self.has_turns else self

    def expanded_between(self, source: int, target: int) -> "Graph":
        """`expanded.leaving(source)`, in which no route passes through either of its own ends."""
        if not self.has_turns:
            return self.leaving(source)
        weight = self.expanded.weight.copy()
        weight[self.junctions.turns_at(np.array([source, target], np.uint32))] = np.inf
        return self.expanded.raised(weight).leaving(source)

    def turn_properties(self) -> Properties:
        """The properties of the edges that state the forbidden turns, wherever edges have no positions."""
        return turn_properties(self.turns, self.keys, self.tail, self.head)

    def plain_weights(self) -> list[float]:
        """The weights as they were given: the finite ones are integers if all of them were."""
        if self.integral:
            return as_integers(self.weight)
        weights: list[float] = self.weight.tolist()
        return weights

    def reweighted(self, weight: Floats) -> "Graph":
        """The same nodes, edges, zones and turns with any other weights, and without its details."""
        graph = Graph(
            self.keys,
            self.tail,
            self.head,
            weight,
            directed=self.directed,
            integral=self.integral,
            zones=self.zone_nodes,
            turns=self.turns,
        )
        if "junctions" in vars(self):  # they do not depend on the weights
            graph.junctions = self.junctions
        return graph

    def raised(self, weight: Floats) -> "Graph":
        """Act as `reweighted`, for weights no lower than those that the potentials were found for.

        That is quicker, as the two graphs share their sorted arcs, potentials and working memory.
        """
        graph = self.reweighted(weight)
        graph.scratch = self.scratch
        graph.arcs = self.arcs.raised(self.tail, self.head, weight)
        return graph

    def barred_edges(self, source: int) -> Ids:
        """The edges that no route from this node may take: those out of any zone but itself."""
        edges = self._edges_out_of_zones
        return np.extract(self.tail[edges] != source, edges)

    def leaving(self, source: int) -> "Graph":
        """A graph without zones that has the same routes from this node: its barred edges are closed."""
        if len(self.zone_nodes) == 0:
            return self
        weight = self.weight.copy()
        weight[self.barred_edges(source)] = np.inf
        graph = self.raised(weight)
        graph.zone_nodes = _NO_ZONES
        return graph

    def route_along(self, source: int, edges: Ids, distance: float) -> Route[int]:
        """Make the `Route` that follows these edges from a node, less any zero-weight loops in it."""
        return route_along(self, source, edges, distance)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays that are saved, by their file names. The fingerprint depends on their order."""
        arrays = {**self.keys.to_arrays(), "tail": self.tail, "head": self.head, "weight": self.weight}
        if len(self.zone_nodes) > 0:
            arrays["zones"] = self.zone_nodes
        if self.has_turns:
            arrays["forbidden_turns"] = self.turns
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], *, directed: bool, integral: bool) -> "Graph":
        """The reverse of `to_arrays`. Raises `ValueError` for arrays that a kernel could not safely read."""
        keys = Keys.from_arrays(arrays)
        tail = arrays["tail"]
        head = arrays["head"]
        weight = arrays["weight"]
        zones = arrays.get("zones", _NO_ZONES)
        turns = arrays.get("forbidden_turns", NONE_FORBIDDEN)
        has_sound_edges = _are_sound_edges(tail, head, weight, node_count=len(keys))
        if not has_sound_edges or not are_sound_turns(turns, tail, head):
            raise ValueError("its arrays do not form a graph")
        return cls(keys, tail, head, weight, directed=directed, integral=integral, zones=zones, turns=turns)

    @classmethod
    def from_columns(cls, columns: GraphColumns) -> "Graph":
        """Make the graph that a file or another library's object holds. Raises as `from_edges` does."""
        return cls._from_parts(assemble(columns))

    @classmethod
    def _from_parts(cls, parts: Parts) -> "Graph":
        graph = cls(
            parts.keys,
            parts.tail,
            parts.head,
            parts.weight,
            directed=parts.directed,
            integral=parts.integral,
            zones=parts.zone_nodes,
            turns=parts.turns,
        )
        graph.details = parts.details
        return graph

    def _columns(self) -> GraphColumns:
        details = self.details
        nodes = NodeColumns(self.nodes, details.points, details.names, details.node_properties)
        return GraphColumns(self._edge_columns(), [nodes], zones=self.zones, directed=self.directed)

    def _edge_columns(self) -> EdgeColumns:
        return EdgeColumns(
            sources=self.keys.of(self.tail),
            targets=self.keys.of(self.head),
            weights=self.plain_weights(),
            names=self.details.edge_names,
            properties={**self.details.edge_properties, **self.turn_properties()},
        )

    @cached_property
    def _snapper(self) -> Any:
        return resolve_name(_SNAPPER_CLASS).of(self)

    @cached_property
    def _expanded(self) -> "Graph":
        _ = self.arcs  # raises for a negative cycle, with the user's own nodes and edges
        junctions = self.junctions
        return Graph(
            junctions.keys,
            junctions.tail,
            junctions.head,
            junctions.weights(self.weight),
            directed=True,
            integral=self.integral,
            zones=junctions.zones,
        )

    @cached_property
    def _edges_out_of_zones(self) -> Ids:
        return np.flatnonzero(np.isin(self.tail, self.zone_nodes)).astype(np.uint32)


def check_graph(graph: object) -> None:
    """Raise `InputError` unless this argument of a user's is a `Graph`."""
    if not isinstance(graph, Graph):
        raise InputError(
            f"Expected a Graph, not {short_repr(graph)}. Make one with Graph.from_edges or read_graph."
        )


def _are_sound_edges(
    tail: NDArray[Any], head: NDArray[Any], weight: NDArray[Any], *, node_count: int
) -> bool:
    """Whether saved arrays have the types, shapes and values that kernels rely on without checking."""
    if tail.dtype != np.uint32 or head.dtype != np.uint32 or weight.dtype != np.float64:
        return False
    if not tail.shape == head.shape == weight.shape == (len(tail),):
        return False
    if len(tail) == 0:
        return True
    ends_are_nodes = max(tail.max(), head.max()) < node_count
    weights_are_usable = weight.min() > -np.inf  # which is false for NaN too
    return bool(ends_are_nodes and weights_are_usable)
