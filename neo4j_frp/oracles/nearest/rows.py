"""The answer of `Oracle.nearest`. It stays in arrays, as making all its rows takes longer than the search."""

from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple, overload

from neo4j_frp.graph import Key
from neo4j_frp.graph.captions import Captions
from neo4j_frp.graph.frames import describe_ends
from neo4j_frp.graph.keys import Keys
from neo4j_frp.kernels.csr import Flags, Floats, Ids, Ints

_ROWS_AT_A_TIME = 4096
_MOST_ROWS_SHOWN = 10


class Nearest(NamedTuple):
    """A node and its nearest facility. It is a row of `Oracle.nearest`.

    Attributes:
        node: The node's key.
        facility: The facility's key.
        distance: The length of the shortest route from the facility to the node, or with `inbound` from the
            node to the facility.
    """

    node: Key
    facility: Key
    distance: float


class Reached(NamedTuple):
    """The rows as columns, with the nodes' numbers."""

    node: Ids
    facility: Ids
    distance: Floats

    def at(self, rows: slice | Flags | Ints) -> "Reached":
        return Reached(self.node[rows], self.facility[rows], self.distance[rows])


class NearestRows(Sequence[Nearest]):
    """A read-only list of `Nearest`, with `to_pandas`, which its slices have too. It is pickled as a list."""

    def __init__(self, reached: Reached, keys: Keys, captions: Captions) -> None:
        self.reached = reached
        self._keys = keys
        self._captions = captions

    def to_pandas(self) -> Any:
        """Copy the rows into a data frame.

        Returns:
            A pandas `DataFrame` with the columns `node`, `facility`, `name`, `facility_name` and `distance`.

        Raises:
            FrpError: pandas is not installed. It comes with the `formats` extra.

        Cost:
            Time and memory in proportion to the rows. A result from Neo4j reads the names from there.
        """
        nodes, facilities, _ = self.columns()
        frame = describe_ends(nodes, facilities, self._captions)
        frame.columns = ["node", "facility", "name", "facility_name"]
        frame["distance"] = self.reached.distance.copy()
        return frame

    def columns(self) -> tuple[list[Key], list[Key], list[float]]:
        """For the front doors: a list for each field of the rows."""
        node, facility, distance = self.reached
        return self._keys.of(node), self._keys.of(facility), distance.tolist()

    def __len__(self) -> int:
        return len(self.reached.node)

    @overload
    def __getitem__(self, index: int) -> Nearest: ...

    @overload
    def __getitem__(self, index: slice) -> "NearestRows": ...

    def __getitem__(self, index: int | slice) -> "Nearest | NearestRows":
        if isinstance(index, slice):
            return NearestRows(self.reached.at(index), self._keys, self._captions)
        node, facility = self._keys.of([self.reached.node[index], self.reached.facility[index]])
        return Nearest(node, facility, float(self.reached.distance[index]))

    def __iter__(self) -> Iterator[Nearest]:
        return chain.from_iterable(map(self._rows_from, range(0, len(self), _ROWS_AT_A_TIME)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | NearestRows):
            return NotImplemented
        return list(self) == list(other)

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        shown = [repr(row) for row in self[:_MOST_ROWS_SHOWN]]
        if len(self) > len(shown):
            shown.append(f"... and {len(self) - len(shown):,} more")
        return f"[{', '.join(shown)}]"

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def _rows_from(self, start: int) -> Iterator[Nearest]:
        fields = zip(*self[start : start + _ROWS_AT_A_TIME].columns(), strict=True)
        return map(tuple.__new__, repeat(Nearest), fields)  # quicker than calling `Nearest`
