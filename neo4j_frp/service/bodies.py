"""What goes over HTTP. Names are as in Cypher, and a distance is null when cut off."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictInt, StrictStr
from pydantic.alias_generators import to_camel

MOST_QUERIES = 100_000
MOST_FAILURES = 100_000

Key = StrictInt | StrictStr
Edges = Annotated[
    list[StrictStr | tuple[Key, Key]],
    Field(max_length=MOST_FAILURES, description="Element ids, or pairs of a source and a target key."),
]
Nodes = Annotated[list[Key], Field(max_length=MOST_FAILURES)]


class Body(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True, extra="forbid")


class Seen(Body):
    """For the plugin: the change feed's position when the call began."""

    epoch: str
    position: int


class Request(Body):
    oracle: str
    database: str | None = Field(default=None, description="By default, the service's own.")
    feed: Seen | None = None


class Lookup(Request):
    source: Key
    target: Key
    failed_edges: Edges = []
    failed_nodes: Nodes = []


class Batch(Request):
    """Query i leads from `sources[i]` to `targets[i]`, with its own lists of failures."""

    sources: list[Key] = Field(max_length=MOST_QUERIES)
    targets: list[Key] = Field(max_length=MOST_QUERIES)
    failed_edges: list[Edges] | None = None
    failed_nodes: list[Nodes] | None = None


class TableRequest(Request):
    source: Key
    target: Key
    faults: StrictInt = 1
    fail: Literal["edges", "nodes"] = "edges"
    engine: str = "auto"
    memory_limit: int | str | None = None
    interval_size: int | None = None
    error_probability: float | None = None
    alpha: float | None = None
    seed: int | None = None


class Change(Request):
    relay: bool = Field(default=False, description="For the plugin: hand each write to the caller to run.")


class Write(TableRequest, Change):
    prefix: str = "frp"


class Build(Change):
    config: dict[str, Any] = Field(default={}, description="The projection's fields, `engine`, and options.")


class Next(Body):
    rows: list[dict[str, Any]] | None = Field(default=None, description="Of the last statement.")
    abandon: bool = False


class Distance(Body):
    reachable: bool
    distance: float | None


class Route(Distance):
    nodes: list[int | str]
    edges: list[str]
    costs: list[float] = Field(description="The distance to each node.")


class Distances(Body):
    distances: list[float | None]


class Detour(Body):
    """The route's edges before the place `leaves`, these, and the route's from the place `rejoins` on."""

    leaves: int
    edges: list[str]
    rejoins: int


class Row(Distance):
    index: int = Field(description="The first failure's place on the route.")
    failed: list[int | str]
    delta: float | None
    detour: Detour | None


class Table(Route):
    faults: int
    fail: str
    engine: str
    rows: list[Row]


class Job(Body):
    id: str
    state: Literal["running", "done", "failed"]
    result: Any = None
    error: str | None = None
    statement: dict[str, Any] | None = Field(default=None, description="For a relaying caller to run.")


class Problem(Body):
    error: str
