"""Tabu search: the method in `solver`, its moves in `neighbourhood`, their kernels in `scans`."""
