"""The compiled loops of the `weimann-yuster` oracle."""
