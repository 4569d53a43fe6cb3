"""The `bernstein-karger` engine: any pair and one failure in constant time."""
