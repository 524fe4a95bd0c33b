"""What solvers run on: the clock, threads, Numba's kernels and cache, and child processes."""
