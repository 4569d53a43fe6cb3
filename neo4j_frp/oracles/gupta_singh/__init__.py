"""The `gupta-singh` engine: a few sources and one failed edge, on undirected graphs without weights.

It solves the problem of Gupta and Singh (2018), "Generic single edge fault tolerant exact distance oracle",
but not with their tables, whose query is not exact as printed. It keeps their split of the detours into
those that go through a sampled node and those that avoid it. Their tables B₂ to B₅, R₁, R₂, I₁ and I₂ are
replaced by random priorities, rows and shared labels, which `kernels/index.py` explains.
"""
