"""Makespan on a line without buffers.

`line` has the timing, `beam` builds good sequences, `chains` improves them by ruin and recreate,
and `search` shares the work between those two.
"""
