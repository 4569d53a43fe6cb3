"""The options of `replacement_paths`."""

from pydantic import Field, StrictInt

from neo4j_frp.oracles.options import EngineOptions


class TableOptions(EngineOptions):
    interval_size: StrictInt | None = Field(default=None, ge=2)
