"""Numba's compiling and the cache of its results. None of it changes what a kernel computes."""
