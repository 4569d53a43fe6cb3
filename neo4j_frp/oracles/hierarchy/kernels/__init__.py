"""The hierarchy's compiled loops."""
