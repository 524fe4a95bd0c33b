"""Annealing on two lists of orders, with 16 changed lists in lanes.

The first list is scheduled from the start: each stage takes the orders as they arrive, each on the
unit that is free first. The second is scheduled alike, but backwards from the end (Pan, Wang, Li
and Duan 2014 use both directions). On each stage the longest unit of one is joined to the shortest
of the other. So the start, the end and the fit between them can be improved apart.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, store, whole
from shopbench.solvers.runtime.kernels.arrays import Floats32, Ints, Ints32, Records
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import (
    WIDTH,
    aligned,
    as_float32,
    load,
    permuted,
    spread,
)
from shopbench.solvers.runtime.kernels.noise import NOISE, gumbel_noise
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    lowest_bit,
    maximum,
    minimum,
    select,
)

MOST_UNITS = 8  # their free times stay in registers
_ABSENT = np.int32(2**31 - 1)  # the free time of a unit that a stage lacks
_DRAWS = 8192  # pairs of positions

# Chances in percent, tuned on a dozen of Pan, Ruiz and Alfaro-Fernández's instances.
_CROSSES, _SWAPS = 20, 50  # a move swaps between the lists; or else it swaps and does not shift
_NEAR_OUTER_END, _NEAR_JOIN = 35, 25  # one position is there, where most is to be gained
_NEAR_EACH_OTHER = 40

_STATE = np.dtype(
    [
        ("temperature", "f8"),
        ("energy", "f8"),
        ("makespan", "i8"),  # of the best lists
        # Settings.
        ("rate", "f8"),  # these two steer the temperature, as in ../annealing.py
        ("gain", "f8"),
        ("floor", "f8"),  # the length from which a unit has energy
        ("balance", "f8"),  # the weight of single units beside their stage's mean
        ("softness", "i8"),  # a start is put off by up to this, where two causes nearly tie for it
        ("order_bits", "i8"),
        ("packing", "i8"),  # a word of `times` holds 2 to this power of them
    ]
)


class Lists(NamedTuple):
    """Side 0 is the forward list. Each begins at its own end of the schedule."""

    state: Records
    units: Ints  # [stage]
    times: Ints32  # [stage, word]
    sizes: Ints  # [side]
    orders: Ints32  # [side, 1 + position], with room for one more at each end
    best: Ints32
    stream: Ints32  # [MOST_UNITS + position, lane]
    free: Ints32  # [side, stage, unit, lane]: when the units are free, in rising order
    kept: Ints32  # [side, stage, unit]: the same, as the lists stand
    positions: Ints32  # [2, draw]
    move: Ints32  # [2, lane]: the positions that each lane moves from and to
    noise: Floats32
    energies: Floats32
    rng: Rng


def lists_for(times: Ints, units: Ints, rng: Rng) -> Lists:
    """`times` is by stage and order. Those that are quick at first go first, as Palmer has it."""
    stages, count = times.shape
    packing = 2 if times.max() < 2**8 else 1 if times.max() < 2**16 else 0
    packed = np.zeros((stages, count + -count % (WIDTH << packing)), f"<u{4 >> packing}")
    packed[:, :count] = times
    sizes = np.array([count - count // 2, count // 2])
    by_slope = np.argsort(np.arange(stages - 1, -stages, -2) @ times, kind="stable")
    orders = np.zeros((2, sizes[0] + 2), np.int32)
    for side, own in enumerate((by_slope, by_slope[::-1])):
        orders[side, 1 : 1 + sizes[side]] = own[: sizes[side]]
    state = np.zeros(1, _STATE)
    state["order_bits"], state["packing"] = count.bit_length(), packing
    state["temperature"] = times.mean()
    positions = np.zeros((2, _DRAWS + WIDTH), np.int32)
    _draw_positions(rng, count // 2, 2 * int(units.max()), positions)
    return Lists(
        state=state,
        units=units,
        times=packed.view("<i4").astype(np.int32).ravel(),
        sizes=sizes,
        orders=orders.ravel(),
        best=orders.ravel().copy(),
        stream=aligned(2 * MOST_UNITS + sizes[0], WIDTH, np.int32).ravel(),
        free=aligned(2 * stages * MOST_UNITS, WIDTH, np.int32).ravel(),
        kept=np.zeros(2 * stages * MOST_UNITS, np.int32),
        positions=positions.ravel(),
        move=np.zeros(2 * WIDTH, np.int32),
        noise=gumbel_noise(rng),
        energies=np.zeros(WIDTH, np.float32),
        rng=rng,
    )


@kernel
def _draw_positions(rng: Rng, size: int, near: int, positions: Ints32) -> None:
    for draw in range(positions.shape[1]):
        kind, first = below(rng, 100), below(rng, size)
        if kind < _NEAR_OUTER_END + _NEAR_JOIN:
            first = min(size - 1, int(near * exponential(rng)))
            first = first if kind < _NEAR_OUTER_END else size - 1 - first
        second = first
        while second == first or not 0 <= second < size:
            second = below(rng, size)
            if below(rng, 100) < _NEAR_EACH_OTHER:
                second = first + (2 * below(rng, 2) - 1) * (1 + int(3 * exponential(rng)))
        row = below(rng, 2)
        positions[row, draw], positions[1 - row, draw] = first, second


@inlined
def _times_of(lists: Lists, packing: int, stage: int, orders: Lanes) -> Lanes:
    """Permuting a few vectors is several times quicker than gathering from memory."""
    words, word = len(lists.times) // len(lists.units), orders >> packing
    found = permuted(load(lists.times, stage * words), word)
    for first in range(WIDTH, words, WIDTH):
        short_loop()
        found = select(
            word < first, found, permuted(load(lists.times, stage * words + first), word)
        )
    place = (orders & ((1 << packing) - 1)) << (5 - packing)
    return (found >> place) & ((1 << min(32 >> packing, 31)) - 1)


@inlined
def _unit(units: int, number: int) -> Lanes:
    return spread(np.int32(0) if number < units else _ABSENT)


@inlined
def _between(low: Lanes, value: Lanes, high: Lanes) -> Lanes:
    return maximum(low, minimum(value, high))


@internal
def _schedule_side(lists: Lists, side: int) -> None:
    """Pass the stream through all stages.

    Each key is a time with an order in its lowest bits. An order that takes a unit releases the one
    that was there, and that is the next to end. So the orders leave a stage sorted by their ends.
    The keys a to h are those of the units, in rising order.
    """
    state, stream, count = record(lists.state, 0), lists.stream, flat(lists.sizes, side)
    shift, packing, last = state.order_bits, state.packing, len(lists.units) - 1
    order_mask, soft = (1 << shift) - 1, state.softness << shift
    for step in range(last + 1):
        stage = last - step if side else step
        units = flat(lists.units, stage)
        a, b, c, d = _unit(units, 0), _unit(units, 1), _unit(units, 2), _unit(units, 3)
        e, f, g, h = _unit(units, 4), _unit(units, 5), _unit(units, 6), _unit(units, 7)
        for position in range(MOST_UNITS, MOST_UNITS + count):
            short_loop()
            key = load(stream, position * WIDTH)
            order = key & order_mask
            work = (_times_of(lists, packing, stage, order) << shift) + order
            store(stream, (position - units) * WIDTH, a)
            start = maximum(maximum(key, a), ((key + a) >> 1) + soft)
            end = (start & ~order_mask) + work
            a, b, c, d = (
                minimum(end, b),
                _between(b, end, c),
                _between(c, end, d),
                _between(d, end, e),
            )
            e, f, g, h = (
                _between(e, end, f),
                _between(f, end, g),
                _between(g, end, h),
                maximum(h, end),
            )
        free, rest = (side * (last + 1) + stage) * MOST_UNITS, MOST_UNITS + count - units
        for unit, key in enumerate((a, b, c, d, e, f, g, h)):
            store(stream, (rest + unit) * WIDTH, key)
            store(lists.free, (free + unit) * WIDTH, key >> shift)


@inlined
def _first(lists: Lists, side: int) -> int:
    return side * len(lists.orders) // 2 + 1


@inlined
def _fill_stream(lists: Lists, side: int, shifts: bool) -> None:
    """The side's list. If it `shifts`, the orders between each lane's positions close the gap."""
    source, target = load(lists.move, 0), load(lists.move, WIDTH)
    low, high, first = minimum(source, target), maximum(source, target), _first(lists, side)
    for position in range(flat(lists.sizes, side)):
        short_loop()
        orders = spread(flat(lists.orders, first + position))
        if shifts:
            following = spread(flat(lists.orders, first + position + 1))
            shifted = select(source < target, following, flat(lists.orders, first + position - 1))
            orders = select(
                (low <= position) & (spread(np.int32(position)) <= high), shifted, orders
            )
        store(lists.stream, (MOST_UNITS + position) * WIDTH, orders)


@inlined
def _set_orders(lists: Lists, row: int, side: int) -> None:
    """The positions in one row of the move get that side's orders at those in the other row."""
    for lane in range(WIDTH):
        position, other = (
            flat(lists.move, row * WIDTH + lane),
            flat(lists.move, (1 - row) * WIDTH + lane),
        )
        order = flat(lists.orders, _first(lists, side) + other)
        put(lists.stream, (MOST_UNITS + position) * WIDTH + lane, order)


@inlined
def _judge(lists: Lists) -> tuple[Lanes, Lanes]:
    """Each lane's makespan, and an energy that also sees the stages and units that come close."""
    state, count = record(lists.state, 0), len(lists.units)
    makespan, energy, floor = spread(np.int32(0)), spread(np.float32(0)), np.float32(state.floor)
    for stage in range(count):
        units = flat(lists.units, stage)
        total = squares = spread(np.float32(0))
        for unit in range(units):
            short_loop()
            length = load(lists.free, (stage * MOST_UNITS + unit) * WIDTH)
            length = length + load(
                lists.free, ((count + stage) * MOST_UNITS + units - 1 - unit) * WIDTH
            )
            makespan, excess = maximum(makespan, length), as_float32(length) - floor
            total, squares = total + excess, squares + maximum(excess, 0) * maximum(excess, 0)
        mean = maximum(total, 0) / np.float32(units)
        energy = energy + mean * mean + squares * np.float32(state.balance / units)
    return makespan, energy


@inlined
def _change(
    lists: Lists, orders: Ints32, lane: int, side: int, other_side: int, swaps: bool
) -> None:
    source = _first(lists, side) + flat(lists.move, lane)
    target = _first(lists, other_side) + flat(lists.move, WIDTH + lane)
    step = target - source if swaps else (1 if source < target else -1)
    while source != target:
        short_loop()
        orders[source], orders[source + step] = orders[source + step], orders[source]
        source += step


@inlined
def _adopt(lists: Lists, energies: Lanes, lane: int) -> None:
    store(lists.energies, 0, energies)
    record(lists.state, 0).energy = flat(lists.energies, lane)
    for row in range(len(lists.kept)):
        short_loop()
        put(lists.kept, row, flat(lists.free, row * WIDTH + lane))


@inlined
def _schedule_move(lists: Lists, side: int, other_side: int, swaps: bool) -> None:
    _fill_stream(lists, side, not swaps)
    if swaps:
        _set_orders(lists, whole(0), other_side)
    if other_side != side:
        _schedule_side(lists, side)
        _fill_stream(lists, other_side, not swaps)
    else:
        rows = len(lists.kept) // 2
        for row in range((1 - side) * rows, (2 - side) * rows):
            short_loop()
            store(lists.free, row * WIDTH, spread(flat(lists.kept, row)))
    _set_orders(lists, whole(1), side)
    _schedule_side(lists, other_side)


@kernel
def anneal_lists(lists: Lists, steps: int) -> None:
    state, rng = record(lists.state, 0), lists.rng
    for side in range(2):  # the settings may have changed
        _fill_stream(lists, side, side < 0)
        _schedule_side(lists, side)
    makespans, energies = _judge(lists)
    _adopt(lists, energies, whole(0))
    if highest(makespans) < state.makespan:
        state.makespan = highest(makespans)
        for i in range(len(lists.best)):
            lists.best[i] = lists.orders[i]
    for _ in range(steps):
        side, crosses, draw = below(rng, 2), below(rng, 100) < _CROSSES, below(rng, _DRAWS)
        other_side, swaps = side ^ crosses, crosses or below(rng, 100) < _SWAPS
        store(lists.move, 0, load(lists.positions, draw))
        draw = below(rng, _DRAWS) if crosses else draw
        store(lists.move, WIDTH, load(lists.positions, _DRAWS + WIDTH + draw))
        _schedule_move(lists, side, other_side, swaps)
        makespans, energies = _judge(lists)

        shortest = -highest(makespans * -1)
        if shortest < state.makespan:
            state.makespan = shortest
            for i in range(len(lists.best)):
                lists.best[i] = lists.orders[i]
            _change(
                lists, lists.best, lowest_bit(bits(makespans == shortest)), side, other_side, swaps
            )
        state.temperature = min(1e20, state.temperature * (1 + state.gain * state.rate))
        scores = load(lists.noise, below(rng, NOISE)) * np.float32(state.temperature) - energies
        if (
            highest(scores)
            > state.temperature * flat(lists.noise, below(rng, NOISE)) - state.energy
        ):
            lane, before = lowest_bit(bits(scores == highest(scores))), state.energy
            _change(lists, lists.orders, lane, side, other_side, swaps)
            _adopt(lists, energies, lane)
            state.temperature *= 1 - state.gain * (state.energy > before)
