"""The compiled loops of the search for disjoint routes."""
