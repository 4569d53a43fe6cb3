// frp 8: what is closed now
// Lists the nodes and relationships that are marked as closed for this oracle.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

WITH *, COLLECT {
  MATCH (a) WHERE problem IS NULL AND NOT a:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail
    AND (h.labels = [] OR any(label IN labels(a) WHERE label IN h.labels))
  CALL (h, a) {
    RETURN 'node' AS kind, [a] AS nodes, a AS it
    UNION ALL
    MATCH (a)-[r]->(b) WHERE r[h.failedProperty] IS NOT NULL AND (h.types = [] OR type(r) IN h.types)
      AND (h.labels = [] OR any(label IN labels(b) WHERE label IN h.labels))
    RETURN 'link' AS kind, [a, b] AS nodes, r AS it
  }
  WITH *, it[h.failedProperty] AS mark
  WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']
  WITH *, [n IN nodes | coalesce(toStringOrNull(n.name), toStringOrNull(n[h.key]), elementId(n))] AS names
  RETURN {kind: kind, keys: [n IN nodes | coalesce(n[h.key], elementId(n))], closed: it,
    name: names[0] + CASE kind WHEN 'link' THEN ' to ' + names[1] + coalesce(' (' + toStringOrNull(it.name) + ')', '') ELSE '' END}
} AS rows
UNWIND CASE WHEN rows = [] THEN [null] ELSE rows END AS row
RETURN row.kind AS kind, row.keys AS keys, row.closed AS closed, row.name AS name, coalesce(problem,
  CASE WHEN row IS NULL THEN 'Nothing is closed.\nThe scripts numbered 6 close a link, a node or a group.' END) AS message
ORDER BY kind, keys
