"""The compiled loops of link loads and loop-free alternates."""
