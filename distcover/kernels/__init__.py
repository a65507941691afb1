"""Arrays in, arrays out: the graph routines that several folders use.

Forests, shortest paths, cuts, Euler tours, joins, nearest points and HiGHS, and in `jit` the
decorators that compile them. A kernel with one caller sits beside that caller instead.
"""
