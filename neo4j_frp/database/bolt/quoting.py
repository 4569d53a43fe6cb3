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
