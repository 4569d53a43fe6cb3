"""The compiled loops of the `gupta-singh` oracle. Read `index.py` first: it defines their terms."""
