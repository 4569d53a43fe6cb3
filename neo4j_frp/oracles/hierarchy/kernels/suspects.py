"""Which shortcuts a query's failures may have made heavier.

The inner nodes of a triangle's path are its middle and descendants of that. So it can hold a failed edge only
if its middle is that edge's lower end or an ancestor of it, and a failed node likewise. Such nodes are
*suspect*. A shortcut is *intact*, and keeps its stored weight, if the middle of its stored triangle is not
suspect, or if it stands for an edge and no failed edge has the same lower end.
"""

from typing import Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from neo4j_frp.kernels.csr import NONE
from neo4j_frp.kernels.jit import inline
from neo4j_frp.oracles.hierarchy.kernels.structure import Layout, Metric

States: TypeAlias = NDArray[np.uint8]  # rank -> one of the following; all CLEAR between queries
CLEAR: Final = 0
SUSPECT: Final = 1
AT_FAILED_EDGE: Final = 2  # the lower end of one; it is suspect too
FAILED: Final = 3  # a failed node; likewise


@inline
def mark_suspects(layout: Layout, states: States, rank: int, state: int) -> None:
    """Give a node its state, and mark its ancestors. Those above a marked one are marked already."""
    states[rank] = max(states[rank], state)
    rank = layout.nodes[rank].parent
    while rank != NONE and states[rank] == CLEAR:
        states[rank] = SUSPECT
        rank = layout.nodes[rank].parent


@inline
def clear_suspects(layout: Layout, states: States, rank: int) -> None:
    """Undo `mark_suspects`."""
    while rank != NONE and states[rank] != CLEAR:
        states[rank] = CLEAR
        rank = layout.nodes[rank].parent


@inline
def is_intact(metric: Metric, states: States, shortcut: int) -> bool:
    choice = metric.choice[shortcut]
    most_harmless = SUSPECT if choice.second_half == NONE else CLEAR
    return bool(states[choice.middle] <= most_harmless)
