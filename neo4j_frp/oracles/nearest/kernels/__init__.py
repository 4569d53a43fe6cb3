"""The compiled loops of the search for the nearest facility."""
