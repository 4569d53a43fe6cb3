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


class MayBeStale(Request):
    max_staleness: float | None = Field(
        default=None,
        ge=0,
        strict=True,
        description="Improvements of so many seconds ago may be missed. By default, the service's own.",
    )


class Pair(Request):
    source: Key
    target: Key


class Paths(Pair):
    k: StrictInt = Field(default=3, le=1000)
    max_cost: float | None = None
    time_limit: float | None = None


class Sweep(Request):
    demand: list[Any] | None = Field(default=None, description="Lists of a source, a target and a volume.")
    fail: Literal["edges", "nodes"] = "edges"
    faults: StrictInt = 1
    top: StrictInt | None = None
    sample: StrictInt | None = None
    seed: StrictInt | None = None
    group_property: str | None = None
    hit: StrictInt = Field(default=0, ge=0, le=1000, description="The trips to list for each row.")


class Lookup(Pair, MayBeStale):
    failed_edges: Edges = []
    failed_nodes: Nodes = []


class Batch(MayBeStale):
    """Query i leads from `sources[i]` to `targets[i]`, with its own lists of failures."""

    sources: list[Key] = Field(max_length=MOST_QUERIES)
    targets: list[Key] = Field(max_length=MOST_QUERIES)
    failed_edges: list[Edges] | None = None
    failed_nodes: list[Nodes] | None = None


class TableRequest(Pair):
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


class WriteSweep(Sweep, Change):
    prefix: str = "frp"


class Build(Change):
    config: dict[str, Any] = Field(default={}, description="The projection's fields, `engine`, and options.")


class Next(Body):
    rows: list[dict[str, Any]] | None = Field(default=None, description="Of the last statement.")
    abandon: bool = Field(default=False, description="Stop the job.")


class Distance(Body):
    reachable: bool
    distance: float | None


class Route(Distance):
    nodes: list[int | str]
    edges: list[str]
    costs: list[float] = Field(description="The distance to each node.")


class Routes(Body):
    routes: list[Route]


class Price(Body):
    edge: str
    weight: float
    price: float | None
    monopoly: bool


class Prices(Body):
    prices: list[Price]


class Trip(Body):
    source: int | str
    target: int | str
    volume: float
    delta: float | None


class Impact(Body):
    failed: list[int | str]
    node_ids: list[int] | None = Field(default=None, description="Neo4j's numbers for failed nodes.")
    group: str | None
    lost_demand: float
    extra_cost: float
    delayed_demand: float | None
    hit: list[Trip] = []


class Impacts(Body):
    demand: str
    unreachable_demand: float
    rows: list[Impact]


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
