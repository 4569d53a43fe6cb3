// frp 6: close $link
// Closes every projected relationship from the first node of $link to the second. Lookups then avoid them.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

// $link must hold two nodes.
WITH *, h AS scope, coalesce([] + $link, []) AS wanted
WITH *, coalesce(problem, CASE WHEN size(wanted) <> 2
  THEN "Set $link to the keys or names of the two ends of a link, such as ['A', 'B']." END) AS problem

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

WITH h, between[0].name AS name, between[0].links AS found, coalesce(problem, between[0].problem) AS problem
WITH *, CASE WHEN problem IS NULL THEN found ELSE [] END AS links
WITH *, size([mark IN [each IN links | each[h.failedProperty]]
  WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']]) AS wereClosed
FOREACH (r IN links | SET r[h.failedProperty] = true)
RETURN size(links) AS closed, coalesce(problem,
  CASE WHEN wereClosed = size(links) THEN 'Every link from ' + name + ' was closed already.'
  ELSE 'Closed ' + toString(size(links)) + CASE size(links) WHEN 1 THEN ' link' ELSE ' links' END +
    ' from ' + name + '.' END) AS message
