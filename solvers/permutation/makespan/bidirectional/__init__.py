"""Beam search from both ends, for makespan on a line with buffers (Libralesso et al. 2022).

`nodes` has its arrays, `levels` makes each level from the one before, and `search` drives that.
There are two guides. `by_bound` suits few machines and many orders, where one machine decides the
makespan. `by_paths` suits many machines, where the waits between them do.
"""
