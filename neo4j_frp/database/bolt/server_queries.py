"""Queries about the server itself, and the calls that read the plugin's change feed."""

from typing import Final

PING: Final = "RETURN 1"
DATABASE_INFO: Final = "CALL db.info() YIELD id, name RETURN id, name"
DATABASE_NAMES: Final = "SHOW DATABASES YIELD name WHERE name <> 'system' RETURN name"
END_TAGGED: Final = """SHOW TRANSACTIONS YIELD transactionId AS id, metaData WHERE metaData.frpExport = $tag
    TERMINATE TRANSACTIONS id YIELD message RETURN message"""
MEMORY_LIMITS: Final = """SHOW SETTINGS 'dbms.memory.transaction.total.max',
    'db.memory.transaction.total.max', 'db.memory.transaction.max' YIELD value"""
LABELS_AND_TYPES: Final = """
    RETURN COLLECT { CALL db.labels() YIELD label RETURN label } AS labels,
           COLLECT { CALL db.relationshipTypes() YIELD relationshipType RETURN relationshipType } AS types"""

CHANGES: Final = "CALL frp.internal.changes($epoch, $position, $wait)"
SETTLED_CHANGES: Final = "CALL frp.internal.settledChanges($epoch, $position)"
