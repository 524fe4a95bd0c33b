"""The search for one sequence in a plant, with calendars or several units.

There a small change can move every later order to another unit or day, so estimates of the cost to
come say little, and a beam often loses to local search. `steps` times orders in open time and in
lanes, `annealing` tries 16 insertions or swaps at a time, and `search` cools it.
"""
