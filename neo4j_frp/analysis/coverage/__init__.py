"""Coverage: which failures put most people out of reach of their nearest facility.

We add one node to the graph, the *hub*, with a free edge to each facility. A node's distance from the hub is
that from its nearest facility. So coverage is the criticality of a single origin, the hub, in which a trip is
lost as soon as it passes the limit, and not only when it is cut off.

- `study`: the function `coverage`, which checks what is asked;
- `population`: how many people each node stands for;
- `catchment`: the graph with its hub, and what failures do there;
- `result`: the rows that the user sees.
"""
