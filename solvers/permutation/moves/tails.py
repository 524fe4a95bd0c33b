"""Taillard's acceleration (Taillard 1990), with changeovers, releases and due dates.

It costs a move in constant time where the objective is a maximum. Give each order a *delivery
time* of the latest due date less its own. The largest lateness is then the longest path through
the schedule and one delivery, less the latest due date. For makespan all of those are zero.

Row i of `timed.tails` has, for the last i orders, the longest path from the start of each
operation to the end. `timed.released` has the longest path that starts at a release.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from ..timing.holds import Holds
from ..timing.packed import Packed, changeovers_at
from .timed import TimedSequence, charge


@inlined
def _through_holds(
    packed: Packed,
    holds: Holds | None,
    timed: TimedSequence,
    row: int,
    target: int,
    order: int,
    setups: int,
) -> tuple[int, int]:
    """Return a row and changeovers that add up to the longest paths from the order's ends on.

    With holds, a path may first go back along the line, and leave from an earlier machine.
    """
    if holds is None:
        return row, setups
    later, tail = timed.tails[row], timed.tails[target]
    from_start = 0
    for k in range(len(packed.carry)):
        short_loop()
        from_leaving = flat(later, k) + flat(packed.changeovers, setups + k)
        tail[k] = from_end = max(from_leaving, from_start - packed.times[order, k])
        if k < len(holds.wait):
            from_start = max(from_leaving - holds.lead[k], from_end - holds.wait[k])
    return target, 0


@inlined
def extend_tail(
    packed: Packed, timed: TimedSequence, row: int, target: int, order: int, setups: int
) -> None:
    """Put `order` in front of the tail in `row`, whose changeovers start at offset `setups`."""
    operations = len(packed.carry)
    source, setups = _through_holds(packed, packed.holds, timed, row, target, order, setups)
    later, tail = timed.tails[source], timed.tails[target]
    longest = delivery = np.int64(packed.latest_due - flat(packed.due, order))
    if packed.serial:
        for k in range(operations - 1, -1, -1):
            short_loop()
            longest = max(longest, flat(later, k) + flat(packed.changeovers, setups + k))
            longest += flat(packed.times, order * operations + k)
            tail[np.uint32(k)] = longest
    else:
        for k in range(operations):
            short_loop()
            tail[packed.carry[k]] = later[k] + flat(packed.changeovers, setups + k)
        for k in range(operations - 1, -1, -1):
            short_loop()
            tail[k] = max(tail[k], delivery) + packed.times[order, k]
            longest = max(longest, tail[k])
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                tail[packed.after[arc]] = max(tail[packed.after[arc]], tail[k])
            if packed.carry[k] < k:
                tail[packed.carry[k]] = max(tail[packed.carry[k]], tail[k])
    timed.released[target] = max(timed.released[row], packed.release[order] + longest)


@internal
def tail_to(packed: Packed, timed: TimedSequence, stop: int) -> None:
    """Bring the tails of the last `stop` orders up to date."""
    counts = timed.counts[0]
    for i in range(counts["tailed"], stop):
        position = counts["size"] - 1 - i
        order = timed.sequence[position]
        setups = changeovers_at(packed, order, timed.sequence[position + 1]) if i else 0
        extend_tail(packed, timed, i, i + 1, order, setups)
    charge(timed, max(0, stop - counts["tailed"]), 0)
    counts["tailed"] = max(counts["tailed"], stop)
