"""The hierarchy's compiled loops.

`structure.py` has the arrays and the words. Ordering uses `separators.py` and `minimum_degree.py`, the shape
`elimination.py`, and the weights `customize.py`. A query starts in `query.py`, which alternates `sweep.py`
with `repair.py`; repairs rely on `suspects.py` and `memo.py`.
"""
