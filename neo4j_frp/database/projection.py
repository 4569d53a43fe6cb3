"""Which part of the database is the graph."""

import math
from typing import Any, Self

from pydantic import ConfigDict, Field, JsonValue, StrictFloat, StrictInt, field_validator, model_validator

from neo4j_frp.database.names import check_label, check_name
from neo4j_frp.graph.settings import Settings


class Projection(Settings):
    """The part of the database to route over, chosen by labels and types or by a query.

    All arguments are keywords, and can be read back as attributes. Making one does not touch the database.

    Attributes:
        label: Take the nodes with this label, or with any of several. By default, all nodes.
        key: The node property that names a node. It must be a unique integer or text. With `None`, a node's
            key is its element id.
        type: Take the relationships of this type, or of any of several, between those nodes. By default, all.
        weight: The relationship property that holds the cost: a number, a numeral in text, or a duration,
            which counts in seconds. Without one, each relationship costs 1.
        directed: If false, each relationship can be travelled both ways.
        default_weight: Stands in for a weight that is missing or none of those, which is otherwise refused.
        failed_property: A node or relationship is closed while this property is `true` or 1, or text such
            as `"true"` or `"yes"`.
        relationship_key: The property that tells parallel relationships of one type apart.
        query: In place of `label`, `type` and `weight`: read-only Cypher that returns a `relationship`, its
            end nodes as `source` and `target` in the direction of travel, and optionally a `weight`.
        parameters: Values for the `$parameters` of `query`.

    Raises:
        InputError: If a name cannot be used, or the arguments contradict each other.

    Examples:
        >>> roads = Projection(label="Junction", key="id", type=["ROAD", "FERRY"], weight="length")
        >>> deliveries = Projection(label=["Depot", "Shop"], key=None)
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    label: str | tuple[str, ...] | None = None
    key: str | None = "id"
    type: str | tuple[str, ...] | None = None
    weight: str | None = None
    directed: bool = True
    default_weight: StrictInt | StrictFloat | None = None
    failed_property: str = "failed"
    relationship_key: str | None = None
    query: str | None = None
    parameters: dict[str, JsonValue] = Field(default_factory=dict)

    @property
    def labels(self) -> tuple[str, ...]:
        """`label` as a tuple, which is empty for all nodes."""
        return _as_tuple(self.label)

    @property
    def types(self) -> tuple[str, ...]:
        """`type` as a tuple, which is empty for all types."""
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
    if names is None:
        return ()
    if isinstance(names, str):
        return (names,)
    return names
