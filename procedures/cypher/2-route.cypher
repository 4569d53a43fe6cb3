// frp 2: draw the route
// Returns the route of the stored table. In these scripts, t is the table's node, and p is the prefix of its rows.
// Another oracle may use the same prefix, so each relationship is checked against this table's route.
MATCH (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges'})
WITH t, coalesce(t.rowPrefix, t.prefix) AS p
MATCH (a)-[r]->(b) WHERE r[p + 'Index'] IS NOT NULL
WITH t, p, a, r, b, r[p + 'Index'] AS index
WHERE t.route[index..index + 2] IN [[a[t.key], b[t.key]], [b[t.key], a[t.key]]]
RETURN a, r, b ORDER BY index
