"""Remove stored routes from the database."""

from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import Field, StrictBool, model_validator

from neo4j_frp.errors import InputError
from neo4j_frp.operations.operation import Body, Operation, Request

if TYPE_CHECKING:
    from neo4j_frp.database.network import LiveNetwork


class RemoveRoutesRequest(Request):
    names: list[Any] | None = Field(default=None, description="A name that is not stored is passed over.")
    all: StrictBool = Field(default=False, description="In place of `names`: every route under the prefix.")
    prefix: str = "frp"

    @model_validator(mode="after")
    def _say_which(self) -> "RemoveRoutesRequest":
        """A list that is null by mistake must not remove everything."""
        if self.all == (self.names is not None):
            raise InputError("Say which routes to remove: give either a list as names, or all: true.")
        return self


class RemovedRoutes(Body):
    prefix: str
    routes_removed: int


class RemoveRoutesResult(NamedTuple):
    prefix: str
    removed: int

    def body(self) -> RemovedRoutes:
        return RemovedRoutes(prefix=self.prefix, routes_removed=self.removed)


def run(network: "LiveNetwork", request: RemoveRoutesRequest) -> RemoveRoutesResult:
    return RemoveRoutesResult(request.prefix, network.remove_routes(request.names, prefix=request.prefix))


OPERATION = Operation(
    name="remove-routes",
    summary="Remove some stored routes, or all under a prefix.",
    request=RemoveRoutesRequest,
    response=RemovedRoutes,
    run=run,
    writes=True,
)
