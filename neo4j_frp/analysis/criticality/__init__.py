"""Criticality: which failures hurt a demand most.

A *demand* is a list of trips, each with a volume. An *origin* is a node where trips start. The *impact* of
a failure is the volume that it cuts off, and the cost that it adds to the other trips.

For each origin we grow one shortest-path tree. A failed edge can lengthen only the routes to the nodes
below it in that tree, so its impact is found by a search inside that subtree alone. The impacts of all
origins are then added up.

The modules, in the order in which a call goes through them:

- `study`: the function `criticality`, which checks its `options` and runs the rest;
- `demand`: the trips, grouped by origin;
- `groups`: the edges that fail together;
- `estimate`: refuses work that the caller would not wait for;
- `problem`: splits the origins into blocks, and finds the `sums` of one block;
- `origin_tree` and `kernels`: one origin's tree, and the searches in it;
- `checkpoint`: the running total, in memory or in a file;
- `noise`: makes costs equal that differ only by rounding;
- `result`, `worst` and `hurt`: the rows that the user sees.
"""
