"""The `bernstein-karger` engine: any pair and one failed edge or node, in constant time.

The tables and the query are those of Bernstein and Karger (2008), "Improved distance sensitivity oracles
via random sampling", and `kernels/index.py` explains them. The build is not the paper's. It takes
Õ(mn + n²h) time for n nodes, m edges and shortest paths of h edges, where the paper's takes Õ(n²√m). So its
bound is the better one only while h is below about √m.
"""
