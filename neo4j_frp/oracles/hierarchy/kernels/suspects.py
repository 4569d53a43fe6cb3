"""Which shortcuts a query's failures may have made heavier.

The inner nodes of a shortcut's path are all descendants of its lower end. So it can hold a failed edge only
if its lower end is that edge's lower end or an ancestor of it, and a failed node likewise. Such nodes are
*suspect*, and so are the shortcuts whose lower end they are. Every other shortcut keeps its stored weight.
"""

from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE
from neo4j_frp.kernels.jit import inline
from neo4j_frp.oracles.hierarchy.kernels.structure import Topology, arc_of

States: TypeAlias = NDArray[np.uint8]  # rank -> one of the following; all CLEAR between queries
CLEAR: Final = 0
SUSPECT: Final = 1
FAILED: Final = 2  # a failed node, which is suspect too


@inline
def mark_suspects(topology: Topology, states: States, rank: int) -> None:
    """Mark a node and its ancestors. Those above a marked one are marked already."""
    while rank != NONE and states[rank] == CLEAR:
        states[rank] = SUSPECT
        rank = topology.parent[rank]


@inline
def clear_suspects(topology: Topology, states: States, rank: int) -> None:
    """Undo `mark_suspects`."""
    while rank != NONE and states[rank] != CLEAR:
        states[rank] = CLEAR
        rank = topology.parent[rank]


@inline
def is_suspect(topology: Topology, states: States, shortcut: int) -> bool:
    return bool(states[topology.lower[arc_of(shortcut)]] != CLEAR)
