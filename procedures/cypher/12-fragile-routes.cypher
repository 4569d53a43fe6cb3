// frp 12: which stored routes can one failure cut off?
// Lists them, with the keys of the links and nodes that have no way round. A route's own two ends are not counted.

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

OPTIONAL MATCH (route:FrpRoute {fragile: true, oracle: h.name, prefix: $prefix})
OPTIONAL MATCH (d:FrpRouteDetail {name: route.name, oracle: h.name, prefix: $prefix})
WITH problem, route, coalesce(d.nodes, []) AS stops, d.deltas AS deltas, d.nodeDeltas AS nodeDeltas
WITH problem, route, [i IN range(0, size(stops) - 2) WHERE deltas[i] = Infinity | stops[i..i + 2]] AS cutLinks,
  [i IN range(1, size(stops) - 2) WHERE nodeDeltas[i] = Infinity AND NOT stops[i] IN stops[..i] | stops[i]] AS cutNodes
RETURN route.name AS route, route.reachable AS reachable, cutLinks, cutNodes, route.confirmedAt AS confirmedAt, coalesce(problem, CASE
  WHEN route IS NULL THEN 'Every stored route survives any single failure.'
  WHEN NOT route.reachable THEN 'It is cut off already.\nScript 8 lists what is closed.'
  WHEN cutLinks = [] THEN 'It survives the failure of every link, but not that of every node.'
END) AS message
ORDER BY reachable, size(cutLinks) DESC, size(cutNodes) DESC, route
