"""Simulated annealing on a plant's sequence, with 16 insertions or swaps in lanes.

A move is written as a *program*: orders in turn, each with the lanes that take it there. Behind the
program all lanes follow the sequence, until each has met the sequence's own front again or has
lost more than it may. It might have won that back later, but waiting for that does not pay.
"""

from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.access import flat, put, record, short_loop, store, whole
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints, Ints32, Records
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, load, mask_of, spread
from shopbench.solvers.runtime.kernels.noise import NOISE
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential
from shopbench.solvers.runtime.kernels.vectors import (
    Lanes,
    bits,
    highest,
    lowest_bit,
    select,
)

from .steps import Steps, step

LONGEST_BLOCK = 3
_BETWEEN_TESTS = 4  # orders
# Chances in percent: of a swap, of each further order in a block, and of places that are far away.
_SWAPS, _LONGER, _FAR = 40, 20, 40
_ALL = 2**WIDTH - 1
_STAYS = 10  # a candidate that changes no cost may be the sequence itself. One in so many counts

STATE = np.dtype(
    [
        ("best", "f8"),
        ("moves", "i8"),
        ("steps", "i8"),
        # Settings.
        ("rate", "f8"),  # the share of moves that should raise the cost
        ("gain", "f8"),  # by which a rise lowers its zone's temperature
    ]
)


class Walk(NamedTuple):
    state: Records
    sequence: Ints
    best: Ints
    fronts: Ints32  # [position, column]: before it
    costs: Floats  # [position]: of the orders before it
    program: Ints  # [line, 2]
    temperatures: Floats  # [zone of positions]
    noise: Floats32
    rng: Rng


@internal
def _run(steps: Steps, program: Ints, first: int, stop: int) -> Lanes:
    """What the orders in those lines cost."""
    costs = spread(np.float32(0))
    for line in range(first, stop):
        costs = costs + step(steps, flat(program, 2 * line), flat(program, 2 * line + 1))
    return costs


@inlined
def _write(program: Ints, line: int, order: int, lanes: int) -> int:
    put(program, 2 * line, order)
    put(program, 2 * line + 1, lanes)
    return line + 1


@inlined
def _start_at(steps: Steps, walk: Walk, position: int) -> None:
    columns = len(steps.first_front)
    for column in range(columns):
        short_loop()
        store(steps.front, column * WIDTH, spread(flat(walk.fronts, position * columns + column)))


@inlined
def _follow(steps: Steps, walk: Walk, first: int, stop: int) -> Lanes:
    for position in range(first, stop):
        short_loop()
        _write(walk.program, position - first, flat(walk.sequence, position), whole(_ALL))
    record(walk.state, 0).steps += stop - first
    return _run(steps, walk.program, whole(0), stop - first)


@internal
def _time_from(steps: Steps, walk: Walk, first: int) -> None:
    state, count, columns = record(walk.state, 0), len(walk.sequence), len(steps.first_front)
    _start_at(steps, walk, first)
    for position in range(first, count):
        walk.costs[position + 1] = walk.costs[position] + highest(
            _follow(steps, walk, position, position + 1)
        )
        for column in range(columns):
            short_loop()
            put(walk.fronts, (position + 1) * columns + column, flat(steps.front, column * WIDTH))
    if walk.costs[count] < state.best:
        state.best = walk.costs[count]
        for position in range(count):
            walk.best[position] = walk.sequence[position]


@inlined
def _insertions(walk: Walk, origin: int, size: int, window: int, lanes: int) -> tuple[int, int]:
    """Lane l has the block at position `window + l`. Return the lines, and the position behind."""
    line, stop = whole(0), max(origin, window + lanes - 1)
    for place in range(min(origin, window), stop + 1):  # among the other orders
        for member in range(size if window <= place < window + lanes else 0):
            short_loop()
            line = _write(
                walk.program, line, flat(walk.sequence, origin + member), 1 << place - window
            )
        if place < stop:
            order = flat(walk.sequence, place if place < origin else place + size)
            line = _write(walk.program, line, order, whole(_ALL))
    return line, stop + size


@inlined
def _swaps(walk: Walk, origin: int, window: int, lanes: int) -> tuple[int, int]:
    """Lane l swaps the order with that at `window + l`."""
    line, stop = whole(0), max(origin + 1, window + lanes)
    for place in range(min(origin, window), stop):
        order = flat(walk.sequence, place)
        if place == origin:
            for lane in range(lanes):
                short_loop()
                line = _write(walk.program, line, flat(walk.sequence, window + lane), 1 << lane)
        elif window <= place < window + lanes:
            line = _write(walk.program, line, order, _ALL ^ 1 << place - window)
            line = _write(walk.program, line, flat(walk.sequence, origin), 1 << place - window)
        else:
            line = _write(walk.program, line, order, whole(_ALL))
    return line, stop


@inlined
def _lanes_that_meet(steps: Steps, walk: Walk, position: int) -> int:
    """Those whose front is the sequence's own."""
    columns, met = len(steps.first_front), _ALL
    for column in range(columns):
        short_loop()
        own = flat(walk.fronts, position * columns + column)
        met &= whole(bits(load(steps.front, column * WIDTH) == own))
    return int(met)


@inlined
def _changes(
    steps: Steps, walk: Walk, first: int, lines: int, stop: int, allowed: Lanes, alive: int
) -> Lanes:
    """Of the cost, in the lanes that may stay within what they are allowed. Elsewhere infinite."""
    state, count = record(walk.state, 0), len(walk.sequence)
    _start_at(steps, walk, first)
    state.steps += lines
    changes = _run(steps, walk.program, whole(0), lines) - np.float32(
        walk.costs[stop] - walk.costs[first]
    )
    while stop < count:
        alive &= whole(bits(changes <= allowed))
        if not alive or not alive & ~_lanes_that_meet(steps, walk, stop):
            break
        first, stop = stop, min(count, stop + _BETWEEN_TESTS)
        changes = (
            changes
            + _follow(steps, walk, first, stop)
            - np.float32(walk.costs[stop] - walk.costs[first])
        )
    return select(mask_of(alive), changes, np.inf)


@inlined
def _move_block(sequence: Ints, origin: int, size: int, target: int) -> None:
    for member in range(size):
        offset = size - 1 - member if target > origin else member
        position, way = origin + offset, 1 if target > origin else -1
        while position != target + offset:
            short_loop()
            sequence[position], sequence[position + way] = (
                sequence[position + way],
                sequence[position],
            )
            position += way


@kernel
def anneal(steps: Steps, walk: Walk, afresh: bool, enough: int) -> None:
    """Go on until so many steps are done in all. Start `afresh` if the sequence has changed."""
    state, rng, count = record(walk.state, 0), walk.rng, len(walk.sequence)
    if afresh:
        _time_from(steps, walk, whole(0))
    while state.steps < enough:
        swaps, size = below(rng, 100) < _SWAPS, 1
        while not swaps and size < min(LONGEST_BLOCK, count) and below(rng, 100) < _LONGER:
            size += 1
        places = count - size + 1
        origin, lanes = below(rng, places), min(WIDTH, places)
        window = origin - below(rng, WIDTH)
        if below(rng, 100) < _FAR:
            window += (2 * below(rng, 2) - 1) * int(WIDTH * (0.5 + exponential(rng)))
        window = min(max(window, 0), places - lanes)
        lines, stop = (
            _swaps(walk, origin, window, lanes)
            if swaps
            else _insertions(walk, origin, size, window, lanes)
        )

        zone = origin * len(walk.temperatures) // places
        temperature = min(1e20, walk.temperatures[zone] * (1 + state.gain * state.rate))
        noise = load(walk.noise, below(rng, NOISE)) - flat(walk.noise, below(rng, NOISE))
        allowed, first = noise * np.float32(temperature), min(origin, window)
        alive = (1 << lanes) - 1 & ~(1 << origin - window if 0 <= origin - window < lanes else 0)
        changes = _changes(steps, walk, first, lines, stop, allowed, alive)
        if below(rng, _STAYS):
            changes = select(changes == 0, spread(np.float32(np.inf)), changes)
        margins, before = allowed - changes, walk.costs[count]
        if highest(margins) >= 0:
            target = window + lowest_bit(bits(margins == highest(margins)))
            if swaps:
                walk.sequence[origin], walk.sequence[target] = (
                    walk.sequence[target],
                    walk.sequence[origin],
                )
            else:
                _move_block(walk.sequence, origin, size, target)
            _time_from(steps, walk, min(origin, target))
        walk.temperatures[zone] = temperature * (1 - state.gain * (walk.costs[count] > before))
        state.moves += 1
