"""Check the options that users pass, and report a mistake in them as a one-line `InputError`."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from neo4j_frp.errors import InputError, short_repr, suggest

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")


class Settings(BaseModel):
    """The base of all sets of options: immutable named values, which pydantic checks."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _first_mistake(error, values, options=type(self).model_fields) from None


def refuses_unknown_options(function: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Make a misspelt keyword an `InputError` that suggests the right one, and not a `TypeError`."""
    parameters = inspect.signature(function).parameters
    options = [name for name, each in parameters.items() if each.kind == each.KEYWORD_ONLY]

    @functools.wraps(function)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Returned:
        for name in keywords:
            if name not in parameters:
                raise _unknown_option(name, options)
        return function(*arguments, **keywords)

    return checked


def _first_mistake(error: ValidationError, values: Mapping[str, Any], options: Iterable[str]) -> InputError:
    """Word the first of the problems that pydantic found in `values`."""
    problem = error.errors()[0]
    reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
    if not problem["loc"]:  # it is about several options together
        return InputError(f"{reason}.")
    name = str(problem["loc"][0])
    if problem["type"] == "extra_forbidden":
        return _unknown_option(name, options)
    return InputError(f"Cannot use {name}={short_repr(values.get(name))}. {reason}.")


def _unknown_option(name: str, options: Iterable[str]) -> InputError:
    return InputError(f"There is no option {short_repr(name)}.{suggest(name, options)}")
