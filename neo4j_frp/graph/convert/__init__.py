"""Turn the objects of NetworkX, scipy and pandas into plain columns, and plain columns into those objects.

Nothing here knows of `Graph`. That class has a `from_` or `to_` method for each function here, which
documents it for users, and which makes a graph of the columns or takes them from one.
"""
