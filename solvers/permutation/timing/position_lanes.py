"""The timing rule for one order behind 16 different prefixes, with a lane for each.

Row i of `fronts` holds column i of each prefix's front. Lanes that are not `active` stay as
they are. A plain select would keep them by a masked store, which can be very slow.
"""

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints32
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, mask_of, spread
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    lowest_bit,
    maximum,
    minimum,
    select,
)

from .plant import CLOSES, OPENS, Plant, stretch_at, time_on
from .shop import SKIP, NarrowShop, changeover

_NEVER = np.int32(2**31 - 1)


@inlined
def _changeovers(
    shop: NarrowShop, fronts: Ints32, unit: int, order: int, k: int, active: int
) -> Lanes:
    """One look-up for each different last order. Soon after a change there is only one."""
    at, setups = (shop.units + unit) * WIDTH, spread(np.int32(0))
    if flat(shop.row, k) == 0:
        return setups
    while active:
        short_loop()
        previous = flat(fronts, at + lowest_bit(active))
        alike = load(fronts, at) == previous
        setups = select(alike, spread(np.int32(changeover(shop, previous, order, k))), setups)
        active &= ~int(np.int64(bits(alike)))
    return setups


@inlined
def _work(plant: Plant, calendar: int, starts: Lanes, durations: Lanes) -> Lanes:
    """The lanes lie close together, so they go through the same few stretches."""
    zero = starts * 0
    if plant.calendars[calendar]["period"] == 0 or not bits(zero < durations):
        return starts + durations
    stretch = stretch_at(plant, calendar, -highest(zero - starts))
    ends, left = starts, durations
    while bits(zero < left):
        short_loop()
        begin = maximum(starts, min(flat(plant.stretches, 3 * stretch + OPENS), _NEVER // 2))
        room = maximum(zero + min(flat(plant.stretches, 3 * stretch + CLOSES), _NEVER) - begin, 0)
        ends = select(zero < left, begin + left, ends)
        left, stretch = left - room, stretch + 1
    return ends


@inlined
def _occupy(
    shop: NarrowShop, fronts: Ints32, unit: int, order: int, ends: Lanes, lanes: Lanes
) -> None:
    free, last = unit * WIDTH, (shop.units + unit) * WIDTH
    store(fronts, free, maximum(load(fronts, free), select(lanes, ends, 0)))
    chosen = spread(np.int32(order))
    kept = minimum(load(fronts, last), select(lanes, chosen, _NEVER))
    store(fronts, last, maximum(kept, select(lanes, chosen, 0)))


@inlined
def _process(
    shop: NarrowShop,
    plant: Plant | None,
    fronts: Ints32,
    order: int,
    k: int,
    ready: Lanes,
    active: int,
) -> Lanes:
    machine, lanes = flat(shop.machine, k), mask_of(active)
    usual = flat(shop.times, order * len(shop.machine) + k)
    times = spread(np.int32(usual))
    if plant is None:
        setups = _changeovers(shop, fronts, machine, order, k, active)
        earliest = maximum(ready, load(fronts, machine * WIDTH) + setups) + times
        _occupy(shop, fronts, machine, order, earliest, lanes)
        return earliest
    first, stop = flat(plant.unit_start, machine), flat(plant.unit_start, machine + 1)
    times = select(lanes, times, 0)  # the others might run past the horizon, and so the tables
    if first == stop:
        return _work(plant, machine, ready, times)
    earliest, chosen = spread(_NEVER), spread(np.int32(-1))
    for unit in range(first, stop):
        short_loop()
        calendar, time = flat(plant.calendar_of, unit), time_on(plant, usual, order, k, unit)
        if time == SKIP:
            continue
        setups = select(lanes, _changeovers(shop, fronts, unit, order, k, active), 0)
        prepared = _work(plant, calendar, load(fronts, unit * WIDTH), setups)
        times = select(lanes, spread(np.int32(time)), 0)
        ends = _work(plant, calendar, maximum(ready, prepared), times)
        chosen = select(ends < earliest, spread(np.int32(unit)), chosen)
        earliest = minimum(earliest, ends)
    for unit in range(first, stop):
        short_loop()
        _occupy(shop, fronts, unit, order, earliest, select(lanes, chosen, -1) == unit)
    return earliest


@inlined
def append_in_lanes(shop: NarrowShop, fronts: Ints32, order: int, active: int) -> Lanes:
    """Put `order` next in the lanes whose bit is set, and return their completions."""
    operations, ends = len(shop.machine), shop.state_size
    release = completion = spread(np.int32(flat(shop.release, order)))
    for k in range(operations):
        short_loop()
        end = release
        for arc in range(flat(shop.after_start, k), flat(shop.after_start, k + 1)):
            short_loop()
            end = maximum(end, load(fronts, (ends + flat(shop.after, arc)) * WIDTH))
        if flat(shop.times, order * operations + k) != SKIP:
            end = _process(shop, shop.plant, fronts, order, k, end, active)
        store(fronts, (ends + k) * WIDTH, end)
        completion = maximum(completion, end)
    return completion
