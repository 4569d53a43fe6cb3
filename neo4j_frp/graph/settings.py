"""The base of all settings that users pass."""

from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from neo4j_frp.errors import InputError, brief, suggest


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
                message = f"There is no option {brief(name)}.{suggest(str(name), type(self).model_fields)}"
            else:
                reason = problem["msg"].removeprefix("Value error, ").rstrip(".")
                message = f"Cannot use {name}={brief(values.get(name))}. {reason}." if name else f"{reason}."
            raise InputError(message) from None
