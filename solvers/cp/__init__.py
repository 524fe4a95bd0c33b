"""Constraint programming: our model for OR-Tools CP-SAT, and PyJobShop's.

The solvers run in the caller's process. The models and `search` run in the `engine`'s.
"""
