"""Sequences by more than their cost: few changeovers, and few moves from an earlier plan.

`tally` times a sequence for all three, `annealing` and `enumeration` are the kernels, and `search`
runs them. `tour` turns changeover time into a makespan, which the other solvers can minimise.
"""
