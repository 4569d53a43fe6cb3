"""The `search` engine: no index, and one bidirectional Dijkstra for each query."""
