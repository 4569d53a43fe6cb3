// frp 3: most vital links
// The 25 relationships of the stored route that matter most: first those whose failure cuts the target off,
// and then those whose failure adds the most distance.
MATCH (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges'})
WITH t, coalesce(t.rowPrefix, t.prefix) AS p
MATCH (a)-[r]->(b) WHERE r[p + 'Index'] IS NOT NULL
WITH t, p, a, r, b, r[p + 'Index'] AS index
WHERE t.route[index..index + 2] IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
RETURN t.route[index] AS from, t.route[index + 1] AS to, NOT r[p + 'Reachable'] AS cutsOff,
       r[p + 'Delta'] AS extra, r[p + 'Distance'] AS distance, t.writtenAt AS asOf
ORDER BY cutsOff DESC, extra DESC, index LIMIT 25
