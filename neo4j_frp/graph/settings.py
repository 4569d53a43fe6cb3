"""The base of all settings that users pass."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from neo4j_frp.errors import InputError, short_repr, suggest

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class Settings(BaseModel):
    """Immutable named values, whose mistakes are reported as one-line `InputError`s."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0]) if problem["loc"] else None
            if problem["type"] == "extra_forbidden":
                message = (
                    f"There is no option {short_repr(name)}.{suggest(str(name), type(self).model_fields)}"
                )
            else:
                reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
                message = (
                    f"Cannot use {name}={short_repr(values.get(name))}. {reason}." if name else f"{reason}."
                )
            raise InputError(message) from None


def refuses_unknown_options(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Make a misspelt keyword an `InputError` that suggests the right one, and not a `TypeError`."""
    parameters = inspect.signature(function).parameters
    options = [name for name, each in parameters.items() if each.kind == each.KEYWORD_ONLY]

    @functools.wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for name in keywords:
            if name not in parameters:
                raise InputError(f"There is no option {short_repr(name)}.{suggest(name, options)}")
        return function(*arguments, **keywords)

    return checked
