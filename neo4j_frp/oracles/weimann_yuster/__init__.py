"""The `weimann-yuster` engine: any pair and up to `faults` failures, with a small chance of error.

It follows Weimann and Yuster (2010 and 2013), "Replacement paths and distance sensitivity oracles via fast
matrix multiplication".

1. Draw many random *subgraphs*, each of which drops some of the edges (or nodes), and compute the distances
   in each by products of matrices. A short path that avoids a query's failures very probably survives in
   some subgraph that has dropped them all.
2. Draw a random sample of the nodes, the *hubs* (the paper's hitting set). They very probably cut any path
   into short *pieces*.
3. For a query, take the subgraphs that have dropped all its failures, and the least distance that they give
   between each two hubs. Dijkstra's algorithm over the hubs then joins the pieces.

Any answer is the length of a real walk that avoids the failures, so it is never too low.

The matrices hold only distances, so a route is traced by search. The products are of cubic cost: the paper's
bounds need fast matrix multiplication, which pays only at sizes that no machine holds.
"""
