"""A lower bound on weighted tardiness from a time-indexed Lagrangian relaxation."""
