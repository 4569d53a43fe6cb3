"""What an engine hands to a table: a route, the distance without each part of it, and so on recursively."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids, Ints

NOTHING = np.empty(0, np.uint32)


@dataclass
class Answers:
    """For one set of failures. A *place* is the position in `failing` of one more.

    A set is filed under its members in the order that routes meet them. So each is held once, and a length
    is NaN where its failure would have been met earlier.
    """

    edges: Ids  # a shortest route
    failing: Ids  # its edges, or the nodes between its ends
    lengths: Floats  # place -> distance without that too
    path: Callable[[int], Ids]  # place with a finite length -> the edges from source to target
    scanned: int = 0  # arcs that the `trees` engine had to search
    below: dict[int, "Answers"] = field(default_factory=dict)  # place -> the answers without that too

    @cached_property
    def places(self) -> dict[int, int]:
        return dict(zip(self.failing.tolist(), range(len(self.failing)), strict=True))

    @property
    def held(self) -> Ints:
        """The places that have a row."""
        places: Ints = (self.lengths == self.lengths).nonzero()[0]
        return places

    @property
    def row_count(self) -> int:
        return len(self.held)

    @property
    def survivable(self) -> list[int]:
        places: list[int] = (self.lengths < np.inf).nonzero()[0].tolist()
        return places
