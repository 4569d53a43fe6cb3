"""The compiled loops of criticality."""
