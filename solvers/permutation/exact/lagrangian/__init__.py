"""Lower bounds for the dynamic programme, by Lagrangian state-space relaxation.

`paths` and `grid` reduce the shop to one surrogate machine. `ascent` chooses its weights and the
multipliers, from `starts` and on a `coarse` table. `relaxation` then fills one of the `tables`.
"""
