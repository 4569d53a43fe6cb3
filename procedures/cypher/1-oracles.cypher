// frp 1: oracles and tables
// Lists every oracle in this database, with the tables and loads that it has stored, and how many routes under each prefix.

OPTIONAL MATCH (h:FrpOracle)
WITH h, COLLECT {
  MATCH (t:FrpTable {oracle: h.name})
  WITH t, [stop IN [t.source, t.target] | head(COLLECT {
    MATCH (n) WHERE coalesce(n[t.key], elementId(n)) = stop AND NOT n:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail
      AND (t.labels = [] OR any(label IN labels(n) WHERE label IN t.labels))
    RETURN n.name LIMIT 1
  })] AS names
  RETURN t {.prefix, .source, .target, sourceName: names[0], targetName: names[1], .fail, .faults, .writtenAt} ORDER BY t.prefix
} AS tables, COLLECT {
  MATCH (r:FrpRoute {oracle: h.name})
  WITH r.prefix AS prefix, count(*) AS count, min(r.confirmedAt) AS oldest
  RETURN {prefix: prefix, count: count, confirmedAt: oldest} ORDER BY prefix
} AS routes, COLLECT {
  MATCH (l:FrpLoads {oracle: h.name})
  RETURN l {.prefix, .fail, .maxUtilization, .worstUtilization, .writtenAt} ORDER BY l.prefix
} AS loads
RETURN h.name AS oracle, h.engine AS engine, h.nodeCount AS nodes, h.relationshipCount AS relationships,
  h.builtAt AS builtAt, loads, routes, tables, CASE
    WHEN h IS NULL THEN 'This database has no oracle.\nBuild one with frp build.'
    WHEN tables = [] AND routes = [] AND loads = [] THEN 'It has no stored table.\nStore one with frp table.'
  END AS message
ORDER BY oracle
