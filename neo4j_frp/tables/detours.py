"""What a one-failure engine hands to a table."""

from typing import NamedTuple

from neo4j_frp.kernels.csr import Ids


class Detour(NamedTuple):
    """The part of a replacement path that is off the route. Neighbouring failures often share one."""

    leaves: int  # place on the route
    rejoins: int
    edges: Ids
    weight: float


class Detours(NamedTuple):
    nodes: Ids  # the route
    edges: Ids
    by_place: dict[int, Detour | None]  # place of the failed edge or node -> its detour; None when cut off
    searches: int  # how many failures needed a search of their own
