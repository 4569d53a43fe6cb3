"""Handles: the `(:FrpOracle)` nodes, from which any process can build an oracle again."""

import json
from typing import Annotated, Any, NamedTuple

import neo4j.time
from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.alias_generators import to_camel

from neo4j_frp.database.bolt import catalog_queries
from neo4j_frp.database.bolt.server import InTransaction, Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.errors import NotFoundError, StorageError, short_repr, suggest
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import check_engine

NEWEST_FORMAT = 2


def format_version(key: str | None) -> int:
    """The oldest that can hold a handle or a table with this key, so that earlier releases still open it.

    Format 2 adds nodes that go by element id.
    """
    return 2 if key is None else 1


def _as_python_time(value: Any) -> Any:
    return value.to_native() if isinstance(value, neo4j.time.DateTime) else value


Timestamp = Annotated[AwareDatetime, BeforeValidator(_as_python_time)]


class Handle(BaseModel):
    """What the database knows of an oracle, as of its last `build`. `Database.oracles` lists them.

    In the database it is an `(:FrpOracle)` node. If someone has damaged that, all but `name` is `None`.

    Attributes:
        name: The name that the oracle was built under.
        engine: The engine that was chosen, such as `"hierarchy"`.
        format_version: The version of the stored format.
        fingerprint: A hash of the graph that it was built from, closures included.
        node_count: How many nodes the projection had.
        relationship_count: How many relationships the projection had.
        built_at: When it was built.
        reason: Why that engine was chosen, in words.
        key: The property that holds the nodes' keys, or `None` if they go by element id.
    """

    model_config = ConfigDict(frozen=True, alias_generator=to_camel, populate_by_name=True)

    name: str
    engine: str | None = None
    format_version: int | None = None
    fingerprint: str | None = None
    node_count: int | None = None
    relationship_count: int | None = None
    built_at: Timestamp | None = None
    reason: str | None = None
    key: str | None = None


class BuildSpec(NamedTuple):
    """All that `build` was given, and the engine it chose."""

    projection: Projection
    requested_engine: str
    options: OracleOptions
    chosen_engine: str

    @classmethod
    def stored_in(cls, properties: dict[str, Any]) -> "BuildSpec":
        """Anyone may have edited a handle, so it is checked as a caller's arguments are."""
        name = short_repr(properties["name"])
        check_format(properties, f"The handle of {name}")
        try:
            check_engine(properties["requestedEngine"])
            check_engine(properties["engine"])
            return cls(
                projection=Projection(**json.loads(properties["projection"])),
                requested_engine=properties["requestedEngine"],
                options=OracleOptions(**json.loads(properties["options"])),
                chosen_engine=properties["engine"],
            )
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise StorageError(f"The handle of {name} cannot be used: {reason}. Build it again.") from error

    def as_properties(self) -> dict[str, Any]:
        """Cypher cannot read JSON, so the plugin and the scripts get the projection's names once more."""
        projection = self.projection
        counts_relationships = projection.weight is None and projection.query is None
        return {
            "labels": list(projection.labels),
            "types": list(projection.types),
            "weight": projection.weight,
            "defaultWeight": 1 if counts_relationships else projection.default_weight,
            "failedProperty": projection.failed_property,
            "directed": projection.directed and projection.query is None,
            "projection": projection.model_dump_json(),
            "requestedEngine": self.requested_engine,
            "options": self.options.model_dump_json(exclude_none=True),
        }


def check_format(properties: dict[str, Any], what: str) -> None:
    version = properties.get("formatVersion")
    if isinstance(version, int) and version > NEWEST_FORMAT:
        raise StorageError(
            f"{what} has format version {version}, and this release reads up to {NEWEST_FORMAT}. "
            "Upgrade neo4j-frp."
        )


def handles(server: Server) -> list[Handle]:
    found = []
    for record in server.read_latest(catalog_queries.ALL_HANDLES):
        properties = record["handle"]
        if not properties:  # a node that is deleted while it is read has none
            continue
        try:
            found.append(Handle.model_validate(properties))
        except ValidationError:
            found.append(Handle(name=str(properties.get("name"))))
    return found


def read_spec(server: Server, name: str) -> BuildSpec:
    records = server.read_latest(catalog_queries.HANDLE, name=name)
    properties = records[0]["handle"] if records else None
    if not properties:
        raise unknown_oracle(server, name)
    return BuildSpec.stored_in(properties)


def unknown_oracle(server: Server, name: str) -> NotFoundError:
    near = suggest(name, (handle.name for handle in handles(server))) or " Build it first."
    return NotFoundError(f"The database has no oracle named {short_repr(name)}.{near}")


def save_handle(
    server: Server, handle: Handle, spec: BuildSpec, callers_transaction: InTransaction | None
) -> None:
    """In a caller's transaction no constraint is made: Neo4j would fail that transaction for it."""
    properties = handle.model_dump(by_alias=True) | spec.as_properties()
    if callers_transaction is None:
        _ensure_constraints(server)
        server.write(catalog_queries.SAVE_HANDLE, handle=properties)
    else:
        callers_transaction(lambda run: run(catalog_queries.SAVE_HANDLE, handle=properties))


def drop_unused_constraints(server: Server) -> None:
    if not handles(server) and server.read(catalog_queries.OUR_CONSTRAINTS):
        for query in catalog_queries.DROP_CONSTRAINTS:
            server.write(query)
        if handles(server):  # someone built one meanwhile
            _ensure_constraints(server)


def _ensure_constraints(server: Server) -> None:
    """Only the first build needs the right to change the schema."""
    if len(server.read(catalog_queries.OUR_CONSTRAINTS)) < len(catalog_queries.CREATE_CONSTRAINTS):
        for query in catalog_queries.CREATE_CONSTRAINTS:
            server.write(query)
