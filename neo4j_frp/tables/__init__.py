"""Tables: the best route between one source and one target, for every set of up to so many failures.

| Module | Job |
|---|---|
| `planner`, `options` | `replacement_paths`: check the request and choose an engine |
| `answers`, `table` | What an engine returns, and the `Table` through which users read it |
| `several`, `branching` | More than one failure |
| `routed_graph`, `on_route`, `pairs` | What `cubic` and `interval` share |
| `trees/`, `queries/`, `cubic/`, `interval/` | The engines |

Throughout, s and t are the numbers of the source and the target, a graph has n nodes and m edges, and the
route from s to t has h edges.
"""

from neo4j_frp.tables.planner import replacement_paths
from neo4j_frp.tables.table import Row, Table

__all__ = ["Row", "Table", "replacement_paths"]
