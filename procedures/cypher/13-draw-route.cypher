// frp 13: draw $route, and its detour round $link
// $link is two ends, a relationship's element id, or one node such as ['B']. Set it to null for the route alone.
// The rows whose part is 'detour' lead from where the detour leaves the route to where it rejoins it.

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

OPTIONAL MATCH (route:FrpRoute {name: toStringOrNull($route), oracle: h.name, prefix: $prefix})
OPTIONAL MATCH (d:FrpRouteDetail {name: route.name, oracle: h.name, prefix: $prefix})
WITH h, route, d, coalesce(d.nodes, []) AS stops, coalesce(problem, CASE
  WHEN d IS NULL THEN "No stored route is named '" + coalesce(toStringOrNull($route), '') + "'.\nSet $route to one such as:" +
    reduce(list = '', item IN COLLECT { MATCH (other:FrpRoute {oracle: h.name, prefix: $prefix}) RETURN other.name LIMIT 5 } | list + '\n' + item)
  WHEN NOT route.reachable THEN 'This route is cut off.\nScript 8 lists what is closed.'
  WHEN size(d.nodes) = 1 THEN 'This route ends where it starts.'
END) AS problem

// Find the source by way of the route's first relationship. Only in a copy of the database does that take a scan.
OPTIONAL MATCH (n)-[first]-() WHERE elementId(first) = d.firstElementId AND coalesce(n[h.key], elementId(n)) = stops[0]
WITH h, route, d, stops, problem, coalesce(n, head(COLLECT {
  UNWIND CASE WHEN problem IS NULL AND n IS NULL THEN [stops[0]] END AS key
  CALL (key, h, route) {
    MATCH (u) WHERE coalesce(u[h.key], elementId(u)) = key AND EXISTS { (u)-[x]-() WHERE route.name IN [] + x[$prefix + 'Routes'] }
    RETURN u
  }
  RETURN u
})) AS source

// Walk along the relationships that list the route. One that turns back has two between the same nodes.
WITH *, reduce(walk = [{to: source}], stop IN tail(stops) | walk + COLLECT {
  WITH last(walk).to AS u
  MATCH (u)-[x]-(v) WHERE coalesce(v[h.key], elementId(v)) = stop AND route.name IN [] + x[$prefix + 'Routes']
  RETURN {from: u, link: x, to: v} ORDER BY startNode(x) = u DESC LIMIT 1
}) AS walk
WITH h, route, d, stops, tail(walk) AS steps, [step IN walk | step.to] AS visits, coalesce([] + $link, []) AS wanted,
  COLLECT { UNWIND walk AS step RETURN DISTINCT step.to } AS candidates,
  coalesce(problem, CASE WHEN size(walk) < size(stops) THEN 'Part of the stored route has been deleted.\nStore it again.' END) AS problem

// Put what is wanted into text, in which 17.0 is '17'.
WITH *, [given IN wanted |
  coalesce(toStringOrNull(CASE WHEN given = toIntegerOrNull(given) THEN toIntegerOrNull(given) ELSE given END), '')] AS texts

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

// Find the position of the failed link or node on the route, and the number k of the detour round it.
WITH h, route, d, stops, steps, visits, wanted, problem,
  head([i IN range(0, size(steps) - 1) WHERE texts = [elementId(steps[i].link)] OR nodes = [steps[i].from, steps[i].to]] +
    [i IN range(0, size(steps) - 1) WHERE nodes = [steps[i].to, steps[i].from]]) AS linkAt,
  head([i IN range(0, size(steps)) WHERE nodes = [visits[i]]]) AS nodeAt
WITH *, steps[linkAt].link AS failed, coalesce(d.detourOf[linkAt], d.nodeDetourOf[nodeAt]) AS k
WITH *, CASE WHEN k >= 0 THEN d.detourNodes[d.detourStarts[k]..d.detourStarts[k + 1]] + stops[d.detourRejoins[k]] ELSE [] END AS detourStops

// Walk along the detour, by the cheapest open link at each step. Turns may be forbidden, so a walk is kept
// for each of the parallel links that reach a stop.
WITH *, {to: visits[d.detourLeaves[k]], link: last(steps[..d.detourLeaves[k]]).link} AS fork, steps[d.detourRejoins[k]].link AS onward
WITH *, reduce(walks = [[fork]], stop IN detourStops | COLLECT {
  UNWIND [i IN range(0, size(walks) - 1) WHERE none(cheaper IN walks[..i] WHERE last(cheaper).link = last(walks[i]).link)] AS rank
  WITH rank, walks[rank] AS walk
  WITH rank, walk, last(walk).to AS u
  MATCH (u)-[x]-(v) WHERE coalesce(v[h.key], elementId(v)) = stop AND coalesce(x <> failed, true)
    AND (h.types = [] OR type(x) IN h.types) AND (startNode(x) = u OR NOT h.directed)
    AND (h.labels = [] OR any(label IN labels(v) WHERE label IN h.labels))
    AND NOT coalesce(any(mark IN [x[h.failedProperty], v[h.failedProperty]]
      WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']), false)
    AND NOT coalesce(h.directed AND toStringOrNull(x.frpTurnId) IN [id IN [] + last(walk).link.frpNoTurns | toStringOrNull(id)], false)
  RETURN walk + {from: u, link: x, to: v} ORDER BY toFloatOrNull(coalesce(x[h.weight], h.defaultWeight)), x[h.weight], rank
}) AS detours
WITH *, tail(head([each IN detours WHERE NOT coalesce(h.directed
  AND toStringOrNull(onward.frpTurnId) IN [id IN [] + last(each).link.frpNoTurns | toStringOrNull(id)], false)])) AS detour
WITH route, problem, steps, coalesce(detour, []) AS detour, CASE
  WHEN wanted = [] THEN null
  WHEN k IS NULL THEN 'Nothing on this route matches $link, so there is no detour.'
  WHEN k = -1 THEN 'There is no detour: that failure cuts the route off.'
  WHEN detour IS NULL THEN 'Part of the stored detour has been closed or deleted.\nStore the route again.'
  ELSE 'The detour adds ' + toString(coalesce(d.deltas[linkAt], d.nodeDeltas[nodeAt])) + '.'
END AS effect
WITH *, CASE WHEN problem IS NULL THEN steps + detour ELSE [null] END AS rows
UNWIND range(0, size(rows) - 1) AS i
RETURN rows[i].from AS from, rows[i].link AS link, rows[i].to AS to,
  CASE WHEN problem IS NULL THEN CASE WHEN i < size(steps) THEN 'route' ELSE 'detour' END END AS part,
  route.confirmedAt AS confirmedAt, coalesce(problem, CASE i WHEN 0 THEN effect END) AS message
