"""Queries on our own nodes: handles, the records of stored results, and drafts of those.

`SET x.name = x.name` changes nothing, and takes the write lock on x.
"""

from typing import Final

CREATE_CONSTRAINTS: Final = (
    "CREATE CONSTRAINT frp_oracle_name IF NOT EXISTS FOR (h:FrpOracle) REQUIRE h.name IS UNIQUE",
    "CREATE CONSTRAINT frp_table_name IF NOT EXISTS FOR (t:FrpTable) REQUIRE (t.prefix, t.oracle) IS UNIQUE",
)
DROP_CONSTRAINTS: Final = (
    "DROP CONSTRAINT frp_oracle_name IF EXISTS",
    "DROP CONSTRAINT frp_table_name IF EXISTS",
)
OUR_CONSTRAINTS: Final = "SHOW CONSTRAINTS YIELD name WHERE name IN ['frp_oracle_name', 'frp_table_name']"

ALL_HANDLES: Final = "MATCH (h:FrpOracle) RETURN properties(h) AS handle ORDER BY h.name"
HANDLE: Final = "MATCH (h:FrpOracle {name: $name}) RETURN properties(h) AS handle"
LOCK_HANDLE: Final = """MATCH (h:FrpOracle {name: $name}) SET h.name = h.name
    WITH properties(h) AS handle WHERE handle.name IS NOT NULL RETURN handle"""
LOCK_FIRST_HANDLE: Final = "MATCH (h:FrpOracle) WITH h ORDER BY h.name LIMIT 1 SET h.name = h.name"
SAVE_HANDLE: Final = "MERGE (h:FrpOracle {name: $handle.name}) SET h = $handle"
DELETE_HANDLE: Final = "MATCH (h:FrpOracle {name: $name}) DETACH DELETE h"

OTHER_ORACLES_TABLES: Final = """MATCH (t:FrpTable) WHERE t.prefix = $prefix AND t.oracle <> $oracle
    RETURN properties(t) AS record"""

SAVE_DRAFT: Final = "CREATE (d:FrpDraft) SET d = $record"
LOCK_DRAFT: Final = """MATCH (d:FrpDraft {draft: $draft}) SET d.oracle = d.oracle
    WITH d WHERE d.draft = $draft RETURN 1"""
DELETE_DRAFT: Final = "MATCH (d:FrpDraft {draft: $draft}) DETACH DELETE d"


def records(label: str, *, one_prefix: bool) -> str:
    """An oracle's records with one of our labels, and the drafts of such records."""
    owner = "oracle: $oracle"
    if one_prefix:
        owner += ", prefix: $prefix"
    return f"""MATCH (r:{label} {{{owner}}}) RETURN properties(r) AS record
        UNION ALL MATCH (r:FrpDraft {{of: '{label}', {owner}}}) RETURN properties(r) AS record"""


def other_oracles_with_prefix(label: str) -> str:
    """Those but `$oracle` that have a record with this label, or a draft of one, under `$prefix`."""
    return f"""MATCH (r:{label}|FrpDraft {{prefix: $prefix}})
        WHERE r.oracle <> $oracle AND (r:{label} OR r.of = '{label}') RETURN r.oracle AS oracle"""


def save_record(label: str) -> str:
    """The node stays the same one, as a caller's query may hold it."""
    return f"""MERGE (r:{label} {{oracle: $record.oracle, prefix: $record.prefix}})
        SET r = $record, r.writtenAt = datetime.realtime()"""


def delete_record(label: str) -> str:
    return f"MATCH (r:{label} {{oracle: $oracle, prefix: $prefix}}) DETACH DELETE r"
