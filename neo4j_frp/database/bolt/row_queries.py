"""Queries on the rows of a stored result: our properties on the user's relationships or nodes.

`fail` says which of the two holds the rows, "edges" or "nodes". In the queries, either is called `x`.
"""

from collections.abc import Sequence
from typing import Final

from neo4j_frp.database.bolt.quoting import any_of, key_by_parameter, quote

_PATTERN: Final = {"edges": "()-[x]->()", "nodes": "(x)"}
_END_KEYS: Final = {
    "edges": f"[{key_by_parameter('startNode(x)')}, {key_by_parameter('endNode(x)')}]",
    "nodes": f"[{key_by_parameter('x')}]",
}
_TYPE_OR_LABELS: Final = {"edges": "[type(x)]", "nodes": "labels(x)"}


def inspect(fail: str, *, lock: bool = False) -> str:
    """Describe the entities `$ids`."""
    locking = "SET x.name = x.name" if lock else ""  # it changes nothing, and takes the write lock
    return f"UNWIND $ids AS id {_seek(fail)} {locking} {_description(fail)}"


def inspect_by_keys(fail: str, labels: Sequence[str], key: str) -> str:
    """Describe rows whose element ids have changed. It seeks if the user has an index on the key."""
    from_node_to_entity = "MATCH (n)-[x]-()" if fail == "edges" else "WITH n AS x"
    return f"""MATCH (n{any_of(labels)}) WHERE n.{quote(key)} IN $keys {from_node_to_entity}
        WITH DISTINCT x WHERE x[$names[0]] IS NOT NULL {_description(fail)}"""


def inspect_by_first_ids(fail: str) -> str:
    """Describe the rows whose last property of `$names` is among `$ids`. It scans."""
    return f"MATCH {_PATTERN[fail]} WHERE x[$names[-1]] IN $ids {_description(fail)}"


def set_properties(fail: str) -> str:
    return f"UNWIND $rows AS row WITH row, row.id AS id {_seek(fail)} SET x += row.values"


def set_properties_if_same_ends(fail: str) -> str:
    """It returns how many entities still had the ends that their row names."""
    return f"""UNWIND $rows AS row WITH row, row.id AS id {_seek(fail)}
        WITH row, x WHERE {_END_KEYS[fail]} IN [row.ends, reverse(row.ends)]
        SET x += row.values RETURN count(*)"""


def set_properties_by_direction() -> str:
    """As `set_properties_if_same_ends`, for relationships whose values depend on the direction.

    One gets `row.values` if it starts at the first of `row.ends`, and otherwise `row.reversed`.
    """
    return f"""UNWIND $rows AS row WITH row, row.id AS id {_seek("edges")}
        WITH row, x, {_END_KEYS["edges"]} AS ends WHERE ends IN [row.ends, reverse(row.ends)]
        SET x += CASE WHEN ends = row.ends THEN row.values ELSE row.reversed END RETURN count(*)"""


def remove_properties(fail: str) -> str:
    """`$blank` maps each property's name to null."""
    return f"UNWIND $ids AS id {_seek(fail)} SET x += $blank"


def any_with(fail: str, names: Sequence[str]) -> str:
    return f"RETURN EXISTS {{ {_scan_for(fail, names)} }}"


def all_with(fail: str, names: Sequence[str]) -> str:
    return f"{_scan_for(fail, names)} RETURN elementId(x) AS id"


def remove_everywhere(fail: str, names: Sequence[str]) -> str:
    properties = ", ".join(f"x.{quote(name)}" for name in names)
    return f"{_scan_for(fail, names)} REMOVE {properties}"


def _seek(fail: str) -> str:
    return f"MATCH {_PATTERN[fail]} WHERE elementId(x) = id"


def _scan_for(fail: str, names: Sequence[str]) -> str:
    """Match all that have any of these properties."""
    has_one = " OR ".join(f"x.{quote(name)} IS NOT NULL" for name in names)
    return f"MATCH {_PATTERN[fail]} WHERE {has_one}"


def _description(fail: str) -> str:
    """`values` are those of the properties `$names`, and `present` those of `$others` that it has."""
    return f"""RETURN elementId(x) AS id, {_END_KEYS[fail]} AS ends, {_TYPE_OR_LABELS[fail]} AS kinds,
        [name IN $names | x[name]] AS values, [name IN $others WHERE x[name] IS NOT NULL] AS present"""
