"""What people's tables mean, whether they come from a file, from pandas or from NetworkX.

Each source becomes a `Sheet` of named columns. Then:

- `headers.py` finds columns by the names in `column_names.py`.
- `edge_table.py` takes the edges from a sheet. `weight_column.py` chooses their weight, `directions.py` reads
  which way each may be travelled, and `unread.py` warns of columns that may matter and are not understood.
- `node_table.py` takes the nodes from one.
- `numerals.py`, `durations.py` and `number_columns.py` turn text into numbers, and `typed_values.py` turns
  all other columns into properties.
"""
