"""Estimate a level's children, and collect the most promising.

A node's children go through one operation after another, all blocks together. So what depends on
the node alone is read once, and each row of changeovers is read from end to end. Each row of times
counts from an *origin* of its own, the soonest that the operation could start, so 16 bits hold
them however far apart the machines are.

The guide's time is quadratic in the machines' departures from their usual lags. A node has that
exactly, and its children follow the tangent. Their own squares would change no choice for the
better.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.access import (
    flat,
    prefetch,
    put,
    record,
    short_loop,
    store,
    whole,
)
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.fixed_point import as_int16, high_product, saturating_sum
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, as_float32, load, mask_of, spread
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    lowest_bit,
    maximum,
    minimum,
    select,
    total,
)

from ..timing.cost import STEP
from ..timing.plant import OPENS, WORKED, Plant, stretch_at, worked
from ..timing.shop import Shop
from .nodes import ADVANCE, LONGEST, RANKS, RELEASE, STEEPEST, Beam, Guide, Ranked
from .selection import child_of, estimate_of, keep_best

_FAR = np.float32(3e38)
_MEAN_TIME, _EARLIEST, _PREVIOUS = range(3)  # rows of `beam.machines`
_BLOCK_BITS = WIDTH.bit_length() - 1  # a shift is quicker than a division with a sign
_CACHED_ROWS = 1200  # of changeovers; so few need no prefetching
_CACHE_LINE = 64  # bytes
_MOST_PAUSES = 8  # that one order is followed through


@inlined
def _clock(
    shop: Shop, plant: Plant | None, ranked: Ranked, guide: Guide, beam: Beam, front: Ints
) -> float:
    """Where a usual child leaves the shop's clock. For a plant, also fill `beam.machines`."""
    level, clock = record(beam.progress, 0).level, guide.pace
    for machine in range(shop.machines):
        short_loop()
        if plant is None:
            time = float(flat(front, machine))
        else:
            first, stop = plant.unit_start[machine], plant.unit_start[machine + 1]
            time, earliest, previous = 0.0, 0.0, 0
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
def _earliest(plant: Plant | None, beam: Beam, front: Ints, machine: int) -> float:
    """When the machine's first unit is free."""
    if plant is None:
        return float(flat(front, machine))
    return float(beam.machines[_EARLIEST, machine])


@inlined
def _begin(guide: Guide, beam: Beam, node: int, position: float) -> tuple[int, float]:
    """List the node's live blocks and start their rows. Return their number, and the open rise."""
    progress, padded = record(beam.progress, 0), guide.rise.shape[1]
    blocks = min(beam.open.shape[2], (progress.level + progress.reach) // WIDTH + 1)
    still_open, period, count = beam.open[progress.level % 2, node], int(position), 0
    for block in range(blocks):
        short_loop()
        put(beam.live, count, block * WIDTH)
        count += flat(still_open, block) != 0
    risen = spread(np.float32(0))
    for i in range(count):
        short_loop()
        at = flat(beam.live, i)
        low = load(guide.rise, period * padded + at)
        rise = low + (load(guide.rise, (period + 1) * padded + at) - low) * (position - period)
        risen = risen + select(mask_of(flat(still_open, at >> _BLOCK_BITS)), rise, 0)
        store(beam.own, i * WIDTH, rise + load(guide.bonus, at))
        store(beam.lanes, ADVANCE * beam.lanes.shape[1] + i * WIDTH, spread(np.int16(0)))
    return count, total(risen)


@inlined
def _release(ranked: Ranked, beam: Beam, node: int, count: int, free: float) -> float:
    """Fill the row of releases, counted from about `free`. Return the first that is open."""
    still_open, first = beam.open[record(beam.progress, 0).level % 2, node], spread(_FAR)
    for i in range(count):
        short_loop()
        at = flat(beam.live, i)
        first = select(
            mask_of(flat(still_open, at >> _BLOCK_BITS)),
            minimum(first, load(ranked.release, at)),
            first,
        )
    least = -float(highest(first * -1))
    beam.origins[RELEASE] = origin = max(least, free)
    for i in range(count):
        short_loop()
        ticks = (load(ranked.release, flat(beam.live, i)) - origin) * ranked.ticks
        store(beam.lanes, i * WIDTH, as_int16(maximum(minimum(ticks, LONGEST), -2 * LONGEST)))
    return least


@inlined
def _ticks(ranked: Ranked, time: float) -> int:
    return int(max(-2.0 * LONGEST, min(2.0 * LONGEST, time * ranked.ticks)))


@inlined
def _join(shop: Shop, ranked: Ranked, beam: Beam, k: int, count: int) -> None:
    """Put the latest end of an operation's predecessors into its own row."""
    operation, lanes, size = record(ranked.operations, k), beam.lanes, beam.lanes.shape[1]
    source, target = operation.source, operation.target
    for arc in range(flat(shop.after_start, k) + 1, flat(shop.after_start, k + 1)):
        short_loop()
        other = record(ranked.operations, flat(shop.after, arc)).target
        origin = max(flat(beam.origins, source), flat(beam.origins, other))
        one_gap = _ticks(ranked, flat(beam.origins, source) - origin)
        other_gap = _ticks(ranked, flat(beam.origins, other) - origin)
        for lane in range(0, count * WIDTH, WIDTH):
            short_loop()
            one = saturating_sum(load(lanes, source * size + lane), one_gap)
            two = saturating_sum(load(lanes, other * size + lane), other_gap)
            store(lanes, target * size + lane, maximum(one, two))
        put(beam.origins, target, origin)
        source = target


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
    released: float,
    count: int,
) -> float:
    """Take the children through operation k. Of several units, the first to be free counts.

    Return the part of the clock's advance that is the same for all of them.
    """
    operation, lanes, size = record(ranked.operations, k), beam.lanes, beam.lanes.shape[1]
    machine, source, target = operation.machine, operation.source, operation.target
    if operation.joins:
        _join(shop, ranked, beam, k, count)
        source = target
    if plant is None:
        previous, free = flat(front, shop.units + machine), float(flat(front, machine))
        mean_time = free
    else:
        previous, free = int(beam.machines[_PREVIOUS, machine]), beam.machines[_EARLIEST, machine]
        mean_time = beam.machines[_MEAN_TIME, machine]
    ready = flat(beam.origins, source)
    origin = max(free, released if source == RELEASE and operation.part else ready)
    gap, idle = _ticks(ranked, ready - origin), _ticks(ranked, free - origin)
    put(beam.origins, target, origin)

    at = record(beam.progress, 0).level * shop.machines + machine
    share, ahead = flat(guide.share, at), mean_time + flat(guide.lag, at) + guide.pace - clock
    slope = share * max(0.0, min(STEEPEST, 1 + 2 * guide.unevenness * ahead))
    factor = int(slope * operation.part * guide.gain) if operation.is_last else 0

    operations, padded = ranked.times.shape
    row = flat(ranked.row, previous * operations + k) * padded
    is_shared, kept, step = operation.free != 0, operation.free * size, operation.step
    first_free, shift = spread(np.int16(idle)), 0
    if is_shared:
        shift = _ticks(ranked, flat(beam.origins, operation.free) - origin)
        put(beam.origins, operation.free, origin)
    for i in range(count):
        short_loop()
        rank, lane, frees = flat(beam.live, i), i * WIDTH, first_free
        if is_shared and not operation.is_first:
            frees = saturating_sum(load(lanes, kept + lane), shift)
        readies = saturating_sum(load(lanes, source * size + lane), gap)
        prepared = saturating_sum(frees, as_int16(load(ranked.changeovers, row + rank)) * step)
        ends = saturating_sum(maximum(readies, prepared), load(ranked.times, k * padded + rank))
        store(lanes, target * size + lane, maximum(readies, ends))
        frees = maximum(frees, ends)
        if is_shared:
            store(lanes, kept + lane, frees)
        advance = saturating_sum(load(lanes, ADVANCE * size + lane), high_product(frees, factor))
        store(lanes, ADVANCE * size + lane, advance)
    if not operation.is_last:
        return 0.0
    usual = share * ahead * (1 + guide.unevenness * ahead)
    return float(usual + slope * (operation.part * (origin - free) - guide.pace))


@inlined
def _prefetch_row(shop: Shop, ranked: Ranked, beam: Beam, front: Ints, k: int, count: int) -> None:
    """Another node's changeovers, for the blocks that are live in this one."""
    if shop.plant is None and len(ranked.changeovers) > _CACHED_ROWS:
        operations, padded = ranked.times.shape
        previous = flat(front, shop.units + flat(shop.machine, k))
        row = flat(ranked.row, previous * operations + k) * padded
        at, last = row + flat(beam.live, 0), row + flat(beam.live, count - 1)
        while at < last:
            short_loop()
            prefetch(ranked.changeovers, at)
            at += _CACHE_LINE
        prefetch(ranked.changeovers, last)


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
def _own_costs(
    shop: Shop, ranked: Ranked, beam: Beam, front: Ints, at: int, lane: int, clock: float
) -> Lanes:
    """What the orders of a block pay if they come next."""
    completions, now = spread(-_FAR), 0
    for sink in range(len(ranked.sinks)):
        short_loop()
        row = flat(ranked.sinks, sink)
        ends = as_float32(load(beam.lanes, row * beam.lanes.shape[1] + lane)) * (1 / ranked.ticks)
        completions = maximum(completions, ends + (flat(beam.origins, row) - clock))
    for unit in range(0 if shop.plant is None else shop.units):
        short_loop()
        now = max(now, flat(front, unit))
    excess = maximum(_excess(shop.plant, ranked, at, completions, clock, now), 0)
    if shop.penalty == STEP:
        excess = select(excess <= 0.5, spread(np.float32(0)), 1)
    return excess * load(ranked.weight, at)


@inlined
def branch(shop: Shop, ranked: Ranked, guide: Guide, beam: Beam, keep: int) -> tuple[int, int]:
    """Collect the `keep` most promising children. Return their number, and the blocks tried."""
    progress, advances = record(beam.progress, 0), ADVANCE * beam.lanes.shape[1]
    side, found, tried, cutoff = progress.level % 2, 0, 0, _FAR
    for node in range(progress.nodes):
        front, still_open = beam.fronts[side, node], beam.open[side, node]
        clock = _clock(shop, shop.plant, ranked, guide, beam, front)
        exact = (clock - guide.first_clock + guide.pace) / guide.period
        position = min(max(exact, 0.0), len(guide.multiplier) - 1.001)
        count, risen = _begin(guide, beam, node, position)
        released = common = 0.0
        if ranked.has_releases:
            free = _earliest(shop.plant, beam, front, ranked.entry)
            released = _release(ranked, beam, node, count, free)
        following = beam.fronts[side, min(node + 1, progress.nodes - 1)]
        for k in range(len(shop.machine)):
            short_loop()
            common += _operate(
                shop, shop.plant, ranked, guide, beam, front, k, clock, released, count
            )
            _prefetch_row(shop, ranked, beam, following, k, count)

        period = int(position)
        low = flat(guide.multiplier, period)
        multiplier = low + (position - period) * (flat(guide.multiplier, period + 1) - low)
        usual = (0 if shop.takes_maximum else beam.costs[side, node]) - beam.done_worth[side, node]
        usual += risen - flat(guide.to_come, period) + (exact - period) * guide.period * low
        usual += common * multiplier
        rate = multiplier * 2**16 / (guide.gain * ranked.ticks)
        for i in range(count):
            short_loop()
            at, lane = flat(beam.live, i), i * WIDTH
            time = as_float32(load(beam.lanes, advances + lane)) * rate
            estimates, alive = (
                time - load(beam.own, lane) + usual,
                flat(still_open, at >> _BLOCK_BITS),
            )
            if not whole(bits(estimates < cutoff)) & alive:
                continue
            estimates = estimates + _own_costs(shop, ranked, beam, front, at, lane, clock)
            store(beam.own, lane, estimates)
            promising = whole(bits(estimates < cutoff)) & alive
            while promising:
                short_loop()
                offset, promising = lowest_bit(promising), promising & promising - 1
                estimate = flat(beam.own, lane + offset)
                put(beam.children, found, child_of(estimate, node * RANKS + at + offset))
                found += 1
        tried += count
        if found >= 2 * keep:
            cutoff, found = estimate_of(keep_best(beam.children, found, keep)), keep
    if found > keep:
        keep_best(beam.children, found, keep)
    return min(found, keep), tried
