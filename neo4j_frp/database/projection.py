"""Which part of the database is the graph."""

import math
from typing import Any, Self

from pydantic import ConfigDict, Field, JsonValue, StrictFloat, StrictInt, field_validator, model_validator

from neo4j_frp.database.names import check_label, check_name
from neo4j_frp.graph.settings import Settings


class Projection(Settings):
    """The nodes and relationships to route over, chosen by label and type or by a query.

    >>> roads = Projection(label="Junction", key="id", type=["ROAD", "FERRY"], weight="length")
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    label: str | tuple[str, ...] | None = None
    """Nodes with any of these labels; without any, all nodes."""
    key: str = "id"
    """The node property that names a node: a unique integer or text."""
    type: str | tuple[str, ...] | None = None
    """Relationships of any of these types between those nodes; without any, of all types."""
    weight: str | None = None
    """The relationship property that holds the cost; without one, each costs 1."""
    directed: bool = True
    default_weight: StrictInt | StrictFloat | None = None
    """Stands in for a missing, NaN or non-numeric weight, which is otherwise refused."""
    failed_property: str = "failed"
    """A node or relationship is closed while this property is `true`."""
    relationship_key: str | None = None
    """The property that tells parallel relationships of one type apart."""
    query: str | None = None
    """In place of label, type and weight: read-only Cypher that returns a `relationship`, its end
    nodes as `source` and `target` in the direction of travel, and optionally a `weight`."""
    parameters: dict[str, JsonValue] = Field(default_factory=dict)
    """Values for the `$parameters` of `query`."""

    @property
    def labels(self) -> tuple[str, ...]:
        return _as_tuple(self.label)

    @property
    def types(self) -> tuple[str, ...]:
        return _as_tuple(self.type)

    @field_validator("label", "type", "key", "weight", "failed_property", "relationship_key")
    @classmethod
    def _usable_names(cls, value: Any) -> Any:
        if value == ():
            raise ValueError("Give at least one name, or leave it out to take all")
        for name in _as_tuple(value):
            check_name(name)
        return value

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        for label in self.labels:
            check_label(label)
        if self.query is not None and (self.label or self.type or self.weight):
            raise ValueError("A query chooses its own labels, types and weight. Leave those options out")
        if self.parameters and self.query is None:
            raise ValueError("Only a query takes parameters. Give one, or leave them out")
        if self.default_weight is not None:
            if not self.default_weight > -math.inf:
                raise ValueError("default_weight must be a number, or infinity for closed")
            if self.weight is None and self.query is None:
                raise ValueError("default_weight fills gaps in a weight property. Name that with weight")
        return self


def _as_tuple(names: str | tuple[str, ...] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names or ()
