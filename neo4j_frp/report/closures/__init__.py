"""The report of a criticality or a coverage: what the closure of each link does."""
