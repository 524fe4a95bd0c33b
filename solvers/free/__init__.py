"""Free sequencing: each unit has its own queue, and orders may overtake.

`network` holds a shop as arrays and `plan` its queues, and `timing` times any queues. `search` runs
the `annealing`: `moves` draws 16 places for a few orders, and `scan` estimates all 16 costs in one
pass. `prices`, `secondary` and `restoring` serve a second objective. `hybrid` is the search for the
hybrid flow shop's makespan, and `dispatch` has the rules, machine by machine.
"""
