"""Refuse a graph or a list that is too large, before it takes all memory."""

from neo4j_frp.environment import memory_size
from neo4j_frp.errors import InputError, in_bytes

MAX_SIZE = 2**30  # kernels pack an arc and one more bit into 32 bits

_BYTES_AN_ITEM = 100  # of a node, an edge or a query, with the arrays that are made from it
# Finding the size of memory takes a system call and a file, so small inputs skip it.
_SMALL_GRAPH = 10**6  # nodes or edges
_SMALL_LIST = 2**20  # items


def check_graph_size(node_count: int, edge_count: int) -> None:
    """Raise `InputError` if such a graph is too large for the kernels, or to be made in this memory."""
    size = max(node_count, edge_count)
    if size >= MAX_SIZE:
        raise InputError("A graph holds fewer than 2^30 nodes and 2^30 edges. Use a part of this one.")
    if size <= _SMALL_GRAPH:
        return
    needed = size * _BYTES_AN_ITEM
    memory = memory_size()
    if needed > memory:
        raise InputError(
            f"This graph needs about {in_bytes(needed)}, and there are {in_bytes(memory)} of memory. Use "
            "a part of it, or a larger machine."
        )


def check_list_size(count: int, name: str) -> None:
    """Raise `InputError` if so many items would not fit in memory. `name` starts the message."""
    if count <= _SMALL_LIST:
        return
    memory = memory_size()
    if count * _BYTES_AN_ITEM > memory:
        raise InputError(f"{name} has too many items for {in_bytes(memory)} of memory. Pass fewer at a time.")
