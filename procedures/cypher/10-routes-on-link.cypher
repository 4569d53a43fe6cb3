// frp 10: which stored routes use $link?
// Lists the routes that its failure hits, worst first. $link is a relationship's element id, or its two ends in either order.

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

WITH *, coalesce([] + $link, []) AS given
OPTIONAL MATCH ()-[link]->() WHERE elementId(link) = toStringOrNull(given[0]) AND size(given) = 1
WITH h, link, CASE WHEN link IS NULL THEN given ELSE [] END AS wanted, coalesce(problem, CASE WHEN link IS NULL AND size(given) <> 2
  THEN "Set $link to the two ends of a link, such as ['A', 'B'],\nor to the element id of a relationship." END) AS problem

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

WITH h, link, nodes[0] AS a, nodes[1] AS b, coalesce(problem,
  "No node has the key or name '" + missing + "'.\nCorrect it in script 0, and run that again.") AS problem
WITH *, CASE WHEN link IS NULL THEN COLLECT { MATCH (a)-[x]-(b) WHERE h.types = [] OR type(x) IN h.types RETURN DISTINCT x }
  ELSE [link] END AS links
WITH h, links, coalesce(problem, CASE WHEN links = [] THEN 'No link joins those two nodes.\nGive the two ends of one link.' END) AS problem

// Each link lists its routes. A name without an FrpRoute node is still being added or removed.
WITH problem, COLLECT {
  UNWIND links AS x
  WITH x, x[$prefix + 'Routes'] AS names WHERE problem IS NULL AND names IS :: LIST<STRING> NOT NULL
  UNWIND range(0, size(names) - 1) AS i
  MATCH (route:FrpRoute {name: names[i], oracle: h.name, prefix: $prefix})
  RETURN {route: route, link: x, delta: x[$prefix + 'Deltas'][i],
    hasParallel: any(other IN links WHERE other <> x AND (startNode(other) = startNode(x) OR NOT h.directed))}
} AS hits
UNWIND CASE WHEN hits = [] THEN [null] ELSE hits END AS hit
WITH problem, hit, hit.route AS route, CASE WHEN hit.delta < Infinity THEN hit.delta END AS extra
RETURN route.name AS route, hit.delta = Infinity AS cutsOff, extra, route.distance + extra AS distance, elementId(hit.link) AS link,
  route.confirmedAt AS confirmedAt, coalesce(problem, CASE
    WHEN hit IS NULL THEN 'No stored route uses this link.'
    WHEN extra IS NULL THEN 'It is cut off.'
    WHEN hit.hasParallel THEN 'It gets longer by ' + toString(extra) + ' if only its own link fails.\n' +
      'If the parallel ones fail too, that is a lower bound.'
    ELSE 'It gets longer by ' + toString(extra) + '.'
  END) AS message
ORDER BY cutsOff DESC, extra DESC, route
