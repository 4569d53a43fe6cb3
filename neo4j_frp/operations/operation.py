"""What an operation is made of."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Protocol

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictInt, StrictStr, field_validator
from pydantic.alias_generators import to_camel
from pydantic.json_schema import SkipJsonSchema

from neo4j_frp.errors import InputError
from neo4j_frp.graph import Key
from neo4j_frp.graph.whole import as_integer_if_whole

MOST_ROWS = 100_000  # in one answer to a remote caller
MOST_FAILURES = 100_000
ROWS_A_PART = 10_000  # of an answer that streams to Cypher

# How the plugin names a node if no label tells it from another with the same key. The live network reads it.
_NodeById = Annotated[dict[Literal["$id", "key"], Any], Field(min_length=2)]
_WholeFloat = Annotated[StrictInt, BeforeValidator(as_integer_if_whole)]

if TYPE_CHECKING:
    NodeKey = Key  # an operation hands a node's name to the network, and never looks inside
else:
    NodeKey = StrictInt | StrictStr | SkipJsonSchema[_WholeFloat] | SkipJsonSchema[_NodeById]
FailedEdges = Annotated[
    list[StrictStr | tuple[NodeKey, NodeKey]],
    Field(max_length=MOST_FAILURES, description="Element ids, or pairs of a source and a target key."),
]
FailedNodes = Annotated[list[NodeKey], Field(max_length=MOST_FAILURES)]


class Body(BaseModel):
    """What goes over HTTP. Names are in camel case, as in Cypher, and a distance is null when cut off."""

    model_config = ConfigDict(alias_generator=to_camel, populate_by_name=True, extra="forbid")


class Request(Body):
    """Its fields are all that a caller over HTTP or from Cypher may set, and their bounds are for those.

    The command has parsed its flags already, and the library checks their values. So it makes a request with
    `model_construct`, which skips the bounds.
    """

    is_remote: ClassVar[bool] = False  # the service's subclasses set it

    @field_validator("*", mode="before")
    @classmethod
    def _whole_floats_are_integers(cls, value: Any) -> Any:
        return as_integer_if_whole(value)

    @property
    def in_parts(self) -> bool:
        """Whether the answer streams to Cypher, and so may have any size."""
        return False

    def check_rows(self, rows: float, fix: str) -> None:
        """Refuse an answer that is too large to send."""
        if self.is_remote and not self.in_parts and rows > MOST_ROWS:
            raise InputError(
                f"That is about {rows:,.0f} rows, and an answer takes up to {MOST_ROWS:,}. {fix}"
            )


class FailuresRequest(Request):
    """Its operation begins with `network.without(request.failed_edges, request.failed_nodes)`."""

    failed_edges: FailedEdges = Field(default=[])
    failed_nodes: FailedNodes = Field(default=[])


class PairRequest(FailuresRequest):
    source: NodeKey
    target: NodeKey


class Result(Protocol):
    def body(self) -> Body:
        """The answer over HTTP, from which the plugin makes Cypher's rows."""


class StreamedResult(Result, Protocol):
    def parts(self) -> Iterator[Body]:
        """The answer for the plugin, in one or more parts of up to about `ROWS_A_PART` rows.

        Each is made when Cypher wants it, perhaps minutes later and on another thread. So it must come from
        what the result holds, or from a frozen network.
        """


@dataclass(frozen=True, kw_only=True)
class Operation:
    """All that the service needs to know of an operation."""

    name: str  # the route is POST /name
    summary: str  # for the service's own page of routes
    request: type[Request]
    response: type[Body]
    run: Callable[[Any, Any], Result]  # takes a live network, and a request of the type above
    writes: bool = False  # if so, it runs as a job, whose result is the response
    streams: bool = False  # if so, `run` returns a `StreamedResult`
    may_be_stale: bool = False  # whether it takes maxStaleness
    not_from_cypher: tuple[str, ...] = ()  # fields of the request that are no keys of the procedure's config


def part_slices(row_count: int) -> Iterator[slice]:
    """The rows of each part of an answer. One without rows has a part too."""
    for start in range(0, max(1, row_count), ROWS_A_PART):
        yield slice(start, start + ROWS_A_PART)


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if value < math.inf else None
