"""What is asked of `link_loads` besides the demand, for those who pass it on to a file or to the database."""

from dataclasses import dataclass
from typing import Any, Literal

from neo4j_frp.errors import InputError


@dataclass(frozen=True, kw_only=True)
class LoadsOptions:
    """Only how they go together is checked here. `link_loads` checks each value."""

    capacity: str | float | None = None  # a property's name, or one number for all edges
    fail: Literal["edges", "nodes"] = "edges"
    groups: Any = None  # names with their edges, or the name of the property that holds them
    both_directions: bool = False  # all edges between two nodes fail together

    def __post_init__(self) -> None:
        if (self.fail == "nodes") + (self.groups is not None) + bool(self.both_directions) > 1:
            raise InputError("What fails is nodes, or groups, or both directions of each link. Choose one.")

    @property
    def failures(self) -> Literal["edges", "nodes", "groups", "bothDirections"]:
        """What fails, in one word."""
        if self.both_directions:
            return "bothDirections"
        return self.fail if self.groups is None else "groups"
