"""Free sequencing: each unit has its own queue, and orders may overtake.

`network` holds a shop and its queues as arrays, and `timing` times any queues. `annealing` searches
them: `moves` draws 16 places for a few orders, and `scan` estimates all 16 costs in one pass.
`hybrid` finds a start for the hybrid flow shop, and `dispatch` has the rules, machine by machine.
"""
