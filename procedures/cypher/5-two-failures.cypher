// frp 5: two links fail
// The distance without both $link and $otherLink. It needs a table that was stored with faults: 2.
// If several relationships join the same two nodes, each of them gets its own row.
MATCH (h:FrpOracle {name: $oracle}), (t:FrpTable {oracle: $oracle, prefix: $prefix, fail: 'edges', faults: 2})
WITH h, t, coalesce(t.rowPrefix, t.prefix) AS p, COLLECT {
  MATCH (u)-[x]-(v)
  WHERE u[t.key] IN [$link[0], $otherLink[0]] AND (h.types = [] OR type(x) IN h.types)
    AND (startNode(x) = u OR NOT h.directed)
  RETURN {ends: [u[t.key], v[t.key]], link: x}
} AS found
UNWIND [each IN found WHERE each.ends = $link | each.link] AS a
UNWIND [each IN found WHERE each.ends = $otherLink | each.link] AS b
// The answer is stored on whichever of the two the route meets first.
WITH h, t, p, a, b,
     CASE WHEN b[p + 'Index'] < coalesce(a[p + 'Index'], Infinity) THEN [b, a] ELSE [a, b] END AS pair
WITH h, t, p, a, b, pair[0] AS first, pair[1] AS second
// The second matters only if it lies on the detour around the first. Then it is in the lists of the first.
WITH t, p, a, b, first, head([i IN range(0, coalesce(size(first[p + 'SecondIds']), 0) - 1)
  WHERE first <> second
    AND first[p + 'SecondSources'][i] = startNode(second)[t.key]
    AND first[p + 'SecondTargets'][i] = endNode(second)[t.key]
    AND (first[p + 'SecondIds'][i] = elementId(second)
      OR first[p + 'SecondWeights'][i] = coalesce(second[h.weight], h.defaultWeight)
        AND coalesce(second[h.failedProperty], false) <> true)
  | first[p + 'SecondDistances'][i]]) AS both
WITH t, a, b, CASE WHEN first[p + 'Index'] IS NULL THEN t.distance
              ELSE nullIf(coalesce(both, first[p + 'Distance']), Infinity) END AS distance
RETURN distance IS NULL AS cutOff, distance, distance - t.distance AS extra, t.writtenAt AS asOf,
       elementId(a) AS link, elementId(b) AS otherLink
