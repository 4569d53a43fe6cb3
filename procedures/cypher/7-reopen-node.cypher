// frp 7: reopen $node
// Reopens the node with that key or name.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

WITH *, h AS scope, [$node] AS wanted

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

// Only a projection by query can leave a key on several nodes.
WITH h, ends[0].name AS name, ends[0].nodes AS nodes, coalesce(problem, CASE WHEN size(ends[0].nodes) > 1
  THEN 'Several nodes have that key.\nSet $node to the element id of one:' +
    reduce(list = '', n IN ends[0].nodes | list + '\n' + elementId(n) + coalesce(' (' + head(labels(n)) + ')', '')) END) AS problem

WITH *, CASE WHEN problem IS NULL THEN nodes ELSE [] END AS nodes
WITH *, size([mark IN [each IN nodes | each[h.failedProperty]]
  WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']]) AS wereClosed
FOREACH (n IN nodes | REMOVE n[h.failedProperty])
RETURN wereClosed AS reopened, coalesce(problem,
  CASE WHEN wereClosed = 0 THEN name + ' was not closed.\nScript 8 lists what is.' ELSE 'Reopened ' + name + '.' END) AS message
