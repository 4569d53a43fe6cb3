"""A matrix of distances, as the front doors need it."""

from typing import NamedTuple

from neo4j_frp.kernels.csr import Floats, Ints

NO_ID = -1  # of a node that a projection's query leaves out


class Matrix(NamedTuple):
    distances: Floats  # [source, target]; infinite when cut off
    source_ids: Ints  # the numbers by which the plugin finds the nodes
    target_ids: Ints
