"""Makespan on a no-wait line, by branch and cut for the asymmetric travelling salesman problem.

`search` is the tree, `relaxation` the linear programme with its bound in whole numbers, and
`subtours` finds the constraints that its solution breaks.
"""
