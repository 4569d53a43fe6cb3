"""The `hierarchy` engine: a customizable contraction hierarchy, which a query repairs for its own failures.

To *contract* a node is to remove it and join all its neighbours to each other, by shortcuts that stand for
the paths through it. Once every node is contracted in turn, any shortest path can be followed by going only
up to later nodes and then only down. In a good order there are few nodes above any other, so a query looks
at a tiny part of the graph. The method is that of Dibbelt, Strasser and Wagner (2016).

| Phase     | Depends on                | Where                                    |
|-----------|---------------------------|------------------------------------------|
| Order     | which nodes are joined    | `order.py`                               |
| Shape     | the order                 | `shape.py`, `skeleton.py`                |
| Customize | the weights               | `metric.py`                              |
| Query     | the ends and the failures | `kernels/query.py`                       |

`kernels/structure.py` defines the arrays and the words that all phases share, so read it first.
"""
