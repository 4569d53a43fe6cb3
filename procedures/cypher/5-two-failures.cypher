// frp 5: two links fail
// The distance without both $link and $otherLink. It needs a table that was stored with faults: 2.
// If several relationships join the same two nodes, each of them gets its own row.
// For a table of nodes, set each parameter to one node, such as ['B'].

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

WITH *, t AS scope, [coalesce([] + $link, []), coalesce([] + $otherLink, [])] AS asked
WITH *, asked[0] + asked[1] AS wanted, coalesce(problem, CASE
  WHEN t.faults < 2 THEN 'This table holds single failures only.\nStore it again with --faults 2.'
  WHEN t.fail = 'edges' AND any(each IN asked WHERE size(each) <> 2)
  THEN "This table is for links.\nSet $link and $otherLink to two ends each,\n" +
    "such as ['A', 'B'],\nor store a table with --fail nodes."
  WHEN t.fail = 'nodes' AND any(each IN asked WHERE size(each) <> 1)
  THEN "This table is for nodes.\nSet $link and $otherLink to one node each,\n" +
    "such as ['B'],\nor store a table with --fail edges."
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

// What may be meant by each parameter. Another oracle may use the same prefix, so an index is checked against this route.
WITH h, t, p, noRoute,
  coalesce(problem, CASE t.fail WHEN 'edges' THEN coalesce(between[0].problem, between[1].problem) END) AS problem,
  CASE t.fail WHEN 'edges' THEN [each IN between | [r IN each.links |
    {on: r, name: each.name + coalesce(' (' + toStringOrNull(r.name) + ')', ''),
     keys: [n IN [startNode(r), endNode(r)] | coalesce(n[t.key], elementId(n))]}]]
  ELSE [each IN ends | [n IN each.nodes | {on: n, name: each.name, keys: [coalesce(n[t.key], elementId(n))]}]] END AS meant
WITH *, [choices IN meant | [each IN choices | {on: each.on, name: each.name, keys: each.keys, index: head(
  [i IN [each.on[p + 'Index']] WHERE all(key IN each.keys WHERE key IN t.route[i..i + size(each.keys)])])}]] AS meant
UNWIND CASE WHEN problem IS NULL THEN meant[0] ELSE [null] END AS a
UNWIND CASE WHEN problem IS NULL THEN meant[1] ELSE [null] END AS b

// The answer is stored on whichever of the two the route meets first.
WITH *, CASE WHEN b.index < coalesce(a.index, Infinity) THEN [b, a] ELSE [a, b] END AS inOrder
WITH *, inOrder[0].on AS first, inOrder[1].on AS second, inOrder[1].keys AS secondKeys
WITH *, second[h.weight] AS weight, second[h.failedProperty] AS mark
WITH *, coalesce(mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1'], false) AS closed,
  CASE WHEN weight IS :: DURATION NOT NULL THEN weight.days * 86400 + weight.nanoseconds / 1e9
  WHEN weight IS NULL OR isNaN(toFloatOrNull(weight)) THEN h.defaultWeight ELSE toFloatOrNull(weight) END AS cost

// The second matters only if it lies on the detour around the first. Then it is in the lists of the first.
WITH *, head([i IN range(0, coalesce(size(first[p + 'SecondDistances']), 0) - 1) WHERE first <> second AND CASE t.fail
  WHEN 'nodes' THEN [first[p + 'SecondKeys'][i]] = secondKeys
  ELSE [first[p + 'SecondSources'][i], first[p + 'SecondTargets'][i]] = secondKeys
    AND (first[p + 'SecondIds'][i] = elementId(second) OR first[p + 'SecondWeights'][i] = cost AND NOT closed)
  END | first[p + 'SecondDistances'][i]]) AS both
WITH *, CASE
  WHEN problem IS NOT NULL THEN null
  WHEN t.fail = 'nodes' AND any(key IN a.keys + b.keys WHERE key IN [t.source, t.target]) THEN null
  WHEN inOrder[0].index IS NULL THEN t.distance
  ELSE nullIf(coalesce(both, first[p + 'Distance']), Infinity)
END AS distance
RETURN CASE WHEN problem IS NULL THEN distance IS NULL END AS cutOff, distance, distance - t.distance AS extra,
  CASE WHEN problem IS NULL THEN t.writtenAt END AS asOf, elementId(a.on) AS link, elementId(b.on) AS otherLink,
  coalesce(problem, noRoute, 'Losing ' + a.name + ' and ' + b.name + CASE
    WHEN distance IS NULL THEN ' cuts the target off.'
    WHEN inOrder[0].index IS NULL THEN ' changes nothing: neither is on the route.'
    ELSE ' adds ' + toString(distance - t.distance) + '.'
  END + CASE WHEN size(meant[0]) * size(meant[1]) > 1 THEN '\nLinks parallel to these two stay open.' ELSE '' END) AS message
