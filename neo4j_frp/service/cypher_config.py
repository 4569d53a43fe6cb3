"""Check a procedure's config against the operation's request, so that the plugin needs no list of keys.

The plugin sends the config whole, as `cypherConfig`, having turned its nodes and relationships into names. A
config key is a field's name in camel case, but for those that hold entities.
"""

from collections.abc import Callable
from difflib import get_close_matches
from typing import Any

from pydantic.alias_generators import to_camel

from neo4j_frp.database.network import NO_SCENARIO_IS_STORED
from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.operations.operation import Operation

_END_FIELDS = {"sourceNode": "source", "targetNode": "target"}
_NODE_LIST_FIELDS = {"sourceNodes": "sources", "targetNodes": "targets", "facilities": "facilities"}
_KEY_OF_FIELD = {
    **{field: key for key, field in (_END_FIELDS | _NODE_LIST_FIELDS).items()},
    "failed_edges": "failed",
    "failed_nodes": "failed",
}
_KEY_OF_FIELD_WITH_PAIRS = _KEY_OF_FIELD | {
    "sources": "pairs",
    "targets": "pairs",
    "common_edges": "failed",
    "common_nodes": "failed",
}
_SCENARIO_KEYS = {"failed", "weights"}


def config_keys(operation: Operation) -> list[str]:
    fields = operation.request.model_fields
    key_of_field = _KEY_OF_FIELD_WITH_PAIRS if "common_edges" in fields else _KEY_OF_FIELD
    keys = {"weights"}
    for field in fields:
        if field not in operation.not_from_cypher:
            keys.add(key_of_field.get(field, to_camel(field)))
    if operation.may_be_stale:
        keys.add("maxStaleness")
    if operation.writes:
        keys -= _SCENARIO_KEYS
    return sorted(keys)


def with_config_unpacked(operation: Operation) -> Callable[[Any], Any]:
    """A function from the body that the plugin sends to the one that any other client would."""
    known = config_keys(operation)
    required_lists = [
        key
        for key, field in _NODE_LIST_FIELDS.items()
        if key in known and operation.request.model_fields[field].is_required()
    ]

    def unpack(body: Any) -> Any:
        if not isinstance(body, dict) or "cypherConfig" not in body:
            return body
        envelope = dict(body)
        config = envelope.pop("cypherConfig")
        if operation.writes and isinstance(config, dict) and not _SCENARIO_KEYS.isdisjoint(config):
            raise InputError(NO_SCENARIO_IS_STORED)
        _check_keys(config, known)
        for key in required_lists:
            if config.get(key) is None:
                raise InputError(f"{key} must be a list of nodes, not null. Find them with MATCH first.")
        return _fields_of(config, known) | envelope

    return unpack


def _check_keys(config: Any, known: list[str]) -> None:
    if not isinstance(config, dict):
        raise InputError(f"The config is null. Give a map with keys of [{', '.join(known)}].")
    for key in config:
        if key not in known:
            raise _unknown_key(key, known)


def _unknown_key(key: str, known: list[str]) -> InputError:
    known_by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(key.lower(), known_by_lower_case, n=1)
    guess = f" Did you mean '{known_by_lower_case[near[0]]}'?" if near else ""
    return InputError(f"There is no config key {short_repr(key)}.{guess} Known: {', '.join(known)}.")


def _fields_of(config: dict[str, Any], known: list[str]) -> dict[str, Any]:
    """As everywhere in Cypher, a null is the same as no value."""
    fields = {key: value for key, value in config.items() if value is not None}
    for key, field in _END_FIELDS.items():
        if key in fields:
            fields[field] = fields.pop(key)
        elif key in known:
            raise InputError(f"{key} must be a node, not null. Find it with MATCH first.")
    for key, field in _NODE_LIST_FIELDS.items():
        if key in fields:
            fields[field] = fields.pop(key)
    edges_field = "failedEdges"
    nodes_field = "failedNodes"
    if "pairs" in known:
        columns = fields.pop("pairs", None)  # the pairs' own failures are among them
        if not isinstance(columns, dict):
            raise InputError(
                "pairs must be a list of [source, target] or [source, target, failed], not null."
            )
        fields |= columns
        edges_field = "commonEdges"
        nodes_field = "commonNodes"
    failed = fields.get("failed")
    if isinstance(failed, dict):
        del fields["failed"]
        fields[edges_field] = failed.get("relationships", [])
        fields[nodes_field] = failed.get("nodes", [])
    return fields
