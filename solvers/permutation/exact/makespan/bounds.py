"""Lower bounds for all children of a node, at both ends.

On any machine the orders at the front, the waiting orders and the orders at the back follow one
another. So the makespan is at least the sum of their three times: the one-machine bound.
"""

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    SHORT,
    WIDTH,
    load,
    load_short,
    spread,
    spread_short,
)
from shopbench.solvers.runtime.kernels.vectors import Lanes, highest, maximum, minimum

from .line import BACKWARD, FORWARD, SHARES, Line, Path


@inlined
def bound_by_machines(line: Line, path: Path, depth: int) -> int:
    """The one-machine bound, for a line without changeovers. Return the steps taken."""
    count, machines = line.times.shape
    front, back, work = path.ends[depth, FORWARD], path.ends[depth, BACKWARD], path.work[depth]
    zero = spread_short(work[0]) * 0
    for slot in range(0, count - depth, SHORT):
        end = bound = idle = back_end = back_bound = back_idle = zero
        for k in range(machines):
            short_loop()
            start = maximum(end, flat(front, k))
            bound = maximum(bound, start + (flat(work, k) + flat(back, k)))
            idle, end = idle + start, start + load_short(path.times, (k, slot))
            mirrored = machines - 1 - k
            start = maximum(back_end, flat(back, mirrored))
            back_bound = maximum(back_bound, start + (flat(work, mirrored) + flat(front, mirrored)))
            back_idle, back_end = (
                back_idle + start,
                start + load_short(path.times, (mirrored, slot)),
            )
        store(path.bounds, (FORWARD, slot), bound)
        store(path.bounds, (BACKWARD, slot), back_bound)
        store(path.idle, (FORWARD, slot), idle)
        store(path.idle, (BACKWARD, slot), back_idle)
    return int((count - depth + SHORT) * machines // 3)


@inlined
def bound_by_surrogates(line: Line, path: Path, depth: int, cutoff: int) -> int:
    """The one-machine bound with changeovers. Return the steps taken, negated if no child is left.

    It holds for each machine, and so for a weighted mean of them: a surrogate machine, which
    cannot pick each machine's cheapest changeovers. Every waiting order is left once and entered
    once, so the changeovers to come take at least the duals of that assignment problem. A child
    adds the reduced cost of its own changeover, and the time that machines wait for its order.
    """
    count, machines = line.times.shape
    waiting = count - depth
    total = _reduce(line, path, depth)
    for k in range(machines):
        short_loop()
        busy = path.ends[depth, FORWARD, k] + path.work[depth, k] + path.ends[depth, BACKWARD, k]
        total = total + load(line.weights, (k, 0)) * busy
    steps: int = 2 * (waiting + 1) ** 2
    if highest(total) > cutoff * SHARES:
        return -steps
    for direction in range(2):
        inner = path.inner[depth, direction]
        others = total - load(path.duals, (direction, waiting, 0))
        for slot in range(waiting):
            order = flat(path.orders, slot)
            arc = (
                inner * (count + 1) + order if direction == FORWARD else order * (count + 1) + inner
            )
            bound = others + load(line.surrogate_changeovers, arc * WIDTH)
            bound = bound - load(path.duals, (1 - direction, slot, 0))
            if highest(bound) <= cutoff * SHARES:
                bound = bound + surrogate_waits(line, path, depth, direction, order, arc)
                steps += 3 * machines
            path.idle[direction, slot] = highest(bound)
            path.bounds[direction, slot] = (highest(bound) + SHARES - 1) // SHARES
    return steps


@inlined
def _reduce(line: Line, path: Path, depth: int) -> Lanes:
    """Take each row's least changeover, then each column's least of what remains. Sum them all.

    The slot behind the waiting orders stands for the front's last order as a row, and for the
    back's first order as a column.
    """
    waiting, table = len(path.orders) - depth, line.surrogate_changeovers
    last, first = path.inner[depth, FORWARD], path.inner[depth, BACKWARD]
    total = spread(path.work[0, 0]) * 0
    huge = into_back = total + line.huge
    for row in range(waiting + 1):
        order = flat(path.orders, row) if row < waiting else last
        least = to_back = load(table, (order, first, 0)) if row < waiting else huge
        for column in range(waiting):
            short_loop()
            least = minimum(least, load(table, (order, flat(path.orders, column), 0)))
        store(path.duals, (0, row, 0), least)
        total, into_back = total + least, minimum(into_back, to_back - least)
    store(path.duals, (1, waiting, 0), into_back)
    for column in range(waiting):
        order = flat(path.orders, column)
        least = load(table, (last, order, 0))
        least = least - load(path.duals, (0, waiting, 0))
        for row in range(waiting):
            short_loop()
            changeover = load(table, (flat(path.orders, row), order, 0))
            least = minimum(least, changeover - load(path.duals, (0, row, 0)))
        store(path.duals, (1, column, 0), least)
        total = total + least
    return total + into_back


@inlined
def surrogate_waits(
    line: Line, path: Path, depth: int, direction: int, order: int, arc: int
) -> Lanes:
    """How long each surrogate machine stands ready before `order` gets to it."""
    machines, free = line.times.shape[1], path.ends[depth, direction]
    waits, end = spread(free[0]) * 0, 0
    for step in range(machines):
        short_loop()
        k = step if direction == FORWARD else machines - 1 - step
        ready = flat(free, k) + flat(line.changeovers, arc * machines + k)
        start = max(end, ready)
        waits = waits + load(line.weights, k * WIDTH) * (start - ready)
        end = start + flat(line.times, order * machines + k)
    return waits
