"""Lower bounds for the dynamic programme, by Lagrangian state-space relaxation.

`paths` and `grid` reduce the shop to two surrogate machines. `ascent` chooses their weights and the
multipliers, from `starts` and on a `coarse` table. `relaxation` then fills one of the `tables`.

The method is that of Christofides, Mingozzi and Toth (1981, Networks 11), with multipliers as in
Fisher (1981). A table's paths fill exactly the positions that are left, and take no order twice
within three positions. For makespan and maximum tardiness, only the last order's cost counts.
"""
