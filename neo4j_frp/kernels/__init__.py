"""The compiled loops that several engines share. An engine's own are in the `kernels` folder inside it.

A *kernel* is a function that Numba compiles to machine code; `jit.py` says how to write one. Kernels check
nothing and allocate little: their callers do both.

Kernels use a few letters throughout: a graph has `n` nodes and `m` edges, a query leads from the source `s`
to the target `t`, and an arc leads from `u` to `v`.
"""
