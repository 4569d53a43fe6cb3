// frp 9: is the table current?
// Shows when the table was written, and whether its route or its detours have changed since.
// It follows each stored path through the current data, and compares the cost with the stored one.
// It cannot see a better way that has opened elsewhere. changedDetours holds positions on the route.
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
// If the projection is a query, its weights are unknown here, so only closures and deletions are noticed.
WITH t, stored, today IS NULL OR coalesce(abs(today.cost - stored.distance) > 1e-9 * abs(stored.distance), false) AS changed
ORDER BY stored.index
RETURN t.writtenAt AS writtenAt, count(CASE WHEN changed AND stored.index IS NULL THEN 1 END) > 0 AS routeChanged,
       collect(CASE WHEN changed THEN stored.index END) AS changedDetours
