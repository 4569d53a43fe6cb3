"""Put users' names into Cypher, so that they stay names."""

from collections.abc import Sequence

from neo4j_frp.database.names import check_name


def quote(name: str) -> str:
    return "`" + check_name(name).replace("`", "``") + "`"


def any_of(names: Sequence[str]) -> str:
    """The part of a pattern that matches any of these labels or types. Without names, it matches all."""
    if not names:
        return ""
    return ":" + "|".join(quote(name) for name in names)


def key_of(node: str, key: str | None) -> str:
    """The expression for the key of the node in that variable. Without a key property, its element id."""
    if key is None:
        return f"elementId({node})"
    return f"{node}.{quote(key)}"


def key_by_parameter(node: str) -> str:
    """As `key_of`, with the key property in the parameter `$key`."""
    return f"CASE WHEN $key IS NULL THEN elementId({node}) ELSE {node}[$key] END"
