"""The compiled loops of the `bernstein-karger` oracle. Read `index.py` first: it defines their terms."""
