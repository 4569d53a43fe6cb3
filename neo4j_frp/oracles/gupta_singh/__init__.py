"""The `gupta-singh` engine: a few sources and one failed edge, on undirected graphs without weights."""
