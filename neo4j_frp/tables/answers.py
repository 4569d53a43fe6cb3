"""What a one-failure engine hands to a table."""

from collections.abc import Callable
from typing import NamedTuple

from neo4j_frp.kernels.csr import Ids


class Answers(NamedTuple):
    """A *place* is the position on the route of the edge or node that fails."""

    nodes: Ids  # the route
    edges: Ids
    lengths: dict[int, float]  # place -> distance without it, in route order
    path: Callable[[int], Ids]  # place with a finite length -> the edges from source to target
    searches: int = 0  # how many failures the `trees` engine had to search for
