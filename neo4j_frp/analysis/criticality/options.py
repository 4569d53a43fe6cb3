"""The checks on the options of `criticality`, whose docstring says what each one means."""

from typing import Literal

from pydantic import Field, StrictInt

from neo4j_frp.graph.settings import Settings


class CriticalityOptions(Settings):
    """The plain values among the options of `criticality`. A bad one raises `InputError`.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`.
        faults: 1 for single failures, or 2 for the worst sets of one or two.
        top: The most rows to return.
        sample: How many origins to estimate all pairs from, when no demand is given.
        seed: The seed with which those origins are drawn.
    """

    fail: Literal["edges", "nodes"] = "edges"
    faults: StrictInt = Field(default=1, ge=1, le=2)
    top: StrictInt | None = Field(default=None, ge=0)
    sample: StrictInt | None = Field(default=None, ge=1)
    seed: StrictInt | None = Field(default=None, ge=0)
