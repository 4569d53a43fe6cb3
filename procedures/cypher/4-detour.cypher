// frp 4: detour round $link
// Returns the stored detour around $link. There are no rows if $link is not on the route, or has no detour.
MATCH (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges'})
WITH t, coalesce(t.rowPrefix, t.prefix) AS p
MATCH (a)-[r]->(b) WHERE r[p + 'Index'] IS NOT NULL
WITH t, p, a, r, b, r[p + 'Index'] AS index
WHERE t.route[index..index + 2] IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
  AND $link IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
// A detour is stored as node keys, so find the cheapest open relationship from each of them to the next.
MATCH (h:FrpOracle {name: $oracle})
WITH h, t, r, r[p + 'Detour'] AS stops
MATCH (u) WHERE u[t.key] IN stops AND (t.labels = [] OR any(label IN labels(u) WHERE label IN t.labels))
UNWIND [i IN range(0, size(stops) - 2) WHERE stops[i] = u[t.key]] AS step
MATCH (u)-[x]-(v)
WHERE v[t.key] = stops[step + 1] AND x <> r AND (h.types = [] OR type(x) IN h.types)
  AND (startNode(x) = u OR NOT h.directed) AND coalesce(x[h.failedProperty], false) <> true
WITH step, u, x, v ORDER BY coalesce(x[h.weight], h.defaultWeight)
WITH step, head(collect([u, x, v])) AS cheapest
RETURN cheapest[0] AS from, cheapest[1] AS link, cheapest[2] AS to ORDER BY step
