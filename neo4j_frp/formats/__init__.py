"""Read graphs, and what goes with them, from files.

A file goes through four steps:

1. `file.py` and `packing.py` turn a path into bytes and text.
2. `known_formats.py` tells its format, and so its reader. Each format has a module of its own.
3. Most readers split the text into a `Sheet`, which holds every column. `edge_list.py` and `node_list.py`
   find the keys in it, and `graph/tabular/` tells what the other columns mean.
4. The reader returns a `Network` of plain columns, from which `network.py` makes the `Graph`.

To add a format, write a function from a `File` and `ReadOptions` to a `Network`, and list it in
`known_formats.py`. To accept another name for a column, add it to `graph/tabular/column_names.py`.
"""

from neo4j_frp.formats.companions import read_demand, read_groups
from neo4j_frp.formats.reader import read_graph

__all__ = ["read_demand", "read_graph", "read_groups"]
