"""Compile every kernel ahead of its first use, for `frp compile`.

Numba compiles a kernel for the types that it is called with. So `jobs.py` lists no signatures, but does a
little of each kind of work, on the graphs of `samples.py`. `processes.py` shares the jobs among the cores.
"""
