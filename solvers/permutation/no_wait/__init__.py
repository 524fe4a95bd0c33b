"""Makespan on a no-wait line, which is an asymmetric travelling salesman problem.

timing/one_machine.py gives the distances. `assignment` states and bounds the problem,
`local_search` finds good tours, and exact/tour proves the best.
"""
