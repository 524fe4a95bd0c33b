"""The guide of Libralesso et al. (2022).

A node grows at the end where fewer children pass the one-machine bound. The guide is that bound,
raised by the machines' share of idle time, which counts for less as the sequence fills.
"""

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, record, short_loop, store, whole
from shopbench.solvers.runtime.kernels.arrays import Floats32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, mask_of, spread
from shopbench.solvers.runtime.kernels.vectors import bits, maximum, minimum, select, total

from .nodes import BACK, BUSY, END, FRONT, Beam, collect, find_rest


def idleness_by_level(count: int, halfway: float) -> Floats32:
    """The weight of idle time in the guide."""
    waiting = np.arange(count)[::-1]
    return (halfway * waiting / (count - waiting)).astype(np.float32)


def work_by_bound(machines: int, blocks: int) -> int:
    """Of one node."""
    return (machines + 4) * (10 + 4 * blocks)


@inlined
def _choose_end(beam: Beam, state: Floats32, still_open: NDArray[np.uint16]) -> int:
    """Bound the children at both ends, and return the end with fewer within the cutoff.

    Of equal ones it is that with the higher bounds.
    """
    _, machines, padded = beam.times.shape
    cutoff, zero = beam.progress[0]["cutoff"], spread(np.float32(0))
    for end in range(2):
        find_rest(beam, state, end)
    balance, one, tie_break = zero, zero + 1, 0.01 / max(cutoff, 1)
    for slot in range(0, beam.progress[0]["slots"], WIDTH):
        front = back = front_bound = back_bound = zero
        for k in range(machines):
            short_loop()
            front, back = (
                maximum(front, flat(state, k)),
                maximum(back, flat(state, 2 * machines + k)),
            )
            front_bound = maximum(front_bound, front + flat(beam.rest, k))
            back_bound = maximum(back_bound, back + flat(beam.rest, machines + k))
            front = front + load(beam.times, k * padded + slot)
            back = back + load(beam.times, (machines + k) * padded + slot)
        store(beam.bounds, slot, front_bound)
        store(beam.bounds, padded + slot, back_bound)
        fewer = select(front_bound <= cutoff, one, 0) - select(back_bound <= cutoff, one, 0)
        room = fewer + (minimum(back_bound, cutoff) - minimum(front_bound, cutoff)) * tie_break
        balance = balance + select(mask_of(flat(still_open, slot // WIDTH)), room, 0)
    return FRONT if total(balance) <= 0 else BACK


@inlined
def branch_by_bound(
    idleness: Floats32, beam: Beam, node: int, found: int, worst: np.float32
) -> int:
    """Collect the node's children that are better than `worst`, and return the new count."""
    progress, (_, machines, padded) = record(beam.progress, 0), beam.times.shape
    state, still_open = beam.states[progress.level % 2, node], beam.open[progress.level % 2, node]
    beam.ends[node] = end = _choose_end(beam, state, still_open)
    other = np.float32(0)
    for k in range(machines):
        short_loop()
        other += 1 - state[1 - end, BUSY, k] / max(state[1 - end, END, k], np.float32(1))
    for slot in range(0, progress.slots, WIDTH):
        bounds = load(beam.bounds, end * padded + slot)
        alive = whole(bits(bounds <= progress.cutoff)) & flat(still_open, slot // WIDTH)
        if not alive:
            continue
        free, idle = spread(np.float32(1e-3)), spread(np.float32(other + machines))
        for k in range(machines):
            short_loop()
            time = load(beam.times, (end * machines + k) * padded + slot)
            free = maximum(free, flat(state, 2 * end * machines + k)) + time
            idle = idle - (time + flat(state, (2 * end + 1) * machines + k)) / free
        guides = bounds * (idle * flat(idleness, progress.level) + 1)
        store(beam.bounds, slot, guides)
        found = collect(beam, found, node, slot, alive & whole(bits(guides < worst)))
    return found
