"""What an engine hands to a table: a route, and the distance without each part of it.

For several failures, answers form a tree. Below each part of the route are the answers for the detour round
that part, and so on, one level for each failure.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ids, Ints

NOTHING = np.empty(0, np.uint32)  # no edges, or no nodes


@dataclass
class Answers:
    """The best route under one set of failures, and what each further failure on that route costs.

    A *place* is an index into `failing`, and so names one further failure.

    A set of failures is stored once, under its members in the order in which routes meet them. A length is
    NaN where the same set is stored elsewhere, because an earlier route meets that failure first.
    """

    edges: Ids  # a shortest route
    failing: Ids  # what may fail on it: its edges, or the nodes between its ends
    lengths: Floats  # place -> the distance when that fails too; infinite when that cuts the target off
    path: Callable[[int], Ids]  # place with a finite length -> the edges from source to target
    scanned: int = 0  # arcs that the `trees` engine had to search
    below: dict[int, "Answers"] = field(default_factory=dict)  # place -> the answers when that fails too

    @cached_property
    def place_of(self) -> dict[int, int]:
        """The place of each edge (or node) in `failing`."""
        return dict(zip(self.failing.tolist(), range(len(self.failing)), strict=True))

    @property
    def places_with_rows(self) -> Ints:
        """The places whose length is not NaN."""
        places: Ints = (self.lengths <= np.inf).nonzero()[0]  # every comparison with NaN is false
        return places

    @property
    def places_with_detours(self) -> list[int]:
        """The places whose length is finite."""
        places: list[int] = (self.lengths < np.inf).nonzero()[0].tolist()
        return places

    @property
    def row_count(self) -> int:
        """How many rows these answers make, without those below them."""
        return len(self.places_with_rows)
