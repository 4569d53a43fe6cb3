// frp 1: oracles and tables
// Lists every oracle in this database, with the tables that it has stored.
MATCH (h:FrpOracle)
RETURN h.name AS oracle, h.engine AS engine, h.nodeCount AS nodes, h.relationshipCount AS relationships,
       h.builtAt AS builtAt,
       COLLECT { MATCH (t:FrpTable {oracle: h.name}) RETURN t {.prefix, .source, .target, .faults, .writtenAt} } AS tables
ORDER BY oracle
