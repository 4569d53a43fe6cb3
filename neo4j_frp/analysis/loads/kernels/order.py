"""Put nodes in an order in which near ones come together."""

from typing import Any

import numpy as np

from neo4j_frp.analysis.loads.kernels.routing import Links
from neo4j_frp.kernels.csr import NONE, Ids, Ints
from neo4j_frp.kernels.jit import inline, kernel


@kernel
def near_ones_together(links: Links, lightest_first: Ints) -> Ids:
    """Each node starts as a list of its own. Each link, from the lightest up, joins the lists of its ends."""
    node_count = len(links.out.first_out) - 1
    towards_first = np.arange(node_count)  # node -> an earlier one in its list; the first has itself
    last = np.arange(node_count)  # a list's first node -> its last
    following = np.full(node_count, NONE, np.int64)
    for link in lightest_first:
        front = _first_in_list(towards_first, np.int64(links.tail[link]))
        back = _first_in_list(towards_first, np.int64(links.head[link]))
        if front != back:
            following[last[front]] = back
            last[front] = last[back]
            towards_first[back] = front

    order = np.empty(node_count, np.uint32)
    place = 0
    for first in range(node_count):
        node = first if towards_first[first] == first else NONE
        while node != NONE:
            order[place] = node
            place += 1
            node = following[node]
    return order


@inline
def _first_in_list(towards_first: Ints, node: Any) -> Any:
    while towards_first[node] != node:
        towards_first[node] = towards_first[towards_first[node]]  # halves the way for the next time
        node = towards_first[node]
    return node
