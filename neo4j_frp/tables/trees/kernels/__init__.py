"""The compiled loops of the `trees` engine."""
