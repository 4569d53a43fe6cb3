"""The checks on the options of `coverage`, whose docstring says what each one means."""

import math
from typing import Literal

import numpy as np
from pydantic import Field, StrictBool, StrictFloat, StrictInt, field_validator

from neo4j_frp.graph.settings import Settings


class CoverageOptions(Settings):
    """The plain values among the options of `coverage`. A bad one raises `InputError`."""

    max_cost: StrictFloat | None = Field(default=None, ge=-math.inf)  # refuses only NaN
    inbound: StrictBool = False
    fail: Literal["edges", "nodes"] = "edges"
    top: StrictInt | None = Field(default=None, ge=0)

    @field_validator("*", mode="before")
    @classmethod
    def _without_numpy(cls, value: object) -> object:
        return value.item() if isinstance(value, np.generic) else value

    @property
    def limit(self) -> float:
        return math.inf if self.max_cost is None else self.max_cost
