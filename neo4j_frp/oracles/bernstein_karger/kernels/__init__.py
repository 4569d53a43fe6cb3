"""Bernstein and Karger (2008), Improved distance sensitivity oracles via random sampling."""
