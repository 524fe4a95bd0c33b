"""Makespan on a line without changeovers, with buffers or with none.

`line` has the timing. `bidirectional` and `blocking_beam` build good sequences, `chains` improves
them by ruin and recreate, and `search` shares the work between the two steps.
"""
