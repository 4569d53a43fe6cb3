// frp 6: close $link
// Closes every projected relationship from the first key of $link to the second. Lookups then avoid them.
MATCH (h:FrpOracle {name: $oracle})
MATCH (a) WHERE a[h.key] = $link[0] AND (h.labels = [] OR any(label IN labels(a) WHERE label IN h.labels))
MATCH (a)-[r]-(b)
WHERE b[h.key] = $link[1] AND (h.labels = [] OR any(label IN labels(b) WHERE label IN h.labels))
  AND (h.types = [] OR type(r) IN h.types) AND (startNode(r) = a OR NOT h.directed)
SET r[h.failedProperty] = true
RETURN count(DISTINCT r) AS closed
