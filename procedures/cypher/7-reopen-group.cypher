// frp 7: reopen $group
// Reopens every projected relationship of the group, including those that were closed one by one.

// Find the oracle's handle, h. From here on, problem holds the first thing that is wrong, if any.
OPTIONAL MATCH (h:FrpOracle {name: $oracle})
WITH h, COLLECT { MATCH (other:FrpOracle) RETURN other.name ORDER BY other.name } AS oracles
WITH h, CASE WHEN h IS NULL THEN "No oracle is named '" + coalesce(toStringOrNull($oracle), '') + "'.\n" +
  CASE WHEN oracles = [] THEN 'This database has none.\nBuild one with frp build.'
  ELSE 'Set $oracle to one of:' + reduce(list = '', item IN oracles | list + '\n' + item) END
END AS problem

// Find the links of the group.
WITH *, coalesce(toStringOrNull($groupProperty), '') AS property, $group AS given
WITH *, coalesce(toStringOrNull(CASE WHEN given = toIntegerOrNull(given) THEN toIntegerOrNull(given) ELSE given END), '') AS text
WITH *, COLLECT {
  MATCH (a)-[r]->(b) WHERE problem IS NULL AND (h.types = [] OR type(r) IN h.types)
    AND any(item IN [] + r[property] WHERE item = given OR toStringOrNull(item) = text)
    AND all(n IN [a, b] WHERE h.labels = [] OR any(label IN labels(n) WHERE label IN h.labels))
  RETURN r
} AS links

// If there are none, offer some values of the property, or else some properties other than a table's.
WITH *, CASE WHEN problem IS NULL AND links = [] THEN COLLECT {
  MATCH ()-[r]->() WHERE (h.types = [] OR type(r) IN h.types)
  UNWIND [] + r[property] AS value
  WITH DISTINCT value LIMIT 20
  RETURN toStringOrNull(value) ORDER BY value
} END AS values
WITH *, CASE WHEN values = [] THEN COLLECT {
  MATCH ()-[r]->() WHERE (h.types = [] OR type(r) IN h.types)
  UNWIND [name IN keys(r) WHERE NOT name =~ '.+(Index|Reachable|Distance|Delta|Price|Detour|Second.+)'] AS other
  WITH DISTINCT other LIMIT 20
  RETURN other ORDER BY other
} END AS properties
WITH h, links, property + ' = ' + text AS name, coalesce(problem, CASE
  WHEN properties = [] THEN "No link has the property '" + property + "', or any other.\nGive the links of a group one."
  WHEN values = [] THEN "No link has the property '" + property + "'.\nSet $groupProperty to one such as:" +
    reduce(list = '', item IN properties | list + '\n' + item)
  WHEN links = [] THEN 'No link has ' + property + " = '" + text + "'.\nSet $group to a value such as:" +
    reduce(list = '', item IN values | list + '\n' + item)
END) AS problem

WITH *, size([mark IN [each IN links | each[h.failedProperty]]
  WHERE mark = 1 OR toLower(trim(toStringOrNull(mark))) IN ['true', 't', 'yes', 'y', '1']]) AS wereClosed
FOREACH (r IN links | REMOVE r[h.failedProperty])
RETURN wereClosed AS reopened, coalesce(problem,
  CASE WHEN wereClosed = 0 THEN 'No link with ' + name + ' was closed.\nScript 8 lists what is.'
  ELSE 'Reopened ' + toString(wereClosed) + CASE wereClosed WHEN 1 THEN ' link' ELSE ' links' END +
    ' with ' + name + '.' END) AS message
