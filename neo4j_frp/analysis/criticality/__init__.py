"""Criticality: which failures hurt a demand most."""
