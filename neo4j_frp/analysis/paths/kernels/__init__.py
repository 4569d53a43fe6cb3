"""The compiled loops of the k shortest paths."""
