"""The compiled loops of the `interval` engine."""
