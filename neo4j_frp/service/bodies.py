"""What goes over HTTP besides the operations' own requests and responses."""

from typing import Any, Literal, cast

from pydantic import Field, PrivateAttr, StrictFloat, StrictInt, StrictStr, create_model, model_validator

from neo4j_frp.database.network import NO_SCENARIO_IS_STORED
from neo4j_frp.errors import InputError
from neo4j_frp.operations.operation import MOST_FAILURES, Body, FailuresRequest, NodeKey, Operation, Request
from neo4j_frp.service.cypher_config import with_config_unpacked


class FeedPosition(Body):
    """For the plugin: the change feed's position when the call began."""

    epoch: str
    position: int


class Envelope(Request):
    """Which oracle is meant."""

    is_remote = True

    oracle: str
    database: str | None = Field(default=None, description="By default, the service's own.")
    feed: FeedPosition | None = None


class ReadEnvelope(Envelope):
    weights: list[tuple[StrictStr | tuple[NodeKey, NodeKey], StrictFloat | StrictInt]] = Field(
        default=[],
        max_length=MOST_FAILURES,
        description="Lists of a relationship, named as a failed one is, and the weight to suppose for it.",
    )


class StreamEnvelope(ReadEnvelope):
    _in_parts: bool = PrivateAttr(default=False)

    @property
    def in_parts(self) -> bool:
        return self._in_parts

    def ask_for_parts(self) -> None:
        self._in_parts = True


class StaleEnvelope(ReadEnvelope):
    max_staleness: float | None = Field(
        default=None,
        ge=0,
        strict=True,
        description="Improvements of so many seconds ago may be missed. By default, the service's own.",
    )


class JobEnvelope(Envelope):
    relay: bool = Field(default=False, description="For the plugin: hand each write to the caller to run.")

    @model_validator(mode="after")
    def _refuse_failures(self) -> "JobEnvelope":
        """A write's request has their fields if it extends that of a reading operation."""
        if isinstance(self, FailuresRequest) and (self.failed_edges or self.failed_nodes):
            raise InputError(NO_SCENARIO_IS_STORED)
        return self


class Build(JobEnvelope):
    config: dict[str, Any] = Field(default={}, description="The projection's fields, `engine`, and options.")


class Next(Body):
    rows: list[dict[str, Any]] | None = Field(default=None, description="Of the last statement.")
    abandon: bool = Field(default=False, description="Stop the job.")


class Job(Body):
    id: str
    state: Literal["running", "done", "failed"]
    result: Any = None
    error: str | None = None
    statement: dict[str, Any] | None = Field(default=None, description="For a relaying caller to run.")


class Problem(Body):
    error: str


def request_body(operation: Operation) -> type[Envelope]:
    """The operation's request and the envelope's fields, side by side in one model."""
    envelope: type[Envelope] = ReadEnvelope
    if operation.writes:
        envelope = JobEnvelope
    elif operation.streams:
        envelope = StreamEnvelope
    elif operation.may_be_stale:
        envelope = StaleEnvelope

    unpacking: Any = model_validator(mode="before")(with_config_unpacked(operation))
    name = operation.name.title().replace("-", "") + "Request"
    bases = (operation.request, envelope)
    return cast(type[Envelope], create_model(name, __base__=bases, __validators__={"unpack": unpacking}))
