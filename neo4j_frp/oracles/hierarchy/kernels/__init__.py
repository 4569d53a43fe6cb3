"""The hierarchy's compiled loops.

`structure.py` has the arrays and the words. Ordering uses `separators.py` and `minimum_degree.py`, and the
shape `elimination.py` and `blocks.py`. The weights come from `customize.py`, and follow a change by
`changes.py`. A query starts in `query.py`, which alternates `sweep.py` with `repair.py`, while `flood.py`
looks for a cut. Repairs rely on `suspects.py` and `memo.py`, and share `triangles.py` with changes.
"""
