"""Handles: the `(:FrpOracle)` nodes, from which any process can build an oracle again."""

import json
from typing import Annotated, Any, NamedTuple

import neo4j.time
from pydantic import AwareDatetime, BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic.alias_generators import to_camel

from neo4j_frp.database.bolt import cypher
from neo4j_frp.database.bolt.server import Atomically, Server
from neo4j_frp.database.projection import Projection
from neo4j_frp.errors import NotFoundError, StorageError, short_repr, suggest
from neo4j_frp.oracles.options import OracleOptions
from neo4j_frp.oracles.planner import check_engine

FORMAT_VERSION = 1

Moment = Annotated[
    AwareDatetime, BeforeValidator(lambda at: at.to_native() if isinstance(at, neo4j.time.DateTime) else at)
]


class Handle(BaseModel):
    """What the database knows of an oracle, as of its last `build`. A damaged handle shows only its name."""

    model_config = ConfigDict(frozen=True, alias_generator=to_camel, populate_by_name=True)

    name: str
    engine: str | None = None
    format_version: int | None = None
    fingerprint: str | None = None
    node_count: int | None = None
    relationship_count: int | None = None
    built_at: Moment | None = None
    reason: str | None = None  # why the planner chose the engine


class BuildSpec(NamedTuple):
    """All that `build` was given, and the engine it chose."""

    projection: Projection
    engine: str
    options: OracleOptions
    chosen: str

    @classmethod
    def stored_in(cls, properties: dict[str, Any]) -> "BuildSpec":
        """Anyone may have edited a handle, so it is checked as a caller's arguments are."""
        name = short_repr(properties["name"])
        check_format(properties, f"The handle of {name}")
        try:
            check_engine(engine := properties["requestedEngine"])
            projection = Projection(**json.loads(properties["projection"]))
            check_engine(chosen := properties["engine"])
            return cls(projection, engine, OracleOptions(**json.loads(properties["options"])), chosen)
        except (KeyError, TypeError, ValueError, RecursionError) as error:
            reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise StorageError(f"The handle of {name} cannot be used: {reason}. Build it again.") from error

    def as_properties(self) -> dict[str, Any]:
        """Cypher cannot read JSON, so the plugin and the scripts get the projection's names once more."""
        p = self.projection
        return {
            **{"labels": list(p.labels), "types": list(p.types), "key": p.key, "weight": p.weight},
            "defaultWeight": 1 if p.weight is None and p.query is None else p.default_weight,
            "failedProperty": p.failed_property,
            "directed": p.directed and p.query is None,
            "projection": self.projection.model_dump_json(),
            "requestedEngine": self.engine,
            "options": self.options.model_dump_json(exclude_none=True),
        }


def check_format(properties: dict[str, Any], what: str) -> None:
    version = properties.get("formatVersion")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise StorageError(
            f"{what} has format version {version}, and this release reads up to {FORMAT_VERSION}. "
            "Upgrade neo4j-frp."
        )


def handles(server: Server) -> list[Handle]:
    def parse(properties: dict[str, Any]) -> Handle:
        try:
            return Handle.model_validate(properties)
        except ValidationError:
            return Handle(name=str(properties.get("name")))

    return [parse(properties) for (properties,) in server.read_latest(cypher.ALL_HANDLES) if properties]


def recipe_of(server: Server, name: str) -> BuildSpec:
    found = server.read_latest(cypher.HANDLE, name=name)
    if not (found and found[0][0]):  # a node that is deleted while it is read has no properties
        raise unknown_oracle(server, name)
    return BuildSpec.stored_in(found[0][0])


def unknown_oracle(server: Server, name: str) -> NotFoundError:
    near = suggest(name, (handle.name for handle in handles(server))) or " Build it first."
    return NotFoundError(f"The database has no oracle named {short_repr(name)}.{near}")


def save_handle(server: Server, handle: Handle, recipe: BuildSpec, atomically: Atomically | None) -> None:
    """In a caller's transaction no constraint is made: Neo4j would fail that transaction for it."""
    if not atomically:
        _ensure_constraints(server)
    properties = handle.model_dump(by_alias=True) | recipe.as_properties()
    (atomically or server.atomically)(lambda run: run(cypher.SAVE_HANDLE, handle=properties))


def drop_unused_constraints(server: Server) -> None:
    if not handles(server) and server.read(cypher.OUR_CONSTRAINTS):
        for query in cypher.DROP_CONSTRAINTS:
            server.write(query)
        if handles(server):  # someone built one meanwhile
            _ensure_constraints(server)


def _ensure_constraints(server: Server) -> None:
    """Only the first build needs the right to change the schema."""
    if len(server.read(cypher.OUR_CONSTRAINTS)) < len(cypher.CREATE_CONSTRAINTS):
        for query in cypher.CREATE_CONSTRAINTS:
            server.write(query)
