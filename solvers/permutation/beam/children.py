"""Estimate a level's children in 32-bit floats, with times counted from each node's clock.

A node's children go through one operation after another, all blocks together. So what depends on
the node alone is read once, and each row of changeovers is read from end to end.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, prefetch, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, as_float32, load, mask_of, spread
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    lowest_bit,
    maximum,
    select,
    total,
)

from ..timing.cost import STEP
from ..timing.plant import OPENS, WORKED, Plant, stretch_at, worked
from ..timing.shop import Shop
from .nodes import ABSENT, MEAN, OWN, RANKS, RELEASE, SQUARES, Beam, Guide, Ranked
from .selection import child_of, estimate_of, keep_best

_FAR = np.float32(3e38)
_MEAN_TIME, _EARLIEST, _PREVIOUS = range(3)  # rows of `beam.machines`
_CACHED_ROWS = 1200  # of changeovers; so few need no prefetching
_MOST_PAUSES = 8  # that one order is followed through


@inlined
def _clock(
    shop: Shop, plant: Plant | None, ranked: Ranked, guide: Guide, beam: Beam, front: Ints
) -> float:
    """Where a usual child leaves the shop's clock. For a plant, also fill `beam.machines`."""
    level, clock = beam.progress[0]["level"], guide.pace
    for machine in range(shop.machines):
        short_loop()
        if plant is None:
            time = float(flat(front, machine))
        else:
            first, stop = plant.unit_start[machine], plant.unit_start[machine + 1]
            time, earliest, previous = 0.0, ABSENT, 0
            for unit in range(first, stop):
                short_loop()
                free = float(worked(plant, ranked.main, flat(front, unit)))
                time += free / (stop - first)
                if unit == first or free < earliest:
                    earliest, previous = free, flat(front, shop.units + unit)
            beam.machines[_MEAN_TIME, machine], beam.machines[_EARLIEST, machine] = time, earliest
            beam.machines[_PREVIOUS, machine] = previous
        at = level * shop.machines + machine
        clock += flat(guide.share, at) * (time + flat(guide.lag, at))
    return clock if level else guide.first_clock


@inlined
def _begin(
    ranked: Ranked, guide: Guide, beam: Beam, node: int, clock: float, position: float
) -> tuple[int, float]:
    """List the node's live blocks and start their rows. Return their number, and the open rise."""
    level, size, padded = beam.progress[0]["level"], beam.lanes.shape[1], guide.rise.shape[1]
    blocks = min(beam.open.shape[2], (level + beam.progress[0]["reach"]) // WIDTH + 1)
    still_open, period, count = beam.open[level % 2, node], int(position), 0
    for block in range(blocks):
        short_loop()
        beam.live[np.uint64(count)] = block * WIDTH
        count += flat(still_open, block) != 0
    risen = zero = spread(np.float32(0))
    for i in range(count):
        short_loop()
        at, lane = flat(beam.live, i), i * WIDTH
        low = load(guide.rise, period * padded + at)
        rise = low + (load(guide.rise, (period + 1) * padded + at) - low) * (position - period)
        risen = risen + select(mask_of(flat(still_open, at // WIDTH)), rise, 0)
        store(beam.lanes, RELEASE * size + lane, load(ranked.release, at) - clock)
        store(beam.lanes, OWN * size + lane, rise + load(guide.worth, at))
        store(beam.lanes, MEAN * size + lane, zero)
        store(beam.lanes, SQUARES * size + lane, zero)
    return count, total(risen)


@inlined
def _operate(
    shop: Shop,
    plant: Plant | None,
    ranked: Ranked,
    guide: Guide,
    beam: Beam,
    front: Ints,
    k: int,
    clock: float,
    count: int,
) -> None:
    """Take the children through operation k. Of several units, the first to be free counts."""
    operation, lanes, size = ranked.operations[np.uint64(k)], beam.lanes, beam.lanes.shape[1]
    machine, source, target = (
        operation["machine"],
        operation["source"] * size,
        operation["target"] * size,
    )
    for arc in range(flat(shop.after_start, k) + 1, flat(shop.after_start, k + 1)):
        short_loop()
        other = ranked.operations[flat(shop.after, arc)]["target"] * size
        for lane in range(0, count * WIDTH, WIDTH):
            short_loop()
            store(
                lanes, target + lane, maximum(load(lanes, source + lane), load(lanes, other + lane))
            )
        source = target
    at = beam.progress[0]["level"] * shop.machines + machine
    share, lag = np.float32(flat(guide.share, at)), flat(guide.lag, at)
    if plant is None:
        previous, earliest = flat(front, shop.units + machine), flat(front, machine) - clock
    else:
        units = plant.unit_start[machine + 1] - plant.unit_start[machine]
        previous = int(beam.machines[_PREVIOUS, machine])
        earliest = beam.machines[_EARLIEST, machine] - clock
        part = np.float32(1 / units if units else 0)
        lag += beam.machines[_MEAN_TIME, machine] - clock - earliest * part
    operations, padded = ranked.times.shape
    row = flat(ranked.row, previous * operations + k) * padded
    first_free, kept = spread(np.float32(earliest)), operation["free"] * size
    step = flat(ranked.changeover_unit, k)
    is_first, is_last = operation["is_first"], operation["is_last"]
    for i in range(count):
        short_loop()
        at, lane = flat(beam.live, i), i * WIDTH
        ready, free = (
            load(lanes, source + lane),
            first_free if is_first else load(lanes, kept + lane),
        )
        end = maximum(ready, free + as_float32(load(ranked.changeovers, row + at)) * step)
        end = end + load(ranked.times, k * padded + at)
        store(lanes, target + lane, maximum(ready, end))
        free = maximum(free, end)
        if is_last:
            ahead = free + lag if plant is None else free * part + lag
            weighted = ahead * share
            store(lanes, MEAN * size + lane, load(lanes, MEAN * size + lane) + weighted)
            store(
                lanes, SQUARES * size + lane, load(lanes, SQUARES * size + lane) + weighted * ahead
            )
        else:
            store(lanes, kept + lane, free)


@inlined
def _prefetch_row(shop: Shop, ranked: Ranked, beam: Beam, front: Ints, k: int, count: int) -> None:
    """Another node's changeovers, for the blocks that are live in this one."""
    if shop.plant is None and len(ranked.changeovers) > _CACHED_ROWS:
        operations, padded = ranked.times.shape
        previous = flat(front, shop.units + flat(shop.machine, k))
        row = flat(ranked.row, previous * operations + k) * padded
        for at in range(flat(beam.live, 0), flat(beam.live, count - 1) + 64, 64):
            short_loop()
            prefetch(ranked.changeovers, row + at)


@inlined
def _excess(
    plant: Plant | None, ranked: Ranked, at: int, completions: Lanes, clock: float, now: int
) -> Lanes:
    """How far past their due dates these are, on the wall clock. The shop's front ends at `now`."""
    due = load(ranked.due, at)
    if plant is None:
        return completions - (due - clock)
    if plant.calendars[ranked.main]["period"] == 0:
        return completions - (due - clock)
    stretch, table = stretch_at(plant, ranked.main, now), plant.stretches
    excess = completions - (due - (clock + table[stretch, OPENS] - table[stretch, WORKED]))
    for later in range(
        stretch + 1, min(stretch + _MOST_PAUSES, plant.calendars[ranked.main]["stop"])
    ):
        short_loop()
        beyond = spread(np.float32(table[later, WORKED] - clock)) < completions
        if not bits(beyond):
            break
        excess = select(
            beyond,
            completions - (due - (clock + table[later, OPENS] - table[later, WORKED])),
            excess,
        )
    return excess


@inlined
def branch(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, keep: int) -> tuple[int, int]:
    """Collect the `keep` most promising children. Return their number, and the blocks tried."""
    side, lanes, size = beam.progress[0]["level"] % 2, beam.lanes, beam.lanes.shape[1]
    found, tried, cutoff = 0, 0, _FAR
    for node in range(beam.progress[0]["nodes"]):
        front, still_open, now = beam.fronts[side, node], beam.open[side, node], 0
        clock = _clock(shop, shop.plant, ranked, guide, beam, front)
        exact = (clock - guide.first_clock + guide.pace) / guide.period
        position = min(max(exact, 0.0), len(guide.multiplier) - 1.001)
        count, risen = _begin(ranked, guide, beam, node, clock, position)
        following = beam.fronts[side, min(node + 1, beam.progress[0]["nodes"] - 1)]
        for k in range(len(shop.machine)):
            short_loop()
            _operate(shop, shop.plant, ranked, guide, beam, front, k, clock, count)
            _prefetch_row(shop, ranked, beam, following, k, count)
        for unit in range(shop.units):
            now = max(now, flat(front, unit))
        period, low = int(position), guide.multiplier[int(position)]
        multiplier = low + (position - period) * (guide.multiplier[period + 1] - low)
        usual = (0 if shop.takes_maximum else beam.costs[side, node]) - beam.done_worth[side, node]
        usual += risen - guide.to_come[period] + (exact - period) * guide.period * low
        for i in range(count):
            short_loop()
            at, lane = flat(beam.live, i), i * WIDTH
            completions = load(lanes, flat(ranked.sinks, 0) * size + lane)
            for sink in range(1, len(ranked.sinks)):
                short_loop()
                completions = maximum(
                    completions, load(lanes, flat(ranked.sinks, sink) * size + lane)
                )
            excess = maximum(_excess(shop.plant, ranked, at, completions, clock, now), 0)
            if shop.penalty == STEP:
                excess = select(excess <= 0.5, spread(np.float32(0)), 1)
            mean = load(lanes, MEAN * size + lane)
            time = mean + (load(lanes, SQUARES * size + lane) - mean * mean) * guide.unevenness
            own = excess * load(ranked.weight, at) + (time + load(guide.exit, at)) * multiplier
            estimates = own - load(lanes, OWN * size + lane) + usual
            promising = np.int64(bits(estimates < cutoff)) & flat(still_open, at // WIDTH)
            if promising:
                store(lanes, OWN * size + lane, estimates)
            while promising:
                short_loop()
                offset, promising = lowest_bit(promising), promising & promising - 1
                estimate = flat(lanes, OWN * size + lane + offset)
                beam.children[np.uint64(found)] = child_of(estimate, node * RANKS + at + offset)
                found += 1
        tried += count
        if found >= 2 * keep:
            cutoff, found = estimate_of(keep_best(beam.children, found, keep)), keep
    if found > keep:
        keep_best(beam.children, found, keep)
    return min(found, keep), tried
