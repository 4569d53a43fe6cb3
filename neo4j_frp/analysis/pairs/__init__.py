"""Analyses that are built on the table of one source and target."""
