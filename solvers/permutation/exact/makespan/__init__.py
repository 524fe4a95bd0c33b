"""Makespan on a line: depth-first branch and bound from both ends of the sequence."""
