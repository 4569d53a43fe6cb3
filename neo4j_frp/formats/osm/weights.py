"""The weights that a profile offers: seconds, unless the user asks for metres or for none."""

from typing import Literal, TypeAlias

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.graph.details import LENGTH, TRAVEL_TIME
from neo4j_frp.kernels.csr import Floats

_Weight: TypeAlias = str | Literal[False] | None  # the argument of `read_graph`


def check_weight(file: File, weight: _Weight) -> None:
    if weight not in (None, False, TRAVEL_TIME, LENGTH):
        raise InputError(
            f"With a profile, {file.name} has no weight {short_repr(weight)}. Choose {TRAVEL_TIME} for "
            f"seconds, or {LENGTH} for metres."
        )


def chosen_weights(weight: _Weight, *, seconds: Floats, metres: Floats) -> Floats | None:
    if weight is False:
        return None
    return metres if weight == LENGTH else seconds


def in_unit(weight: _Weight) -> str:
    """Words to follow a count of edges."""
    if weight is False:
        return ""
    return ", in metres" if weight == LENGTH else ", in seconds"
