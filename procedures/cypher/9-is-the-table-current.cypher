// frp 9: is the table current?
// When it was written, and whether its route or detours have changed since.
// It walks each stored path on today's data. It cannot see a better way that has opened elsewhere.
MATCH (h:FrpOracle {name: $oracle}), (t:FrpTable {oracle: $oracle, prefix: $prefix})
WITH h, t, coalesce(t.rowPrefix, t.prefix) AS p
WITH h, t, p, head(COLLECT {
  MATCH (n) WHERE n[t.key] = t.source AND (t.labels = [] OR any(label IN labels(n) WHERE label IN t.labels))
  RETURN n
}) AS source, COLLECT {
  MATCH ()-[row]->() WHERE t.fail = 'edges' AND row[p + 'Reachable'] RETURN row
  UNION ALL
  MATCH (row) WHERE t.fail = 'nodes' AND row[p + 'Reachable'] RETURN row
} AS rows
UNWIND [{stops: t.route, distance: t.distance}] + [row IN rows WHERE head(row[p + 'Detour']) = t.source |
  {without: row, index: row[p + 'Index'], stops: row[p + 'Detour'], distance: row[p + 'Distance']}] AS stored
WITH t, stored, reduce(walk = {at: source, cost: 0.0}, stop IN tail(stored.stops) | head(COLLECT {
  WITH walk.at AS u
  MATCH (u)-[x]-(v)
  WHERE v[t.key] = stop AND (h.types = [] OR type(x) IN h.types) AND (startNode(x) = u OR NOT h.directed)
    AND coalesce(x <> stored.without, true)
    AND none(closed IN [u[h.failedProperty], x[h.failedProperty], v[h.failedProperty]] WHERE coalesce(closed = true, false))
  RETURN {at: v, cost: walk.cost + coalesce(x[h.weight], h.defaultWeight)} AS next ORDER BY next.cost
})) AS today
// A query's own weights are unknown here, so then only closures and deletions show.
WITH t, stored, today IS NULL OR coalesce(abs(today.cost - stored.distance) > 1e-9 * abs(stored.distance), false) AS changed
ORDER BY stored.index
RETURN t.writtenAt AS writtenAt, count(CASE WHEN changed AND stored.index IS NULL THEN 1 END) > 0 AS routeChanged,
       collect(CASE WHEN changed THEN stored.index END) AS changedDetours
