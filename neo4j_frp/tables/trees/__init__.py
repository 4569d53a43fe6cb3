"""The `trees` engine: all single failures on a route, from two shortest-path trees."""
