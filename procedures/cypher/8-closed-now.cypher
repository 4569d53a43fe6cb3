// frp 8: what is closed now
// Lists the nodes and relationships that are marked as closed for this oracle.
MATCH (h:FrpOracle {name: $oracle})
MATCH (a) WHERE h.labels = [] OR any(label IN labels(a) WHERE label IN h.labels)
CALL (h, a) {
  WITH * WHERE a[h.failedProperty] = true
  RETURN 'node' AS kind, [a[h.key]] AS keys, a AS closed
  UNION ALL
  MATCH (a)-[r]->(b) WHERE r[h.failedProperty] = true AND (h.types = [] OR type(r) IN h.types)
  RETURN 'link' AS kind, [a[h.key], b[h.key]] AS keys, r AS closed
}
RETURN kind, keys, closed ORDER BY kind, keys
