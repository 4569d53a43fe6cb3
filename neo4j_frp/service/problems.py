"""The status and the text with which the service answers an error, over HTTP and on a channel alike."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from starlette.responses import JSONResponse

from neo4j_frp.errors import DatabaseError, FrpError, InputError, NotFoundError, short_repr
from neo4j_frp.service.jobs import Busy

_STATUSES = {NotFoundError: 404, InputError: 422, Busy: 429, DatabaseError: 503}  # a subclass comes first


class Problem(NamedTuple):
    status: int
    message: str

    def response(self) -> JSONResponse:
        headers = {}
        if self.status == 401:
            headers["WWW-Authenticate"] = "Bearer"
        elif self.status == 429:
            headers["Retry-After"] = "1"
        return JSONResponse({"error": self.message}, self.status, headers)


TOO_LATE = Problem(504, "The work was stopped, as its time was up. Ask for less, or raise Frp-Timeout.")


def problem_of(error: FrpError) -> Problem:
    for kind, status in _STATUSES.items():
        if isinstance(error, kind):
            return Problem(status, str(error))
    return Problem(500, str(error))


def invalid_body(complaint: Mapping[str, Any], place: Sequence[int | str]) -> Problem:
    """For one of pydantic's complaints. `place` leads from the body to the value that it is about."""
    cause = complaint.get("ctx", {}).get("error")
    if isinstance(cause, InputError):  # worded by us already
        return Problem(422, str(cause))
    field_names = [part for part in place if isinstance(part, str)]
    where = field_names[0] if field_names else "body"
    return Problem(422, f"Cannot use {short_repr(where)}: {complaint['msg']}.")
