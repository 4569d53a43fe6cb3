"""The `weimann-yuster` engine: their distance sensitivity oracle via matrix multiplication (2010, 2013)."""
