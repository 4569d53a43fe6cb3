// frp 2: draw the route
MATCH (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges'})
MATCH (a)-[r]->(b) WHERE r[$prefix + 'Index'] IS NOT NULL
WITH t, a, r, b, r[$prefix + 'Index'] AS index
WHERE t.route[index..index + 2] IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
RETURN a, r, b ORDER BY index
