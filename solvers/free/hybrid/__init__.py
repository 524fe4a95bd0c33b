"""Makespan of the hybrid flow shop: a line of stages, each with a few equal units.

Equal units need no queues of their own: a stage's order of starts is enough. `lists` searches the
order in which the orders enter the shop, `stages` then lets them overtake, and `search` runs both.
"""
