// frp 4: detour round $link
// Returns the stored detour around $link. For a table of nodes, set $link to one node, such as ['B'].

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

WITH *, t AS scope, coalesce([] + $link, []) AS wanted
WITH *, coalesce(problem, noRoute, CASE
  WHEN t.fail = 'edges' AND size(wanted) <> 2
  THEN "This table is for links.\nSet $link to the two ends of one, such as ['A', 'B'],\nor store a table with --fail nodes."
  WHEN t.fail = 'nodes' AND size(wanted) <> 1
  THEN "This table is for nodes.\nSet $link to one node, such as ['B'],\nor store a table with --fail edges."
END) AS problem

// Find the wanted nodes, by the key and labels in scope. A key wins over a name. Part of a name is only suggested.
WITH *, COLLECT {
  UNWIND range(0, size(wanted) - 1) AS place
  WITH place, wanted[place] AS given WHERE problem IS NULL
  WITH *, coalesce(toStringOrNull(CASE WHEN given = toIntegerOrNull(given) THEN toIntegerOrNull(given) ELSE given END), '') AS text
  WITH *, COLLECT {
    MATCH (n) WHERE NOT n:FrpOracle|FrpRouteSet|FrpRoute|FrpRouteDetail
      AND (scope.labels = [] OR any(label IN labels(n) WHERE label IN scope.labels))
    WITH n, coalesce(n[scope.key], elementId(n)) AS key, toStringOrNull(n.name) AS name
    WITH *, CASE WHEN key = given THEN 1 WHEN text IN [toStringOrNull(key), elementId(n)] THEN 2
      WHEN normalize(name) = normalize(text) THEN 3 WHEN text <> '' AND toLower(name) CONTAINS toLower(text) THEN 4 END AS rank
    WHERE rank IS NOT NULL
    RETURN {node: n, rank: rank, name: name, key: coalesce(toStringOrNull(key), elementId(n))} ORDER BY rank, name, key LIMIT 20
  } AS matches
  WITH *, [each IN matches WHERE each.rank = matches[0].rank] AS best
  WITH *, reduce(list = '', each IN best | list + '\n' + each.name + ' (key ' + each.key + ')') +
    CASE WHEN size(best) = 20 THEN '\nand maybe more' ELSE '' END AS listed
  RETURN {nodes: [each IN best | each.node], name: coalesce(best[0].name, best[0].key), problem: CASE
    WHEN best = [] THEN "No node has the key or name '" + text + "'.\nCorrect it in script 0, and run that again."
    WHEN best[0].rank = 4 THEN "No node has the key or name '" + text + "'.\nDid you mean:" + listed
    WHEN best[0].rank = 3 AND size(best) > 1 THEN "Several nodes are named '" + text + "'.\nGive the key of one:" + listed
  END} ORDER BY place
} AS ends
WITH *, coalesce(problem, head([each IN ends WHERE each.problem IS NOT NULL | each.problem])) AS problem

// Take those nodes two by two, and find the links between them.
WITH *, COLLECT {
  UNWIND range(0, size(ends) / 2 - 1) AS place
  WITH place, ends[2 * place] AS one, ends[2 * place + 1] AS other
  WITH *, COLLECT {
    UNWIND one.nodes AS u
    MATCH (u)-[x]-(v) WHERE v IN other.nodes AND (h.types = [] OR type(x) IN h.types)
    RETURN DISTINCT x
  } AS eitherWay
  WITH *, [x IN eitherWay WHERE startNode(x) IN one.nodes OR NOT h.directed] AS links
  RETURN {links: links, eitherWay: eitherWay, name: one.name + ' to ' + other.name, problem: CASE
    WHEN eitherWay = [] THEN 'No link joins ' + one.name + ' and ' + other.name + '.\nGive the two ends of one link.'
    WHEN links = [] THEN 'No link leads from ' + one.name + ' to ' + other.name + ', only the other way.\nSwap the two ends.'
  END} ORDER BY place
} AS between

// Another oracle may use the same prefix, so a row is checked against this table's route.
WITH *, coalesce(between[0].name, ends[0].name) AS failedName, head(CASE t.fail
  WHEN 'edges' THEN [r IN between[0].links + between[0].eitherWay WHERE all(n IN [startNode(r), endNode(r)]
    WHERE coalesce(n[t.key], elementId(n)) IN t.route[r[p + 'Index']..r[p + 'Index'] + 2])]
  ELSE [n IN ends[0].nodes WHERE t.route[n[p + 'Index']] = coalesce(n[t.key], elementId(n))]
END) AS without
WITH h, t, p, failedName, without, without[p + 'Detour'] AS stops, coalesce(problem, CASE
  WHEN between[0].eitherWay = [] THEN between[0].problem
  WHEN t.fail = 'nodes' AND any(n IN ends[0].nodes WHERE coalesce(n[t.key], elementId(n)) IN [t.source, t.target])
  THEN failedName + ' is an end of the route, so there is no way round it.\nScript 3 lists the nodes between the ends.'
  WHEN without IS NULL THEN failedName + ' is not on the route, so losing it changes nothing.\nScript 2 draws the route.'
  WHEN NOT without[p + 'Reachable'] THEN 'There is no detour: losing ' + failedName + ' cuts the target off.'
END) AS problem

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

WITH *, coalesce(problem,
  CASE WHEN size(steps) < size(stops) - 1 THEN 'Part of the stored detour has been deleted.\nStore the table again.' END,
  head([step IN steps WHERE step.closed | 'The stored detour is now closed from ' + step.name + '.\nStore the table again.'])
) AS problem
UNWIND CASE WHEN problem IS NULL THEN steps ELSE [null] END AS step
RETURN step.from AS from, step.link AS link, step.to AS to, coalesce(problem, CASE step.index WHEN 0
  THEN 'Losing ' + failedName + ' adds ' + toString(without[p + 'Delta']) + '.' +
    CASE WHEN stops = t.route THEN '\nA parallel link takes its place.' ELSE '' END END) AS message
ORDER BY step.index
