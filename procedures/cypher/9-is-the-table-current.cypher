// frp 9: is the table current?
// Shows when the table was written, and whether its route or its detours have changed since.
// It follows each stored path through the current data, and compares the cost with the stored one.
// It cannot see a better way that has opened elsewhere. changedDetours holds positions on the route.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

// Find the table's node, t. The names of its stored properties begin with p.
OPTIONAL MATCH (t:FrpTable {oracle: h.name, prefix: $prefix})
WITH *, COLLECT { MATCH (other:FrpTable {oracle: h.name}) RETURN other.prefix ORDER BY other.prefix } AS prefixes
WITH h, t, coalesce(t.rowPrefix, t.prefix) AS p, coalesce(problem, CASE
  WHEN prefixes = [] THEN "The oracle '" + h.name + "' has no stored table.\nStore one with frp table."
  WHEN t IS NULL THEN "No table has the prefix '" + coalesce(toStringOrNull($prefix), '') + "'.\n" +
    'Set $prefix to one of:' + reduce(list = '', item IN prefixes | list + '\n' + item)
END) AS problem

// If the table has no route, noRoute says why.
WITH *, [stop IN [t.source, t.target] WHERE size(t.route) < 2 | coalesce(head(COLLECT {
  MATCH (n) WHERE coalesce(n[t.key], elementId(n)) = stop AND NOT n:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail
    AND (t.labels = [] OR any(label IN labels(n) WHERE label IN t.labels))
  RETURN toStringOrNull(n.name) LIMIT 1
}), toString(stop))] AS pair
WITH *, CASE
  WHEN NOT t.reachable THEN 'The table has no route: ' + pair[1] + ' was cut off from ' + pair[0] +
    '.\nScript 8 lists what is closed.\nStore the table again once there is a way.'
  WHEN size(t.route) = 1 THEN 'The route starts and ends at ' + pair[0] + '.\nStore a table for two different nodes.'
END AS noRoute

WITH h, t, p, problem, noRoute, head(COLLECT {
  MATCH (n) WHERE coalesce(n[t.key], elementId(n)) = t.source AND NOT n:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail
    AND (t.labels = [] OR any(label IN labels(n) WHERE label IN t.labels))
  RETURN n
}) AS source, COLLECT {
  MATCH (a)-[r]->(b) WHERE t.fail = 'edges' AND r[p + 'Reachable'] RETURN {on: r, nodes: [a, b]} AS row
  UNION ALL
  MATCH (n) WHERE t.fail = 'nodes' AND n[p + 'Reachable'] RETURN {on: n, nodes: [n]} AS row
} AS rows
UNWIND [{stops: t.route, distance: t.distance}] + [row IN rows WHERE head(row.on[p + 'Detour']) = t.source |
  {without: row.on, index: row.on[p + 'Index'], stops: row.on[p + 'Detour'], distance: row.on[p + 'Distance'],
   names: [n IN row.nodes | coalesce(toStringOrNull(n.name), toStringOrNull(n[t.key]), elementId(n))]}] AS stored
// Turns may be forbidden, so the cheapest walk is kept for each of the parallel links that reach a stop.
WITH t, problem, noRoute, stored, head(reduce(walks = [{at: source, cost: 0.0}], stop IN tail(stored.stops) | COLLECT {
  UNWIND [i IN range(0, size(walks) - 1) WHERE none(cheaper IN walks[..i] WHERE cheaper.link = walks[i].link) | walks[i]] AS walk
  WITH walk, walk.at AS u
  MATCH (u)-[x]-(v)
  WHERE coalesce(v[t.key], elementId(v)) = stop AND (h.types = [] OR type(x) IN h.types) AND (startNode(x) = u OR NOT h.directed)
    AND coalesce(x <> stored.without, true)
    AND NOT coalesce(h.directed AND toStringOrNull(x.frpTurnId) IN [id IN [] + walk.link.frpNoTurns | toStringOrNull(id)], false)
    AND NOT coalesce(any(mark IN [u[h.failedProperty], x[h.failedProperty], v[h.failedProperty]]
      WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']), false)
  WITH walk, x, v, x[h.weight] AS weight
  WITH x, v, walk.cost + CASE WHEN weight IS :: DURATION NOT NULL THEN weight.days * 86400 + weight.nanoseconds / 1e9
    WHEN weight IS NULL OR isNaN(toFloatOrNull(weight)) THEN h.defaultWeight ELSE toFloatOrNull(weight) END AS cost
  RETURN {at: v, link: x, cost: cost} ORDER BY cost
})) AS today

// The weights of a query, and durations in text, are unknown here. Then only closures and deletions are noticed.
WITH *, today IS NULL OR coalesce(abs(today.cost - stored.distance) > 1e-9 * abs(stored.distance), false) AS changed
ORDER BY stored.index
WITH t, problem, noRoute, count(CASE WHEN changed AND stored.index IS NULL THEN 1 END) > 0 AS routeChanged,
  collect(CASE WHEN changed THEN stored.index END) AS changedDetours, count(today.cost) = count(today) AS knowsWeights,
  collect(CASE WHEN changed THEN stored.names[0] + coalesce(' to ' + stored.names[1], '') END) AS places
RETURN t.writtenAt AS writtenAt, CASE WHEN problem IS NULL THEN routeChanged END AS routeChanged,
  CASE WHEN problem IS NULL THEN changedDetours END AS changedDetours, coalesce(problem, noRoute, CASE
    WHEN routeChanged THEN 'The route has changed.\nStore the table again.'
    WHEN places <> [] THEN 'Store the table again.\nThese have a changed detour:' +
      reduce(list = '', item IN places[..10] | list + '\n' + item) +
      CASE WHEN size(places) > 10 THEN '\nand more' ELSE '' END
    WHEN knowsWeights THEN 'The route and its detours are as they were stored.'
    ELSE 'The route and its detours are still open.\nThis script cannot check their weights.'
  END) AS message
