"""A lower bound on weighted tardiness from a time-indexed Lagrangian relaxation.

It is for more orders than the dynamic programme can take. Each round has three steps:

1. Fit the `weights` and multipliers of a `surrogate` machine (`ascent`, on a `soft_minimum`).
2. Make the `table`, with the true minimum, on a finer grid.
3. Search the first orders exactly (`prefixes`). The next fit starts later by the waits found there.

The bound sees changeovers, the waiting between neighbours and the waiting at the start. It misses
the time that machines wait for one another later on. That matters most on long lines, and with
loose due dates, where a small error in time is a large part of the tardiness.
"""
