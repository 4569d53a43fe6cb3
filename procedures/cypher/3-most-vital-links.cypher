// frp 3: most vital links
// The 25 relationships of the stored route that matter most: first those whose failure cuts the target off,
// and then those whose failure adds the most distance. For a table of nodes it lists nodes, with the key in from.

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

WITH *, t.route AS stops, null AS without, coalesce(problem, noRoute) AS problem

// A path is stored as the keys of its stops. For each step, take the link that the table stored a row on,
// or else the cheapest open one that needs no forbidden turn.
WITH *, COLLECT {
  MATCH (u) WHERE problem IS NULL AND coalesce(u[t.key], elementId(u)) IN stops
    AND (t.labels = [] OR any(label IN labels(u) WHERE label IN t.labels))
  UNWIND [i IN range(0, size(stops) - 2) WHERE stops[i] = coalesce(u[t.key], elementId(u))] AS index
  MATCH (u)-[x]-(v) WHERE coalesce(v[t.key], elementId(v)) = stops[index + 1] AND coalesce(x <> without, true)
  WITH *, x[h.weight] AS weight,
    coalesce(t.fail = 'edges' AND x[p + 'Index'] = index AND t.route[index..index + 2] = stops[index..index + 2], false) AS hasRow
  WHERE hasRow OR (h.types = [] OR type(x) IN h.types) AND (startNode(x) = u OR NOT h.directed)
  WITH *, coalesce(any(mark IN [u[h.failedProperty], x[h.failedProperty], v[h.failedProperty]]
    WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']), false) AS closed,
    CASE WHEN weight IS :: DURATION NOT NULL THEN weight.days * 86400 + weight.nanoseconds / 1e9
    WHEN weight IS NULL OR isNaN(toFloatOrNull(weight)) THEN h.defaultWeight ELSE toFloatOrNull(weight) END AS cost,
    [n IN [u, v] | coalesce(toStringOrNull(n.name), toStringOrNull(n[t.key]), elementId(n))] AS names
  ORDER BY hasRow DESC, closed, cost, weight, x[p + 'Index']
  WITH index, collect({index: index, from: u, link: x, to: v, hasRow: hasRow, closed: closed, fromName: names[0],
    name: names[0] + ' to ' + names[1] + coalesce(' (' + toStringOrNull(x.name) + ')', ''),
    turnId: toStringOrNull(x.frpTurnId), noTurns: [id IN [] + x.frpNoTurns WHERE h.directed | toStringOrNull(id)]}) AS parallel
  RETURN parallel ORDER BY index
} AS choices
WITH *, [i IN range(0, size(choices) - 1) | head([step IN choices[i] WHERE step.hasRow AND without IS NULL OR NOT step.closed
  AND (i = 0 OR any(before IN choices[i - 1] WHERE NOT coalesce(step.turnId IN before.noTurns, false)))
  AND (i = size(choices) - 1 OR any(after IN choices[i + 1] WHERE NOT coalesce(after.turnId IN step.noTurns, false)))
] + choices[i])] AS steps

WITH t, p, problem, CASE t.fail
  WHEN 'edges' THEN [step IN steps WHERE step.hasRow |
    {index: step.index, on: step.link, name: step.name, to: t.route[step.index + 1]}]
  ELSE [step IN steps WHERE step.from[p + 'Index'] = step.index | {index: step.index, on: step.from, name: step.fromName}]
END AS rows, CASE t.fail WHEN 'edges' THEN size(t.route) - 1
  ELSE size([i IN range(1, coalesce(size(t.route), 0) - 2) WHERE NOT t.route[i] IN t.route[..i]]) END AS storedRows
UNWIND CASE WHEN rows = [] THEN [null] ELSE rows END AS row
RETURN t.route[row.index] AS from, row.to AS to, NOT row.on[p + 'Reachable'] AS cutsOff,
  row.on[p + 'Delta'] AS extra, row.on[p + 'Distance'] AS distance, CASE WHEN problem IS NULL THEN t.writtenAt END AS asOf,
  row.name AS name, coalesce(problem, CASE
    WHEN storedRows = 0 THEN 'This table is for nodes, and its route has none between its ends.\nStore one for links.'
    WHEN size(rows) < storedRows THEN 'Part of the stored route has been deleted.\nStore the table again.'
  END) AS message
ORDER BY cutsOff DESC, extra DESC, row.index LIMIT 25
