"""The options of `build_oracle`."""

from typing import Any, Literal

import numpy as np
from pydantic import ByteSize, Field, StrictInt, StrictStr, field_validator

from neo4j_frp.graph.columns import as_column
from neo4j_frp.graph.settings import Settings

MOST_FAULTS = 1000  # to prepare for; a lookup takes any number


class EngineOptions(Settings):
    """Those that tables take too. An engine ignores what it has no use for."""

    seed: int | None = Field(default=None, ge=0)
    memory_limit: ByteSize | None = None
    error_probability: float | None = Field(default=None, ge=1e-100, lt=1)
    alpha: float | None = Field(default=None, gt=0, le=1)


class OracleOptions(EngineOptions):
    """What an oracle should be fast at. No option narrows what it answers."""

    sources: tuple[StrictInt | StrictStr, ...] | None = None
    faults: int | None = Field(default=None, ge=0, le=MOST_FAULTS)
    fail: Literal["edges", "nodes"] | None = None
    variant: Literal["distances", "yuster-zwick"] | None = None

    @field_validator("sources", mode="before")
    @classmethod
    def _plain_keys(cls, keys: Any) -> Any:
        if keys is None:
            return None
        return [key.item() if isinstance(key, np.generic) else key for key in as_column(keys, "sources")]
