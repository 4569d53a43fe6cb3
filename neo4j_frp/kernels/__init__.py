"""Hot loops, compiled by Numba. Kernels check nothing and allocate little: their callers do both."""
