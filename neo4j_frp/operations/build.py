"""Build an oracle, in place of any of that name. It runs on a database, as there is no network yet."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from pydantic.alias_generators import to_camel

from neo4j_frp.caller import holding, stop_if_abandoned
from neo4j_frp.database import Handle, Projection
from neo4j_frp.database.bolt.server import InTransaction
from neo4j_frp.database.store import OracleStore
from neo4j_frp.database.sync import refresh
from neo4j_frp.errors import InputError, short_repr, suggest
from neo4j_frp.graph.keys import Key, Keys
from neo4j_frp.oracles.options import OracleOptions

_FIELD_OF_CONFIG_KEY = {
    to_camel(name): name
    for name in (*Projection.model_fields, "element_ids", "engine", *OracleOptions.model_fields)
}


class BuildRequest(NamedTuple):
    name: str
    projection: Projection
    engine: str
    options: OracleOptions  # without the sources
    sources: Iterable[Any] | None  # keys or nodes, as the caller named them
    key_is_a_guess: bool  # none was given, so element ids stand in if `id` cannot be used

    @classmethod
    def from_config(cls, name: str, config: dict[str, Any]) -> "BuildRequest":
        """A config holds the projection's fields, `engine` and the options side by side, in camel case."""
        projection_fields = {}
        options = {}
        for key, value in config.items():
            field = _FIELD_OF_CONFIG_KEY.get(key)
            if field is None:
                near = suggest(key, _FIELD_OF_CONFIG_KEY) or " See the manual."
                raise InputError(f"There is no config key {short_repr(key)}.{near}")
            if value is None:
                continue
            if field in Projection.model_fields:
                projection_fields[field] = value
            else:
                options[field] = value
        engine = options.pop("engine", "auto")
        sources = options.pop("sources", None)
        element_ids = options.pop("element_ids", False)
        if not isinstance(element_ids, bool):
            raise InputError(f"Cannot use elementIds={short_repr(element_ids)}. Give true or false.")
        if element_ids:
            if "key" in projection_fields:
                raise InputError("Choose either key or elementIds.")
            projection_fields["key"] = None
        return cls(
            name,
            Projection(**projection_fields),
            engine,
            OracleOptions(**options),
            sources=sources,
            key_is_a_guess="key" not in projection_fields,
        )


def run(
    store: OracleStore,
    request: BuildRequest,
    *,
    callers_transaction: InTransaction | None = None,
    key_named: Callable[[Any, Keys], Key] | None = None,
) -> Handle:
    """`key_named` is for the command, whose sources are text that may stand for integers."""
    with holding(refresh.BUILDING):
        built = store.build(
            request.name,
            request.projection,
            engine=request.engine,
            options=request.options,
            sources=request.sources,
            key_named=key_named,
            key_is_a_guess=request.key_is_a_guess,
        )
    stop_if_abandoned()
    store.install(built, callers_transaction)
    return built.handle
