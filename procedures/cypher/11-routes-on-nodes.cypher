// frp 11: which stored routes pass $nodes?
// Lists the routes that are hit if all of these nodes fail, worst first.
// Only single failures are stored, so for several nodes extra may be just a lower bound. Then exact is false.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

// Check that it has stored routes under the prefix.
WITH *, COLLECT { MATCH (s:FrpRouteSet {oracle: h.name}) RETURN s.prefix ORDER BY s.prefix } AS prefixes
WITH h, coalesce(problem, CASE
  WHEN prefixes = [] THEN "The oracle '" + h.name + "' has no stored routes.\nStore some with frp routes."
  WHEN NOT coalesce($prefix IN prefixes, false) THEN "No routes have the prefix '" + coalesce(toStringOrNull($prefix), '') + "'.\n" +
    'Set $prefix to one of:' + reduce(list = '', item IN prefixes | list + '\n' + item)
END) AS problem

WITH h, coalesce([] + $nodes, []) AS wanted, problem
WITH *, coalesce(problem, CASE WHEN wanted = [] THEN "Set $nodes to some keys, names or element ids, such as ['A', 'B']." END) AS problem

// Put what is wanted into text, in which 17.0 is '17'.
WITH *, [given IN wanted |
  coalesce(toStringOrNull(CASE WHEN given = toIntegerOrNull(given) THEN toIntegerOrNull(given) ELSE given END), '')] AS texts

// Collect the nodes that may be meant. Element ids are looked up directly. Keys and names take one scan.
WITH *, COLLECT { UNWIND texts AS text MATCH (n) WHERE elementId(n) = text RETURN n } AS byId
WITH *, COLLECT {
  UNWIND byId AS n RETURN n
  UNION
  UNWIND CASE WHEN problem IS NULL AND size(byId) < size(texts) THEN [texts] END AS sought
  CALL (sought, h) {
    MATCH (n) WHERE (toStringOrNull(n[h.key]) IN sought OR toStringOrNull(n.name) IN sought)
      AND NOT n:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail AND (h.labels = [] OR any(label IN labels(n) WHERE label IN h.labels))
    RETURN n
  }
  RETURN n
} AS candidates

// Tell which of the candidates each wanted value stands for. A key wins over a name.
WITH *, COLLECT {
  UNWIND range(0, size(wanted) - 1) AS i
  WITH texts[i] AS text, head([found IN [
    [n IN candidates WHERE n[h.key] = wanted[i]],
    [n IN candidates WHERE texts[i] IN [toStringOrNull(n[h.key]), elementId(n)]],
    [n IN candidates WHERE texts[i] = toStringOrNull(n.name)]
  ] WHERE found <> []]) AS found
  RETURN {node: found[0], missing: CASE WHEN found IS NULL THEN text END, ambiguous: CASE WHEN size(found) > 1
    THEN "Several nodes are named '" + text + "'.\nGive one of:" +
      reduce(list = '', n IN found | list + '\n' + CASE WHEN toStringOrNull(n[h.key]) <> text THEN toString(n[h.key]) ELSE elementId(n) END)
  END}
} AS picks
WITH *, [each IN picks | each.node] AS nodes, head([each IN picks WHERE each.missing IS NOT NULL]).missing AS missing,
  coalesce(problem, head([each IN picks WHERE each.ambiguous IS NOT NULL]).ambiguous) AS problem

WITH h, nodes, [n IN nodes | coalesce(n[h.key], elementId(n))] AS keys, coalesce(problem,
  "No node has the key or name '" + missing + "'.\nCorrect it in script 0, and run that again.") AS problem

// A node's relationships list its routes. The worst single failure is exact if its detour avoids the other nodes too.
WITH problem, COLLECT {
  UNWIND CASE WHEN problem IS NULL THEN nodes END AS n
  MATCH (n)-[x]-() WHERE x[$prefix + 'Routes'] IS :: LIST<STRING> NOT NULL
  UNWIND x[$prefix + 'Routes'] AS name
  WITH DISTINCT name
  MATCH (route:FrpRoute {name: name, oracle: h.name, prefix: $prefix})
  MATCH (d:FrpRouteDetail {name: name, oracle: h.name, prefix: $prefix})
  WITH route, d, d.nodes AS stops, d.nodeDeltas AS deltas
  WITH *, [i IN range(0, size(stops) - 1) WHERE stops[i] IN keys] AS places
  WITH *, reduce(worst = places[0], i IN places | CASE WHEN deltas[i] > deltas[worst] THEN i ELSE worst END) AS worst
  WITH *, d.nodeDetourOf[worst] AS k
  WITH *, stops[..d.detourLeaves[k] + 1] + d.detourNodes[d.detourStarts[k]..d.detourStarts[k + 1]] + stops[d.detourRejoins[k]..] AS detour
  RETURN {route: route, at: [i IN places | stops[i]], delta: deltas[worst], exact: k = -1 OR none(key IN keys WHERE key IN detour)}
} AS hits
UNWIND CASE WHEN hits = [] THEN [null] ELSE hits END AS hit
WITH problem, hit, hit.route AS route, CASE WHEN hit.delta < Infinity THEN hit.delta END AS extra
RETURN route.name AS route, hit.delta = Infinity AS cutsOff, extra, route.distance + extra AS distance, hit.exact AS exact, hit.at AS at,
  route.confirmedAt AS confirmedAt, coalesce(problem, CASE
    WHEN hit IS NULL THEN 'No stored route passes these nodes.'
    WHEN hit.at = [] THEN 'It was stored when its nodes had other keys.\nStore it again.'
    WHEN extra IS NULL THEN 'It is cut off.'
    WHEN hit.exact THEN 'It gets longer by ' + toString(extra) + '.'
    ELSE 'It gets longer by at least ' + toString(extra) + ', and may be cut off.\nIts stored detour needs another of these nodes.'
  END) AS message
ORDER BY cutsOff DESC, extra DESC, route
