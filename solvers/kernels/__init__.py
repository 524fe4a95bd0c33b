"""The compiled code that solvers share."""
