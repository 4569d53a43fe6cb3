"""The options of `build_oracle`, checked. Its docstring says what each means."""

from typing import Any, Literal

import numpy as np
from pydantic import ByteSize, Field, StrictInt, StrictStr, field_validator

from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.settings import Settings

MOST_FAULTS = 1000  # the most failures that an engine prepares for; a lookup takes any number


class EngineOptions(Settings):
    """The options that oracles and tables share. An engine ignores those that it has no use for.

    Attributes:
        seed: Fixes an engine's random choices.
        memory_limit: The most bytes that the engine may need.
        error_probability: For `weimann-yuster`, the chance that an answer is too high.
        alpha: For `weimann-yuster`, the trade between size and speed.
    """

    seed: int | None = Field(default=None, ge=0)
    memory_limit: ByteSize | None = None
    error_probability: float | None = Field(default=None, ge=1e-100, lt=1)
    alpha: float | None = Field(default=None, gt=0, le=1)


class OracleOptions(EngineOptions):
    """What an oracle should be fast at. No option narrows what it answers.

    Each is `None` unless it was given. Those of `EngineOptions` come besides these.

    Attributes:
        sources: The keys of the nodes that queries are expected to start from.
        faults: How many failures a query is expected to have.
        fail: Whether `"edges"` or `"nodes"` are expected to fail.
        variant: For `weimann-yuster`, what is kept of each subgraph.
    """

    sources: tuple[StrictInt | StrictStr, ...] | None = None
    faults: int | None = Field(default=None, ge=0, le=MOST_FAULTS)
    fail: Literal["edges", "nodes"] | None = None
    variant: Literal["distances", "yuster-zwick"] | None = None

    @field_validator("sources", mode="before")
    @classmethod
    def _plain_keys(cls, keys: Any) -> Any:
        """Accept any collection of keys, and numpy's numbers and text among them."""
        if keys is None:
            return None
        return [key.item() if isinstance(key, np.generic) else key for key in as_column(keys, "sources")]
