"""Make each level of the beam from the one before.

A node has orders at the front and at the back. The back is timed as the front of the mirrored line,
so both ends share their code. Times are 32-bit floats: they rank nodes, and are never reported.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Floats32, Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, mask_of, spread
from shopbench.solvers.runtime.kernels.vectors import (
    bits,
    lowest_bit,
    maximum,
    minimum,
    select,
    total,
)

from ..beam.nodes import RANKS
from ..beam.selection import LINK, child_of, estimate_of, keep_best

FRONT, BACK = 0, 1
END, BUSY = 0, 1  # when a machine is free, and for how long it has worked by then

PROGRESS = np.dtype(
    [
        ("level", "i8"),  # orders placed so far
        ("nodes", "i8"),
        ("slots", "i8"),  # orders that some node has still to place
        ("cutoff", "f4"),  # a child with a higher bound is dropped
        ("limit", "f4"),  # up to which the cutoff rises when it leaves no child
        ("idleness", "f4"),  # the weight of idle time in the guide
        ("evaluations", "i8"),
    ]
)


class Beam(NamedTuple):
    """The state of one search.

    Arrays over nodes are [level mod 2, node]. At the back, machines count from the last.
    """

    progress: NDArray[Any]  # one record of PROGRESS
    orders: Ints  # [slot]
    times: Floats32  # [end, machine, slot]
    loads: Floats32  # [end, machine]: the work of all orders
    states: Floats32  # [side, node, end, END or BUSY, machine]
    open: NDArray[np.uint16]  # [side, node, block]: a bit for each slot still to place
    ends: Ints  # [node]: where its children place their order
    trail: Ints32  # [level, node]: (parent × RANKS + order) × 2 + end
    children: Ints  # as in beam/selection.py
    rest: Floats32  # [end, machine]: scratch for one node, the time from there to the other end
    bounds: Floats32  # [end, slot]: scratch


@inlined
def _choose_end(beam: Beam, state: Floats32, still_open: NDArray[np.uint16]) -> int:
    """Bound the children at both ends, and return the end with fewer within the cutoff.

    Of equal ones it is that with the higher bounds.
    """
    _, machines, padded = beam.times.shape
    cutoff, zero = beam.progress[0]["cutoff"], spread(np.float32(0))
    for end in range(2):
        for k in range(machines):
            short_loop()
            mirrored = machines - 1 - k
            waiting = beam.loads[end, k] - state[end, BUSY, k] - state[1 - end, BUSY, mirrored]
            beam.rest[end, k] = waiting + state[1 - end, END, mirrored]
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
def _branch(beam: Beam, keep: int) -> int:
    """Collect the `keep` most promising children, and return their number."""
    progress, (_, machines, padded) = beam.progress[0], beam.times.shape
    side, found, worst = progress["level"] % 2, 0, np.float32(3e38)
    for node in range(progress["nodes"]):
        state, still_open = beam.states[side, node], beam.open[side, node]
        beam.ends[node] = end = _choose_end(beam, state, still_open)
        other = np.float32(0)
        for k in range(machines):
            short_loop()
            other += 1 - state[1 - end, BUSY, k] / max(state[1 - end, END, k], np.float32(1))
        for slot in range(0, progress["slots"], WIDTH):
            bounds = load(beam.bounds, end * padded + slot)
            alive = np.int64(bits(bounds <= progress["cutoff"])) & flat(still_open, slot // WIDTH)
            if not alive:
                continue
            free, idle = spread(np.float32(1e-3)), spread(np.float32(other + machines))
            for k in range(machines):
                short_loop()
                time = load(beam.times, (end * machines + k) * padded + slot)
                free = maximum(free, flat(state, 2 * end * machines + k)) + time
                idle = idle - (time + flat(state, (2 * end + 1) * machines + k)) / free
            guides = bounds * (idle * progress["idleness"] + 1)
            store(beam.bounds, slot, guides)
            alive &= np.int64(bits(guides < worst))
            while alive:
                short_loop()
                own, alive = slot + lowest_bit(alive), alive & alive - 1
                beam.children[found] = child_of(flat(beam.bounds, own), node * RANKS + own)
                found += 1
        if found >= 2 * keep:
            worst, found = estimate_of(keep_best(beam.children, found, keep)), keep
    if found > keep:
        keep_best(beam.children, found, keep)
    return min(found, keep)


@inlined
def _realise(beam: Beam, level: int, node: int) -> None:
    """Make a child a node of the next level."""
    old, new, link = level % 2, 1 - level % 2, beam.children[node] & LINK
    parent, slot = link // RANKS, link % RANKS
    before, state, end = beam.states[old, parent], beam.states[new, node], beam.ends[parent]
    free = np.float32(0)
    for k in range(beam.times.shape[1]):
        short_loop()
        time = beam.times[end, k, slot]
        state[end, END, k] = free = max(free, before[end, END, k]) + time
        state[end, BUSY, k] = before[end, BUSY, k] + time
        state[1 - end, END, k], state[1 - end, BUSY, k] = (
            before[1 - end, END, k],
            before[1 - end, BUSY, k],
        )
    for block in range(beam.open.shape[2]):
        short_loop()
        beam.open[new, node, block] = beam.open[old, parent, block]
    beam.open[new, node, slot // WIDTH] ^= 1 << slot % WIDTH
    beam.trail[level, node] = (parent * RANKS + beam.orders[slot]) * 2 + end


@inlined
def _close_slots(beam: Beam) -> None:
    """Give the slot of each order that all nodes have placed to the order in the last slot."""
    progress = beam.progress[0]
    still_open = beam.open[progress["level"] % 2, : progress["nodes"]]
    for block in range((progress["slots"] - 1) // WIDTH, -1, -1):
        anywhere = 0
        for node in range(len(still_open)):
            anywhere |= still_open[node, block]
        for slot in range(min(progress["slots"], (block + 1) * WIDTH) - 1, block * WIDTH - 1, -1):
            if anywhere >> slot % WIDTH & 1:
                continue
            progress["slots"] = last = progress["slots"] - 1
            beam.orders[slot] = beam.orders[last]
            for k in range(beam.times.shape[1]):
                short_loop()
                beam.times[FRONT, k, slot] = beam.times[FRONT, k, last]
                beam.times[BACK, k, slot] = beam.times[BACK, k, last]
            for node in range(len(still_open)):
                short_loop()
                bit = still_open[node, last // WIDTH] >> last % WIDTH & 1
                still_open[node, last // WIDTH] ^= bit << last % WIDTH
                still_open[node, block] |= bit << slot % WIDTH


@kernel
def add_levels(beam: Beam, width: int, work: int, idleness: Floats32) -> int:
    """Add levels of up to `width` nodes until `work` is done, and return the work done."""
    progress, done = beam.progress[0], 0
    while done < work and progress["slots"] and progress["nodes"]:
        level, blocks = progress["level"], (progress["slots"] + WIDTH - 1) // WIDTH
        progress["idleness"] = idleness[level]
        count = _branch(beam, width)
        done += 100 + progress["nodes"] * (beam.times.shape[1] + 4) * (10 + 4 * blocks)
        progress["evaluations"] += 2 * progress["nodes"] * progress["slots"]
        if not count and progress["cutoff"] < progress["limit"]:
            step = max(1, progress["limit"] * 1e-5, (progress["limit"] - progress["cutoff"]) / 4)
            progress["cutoff"] = min(progress["limit"], progress["cutoff"] + step)
            continue
        for node in range(count):
            _realise(beam, level, node)
        progress["level"], progress["nodes"] = level + 1, count
        _close_slots(beam)
    return done
