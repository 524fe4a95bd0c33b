"""Weighted tardiness on one machine: successive sublimation dynamic programming.

A sequence is a path through a network whose nodes are an order and its completion time. The network
also has paths that repeat orders or leave them out, so its cheapest path under Lagrange multipliers
is a lower bound. All arithmetic is in integers.

1. Fit the `multipliers`. Keep only the arcs on some path within the cutoff (`full`).
2. Forbid a path to return to an order after just one other (`network`), and neighbours that would
   be cheaper if swapped (`machine`). Fit again, and prune as the bound rises.
3. Make the network exact for a few orders that the cheapest path gets wrong (`sublimation`). Repeat
   under a rising cutoff, until that path is a sequence or none is left.

If the network outgrows the memory, one order is kept to its earlier times and then to its later
ones. We leave out the papers' dominance among four neighbours, and their local search.
"""
