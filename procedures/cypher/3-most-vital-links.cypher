// frp 3: most vital links
MATCH (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges'})
MATCH (a)-[r]->(b) WHERE r[$prefix + 'Index'] IS NOT NULL
WITH t, a, r, b, r[$prefix + 'Index'] AS index
WHERE t.route[index..index + 2] IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
RETURN t.route[index] AS from, t.route[index + 1] AS to, NOT r[$prefix + 'Reachable'] AS cutsOff,
       r[$prefix + 'Delta'] AS extra, r[$prefix + 'Distance'] AS distance, t.writtenAt AS asOf
ORDER BY cutsOff DESC, extra DESC, index LIMIT 25
