"""The options of `replacement_paths`."""

from typing import Literal, NamedTuple

from pydantic import Field, StrictInt

from neo4j_frp.graph import Key
from neo4j_frp.oracles.options import EngineOptions


class TableOptions(EngineOptions):
    """The keyword options of `replacement_paths`, checked. An engine ignores those that it has no use for.

    Attributes:
        seed: Fixes the random choices of `weimann-yuster`.
        memory_limit: The most bytes that the table and its engine may need.
        error_probability: For `weimann-yuster`, the chance that a row's distance is too high.
        alpha: For `weimann-yuster`, its trade-off between size and speed.
        interval_size: For `interval`, how many nodes of the route make one interval.
    """

    interval_size: StrictInt | None = Field(default=None, ge=2)


class TableSpec(NamedTuple):
    """Which table is wanted: the arguments of `replacement_paths`, without the graph."""

    source: Key
    target: Key
    faults: int = 1
    fail: Literal["edges", "nodes"] = "edges"
    engine: str = "auto"
    options: TableOptions = TableOptions()
