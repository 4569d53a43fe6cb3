"""Stored routes: many named routes under one prefix, each of which can be written without the others.

| File | Job |
|---|---|
| `solved.py` | A computed route in the database's terms |
| `lists.py` | The two lists on the relationships, which all routes share |
| `route_set.py` | The nodes under one prefix, and the transactions that change them |
| `adding.py`, `removing.py` | Changing what is stored, in transactions that stay short |
| `writing.py` | Solving a user's routes, and storing them |
| `graph_state.py`, `affected.py` | Which routes a change of the graph may concern |
| `keeper.py` | Keeping routes current |
| `listing.py`, `from_query.py` | For the command: reading the stored routes, and a user's query of routes |
"""
