"""What an operation is made of."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Protocol

from pydantic import BaseModel, ConfigDict, Field, StrictInt, StrictStr
from pydantic.alias_generators import to_camel

from neo4j_frp.errors import InputError

MOST_ROWS = 100_000  # in one answer to a remote caller
MOST_FAILURES = 100_000

NodeKey = StrictInt | StrictStr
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

    def check_rows(self, rows: float, fix: str) -> None:
        """Refuse an answer that is too large to send."""
        if self.is_remote and rows > MOST_ROWS:
            raise InputError(
                f"That is about {rows:,.0f} rows, and an answer takes up to {MOST_ROWS:,}. {fix}"
            )


class PairRequest(Request):
    source: NodeKey
    target: NodeKey


class Result(Protocol):
    def body(self) -> Body:
        """The answer over HTTP, from which the plugin makes Cypher's rows."""


@dataclass(frozen=True, kw_only=True)
class Operation:
    """All that the service needs to know of an operation."""

    name: str  # the route is POST /name
    summary: str  # for the service's own page of routes
    request: type[Request]
    response: type[Body]
    run: Callable[[Any, Any], Result]  # takes a live network, and a request of the type above
    writes: bool = False  # if so, it runs as a job, whose result is the response
    may_be_stale: bool = False  # whether it takes maxStaleness
    not_from_cypher: tuple[str, ...] = ()  # fields of the request that are no keys of the procedure's config


def finite(value: float) -> float | None:
    """JSON has no infinity."""
    return value if value < math.inf else None
