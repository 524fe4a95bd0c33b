"""Simulated annealing on a plant's sequence, with 16 insertions or swaps in lanes.

A move is written as a *program*: orders in turn, each with the lanes that take it there. Behind the
program all lanes follow the sequence, until each has met the sequence's own front again or has
lost more than it may. It might have won that back later, but waiting for that does not pay.

Where a few families run in batches, most places would split one, and cost two more changeovers on
every machine. There the lanes go mostly to the gaps between batches and to the order's own family,
and whole batches move.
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

from ..moves.families import batch_from, family_at
from .steps import Steps, step

LONGEST_BLOCK = 8
_BETWEEN_TESTS = 4  # orders
_SPAN_OF_BATCHES = 32  # places that a move chooses its lanes from

# Chances in percent.
_SWAPS, _FAR = 30, 40  # of a swap, and of places that are far away
_BATCHES, _LONGER = 35, 15  # that a block is a batch or an end of one, and of each further order
_WITHIN_OWN, _WITHIN_OTHER = 30, 2  # that a place within a batch gets a lane
_OTHER_PARTNER = 12  # that an order of another family gets one for a swap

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
    families: Ints  # see `batch_families`
    targets: Ints  # [lane]: its place, and then −1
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
def _choose_block(walk: Walk, origin: int) -> tuple[int, int]:
    """The first position and the size of a block with the order at `origin`."""
    rng, first, stop = walk.rng, origin, origin + 1
    if len(walk.families) and below(rng, 100) < _BATCHES:
        ways = below(rng, 4)  # forwards, backwards, or both
        first, stop = batch_from(
            walk.sequence, walk.families, origin, ways != 0, ways != 1, LONGEST_BLOCK
        )
    while stop < min(len(walk.sequence), first + LONGEST_BLOCK) and below(rng, 100) < _LONGER:
        stop += 1
    return first, stop - first


@inlined
def _is_promising(walk: Walk, origin: int, size: int, swaps: bool, place: int) -> bool:
    sequence, families = walk.sequence, walk.families
    family = family_at(sequence, families, origin)
    if swaps:
        return (
            family_at(sequence, families, place) == family or below(walk.rng, 100) < _OTHER_PARTNER
        )
    following = place + size if place > origin else place
    behind = family_at(sequence, families, following)
    if behind != family_at(sequence, families, following - 1):
        return True
    return below(walk.rng, 100) < (_WITHIN_OWN if behind == family else _WITHIN_OTHER)


@inlined
def _choose_targets(walk: Walk, origin: int, size: int, swaps: bool) -> int:
    """List places in rising order, a lane for each, and return their number."""
    rng, places, has_batches = walk.rng, len(walk.sequence) - size + 1, len(walk.families) > 0
    span = min(places, _SPAN_OF_BATCHES if has_batches else WIDTH)
    window = origin - below(rng, span)
    if below(rng, 100) < _FAR:
        window += (2 * below(rng, 2) - 1) * int(span * (0.5 + exponential(rng)))
    window, lanes = min(max(window, 0), places - span), 0
    for place in range(window, window + span):
        short_loop()
        if place == origin or lanes == WIDTH:
            continue
        if not has_batches or _is_promising(walk, origin, size, swaps, place):
            put(walk.targets, lanes, place)
            lanes += 1
    put(walk.targets, lanes, -1)
    return lanes


@inlined
def _insertions(walk: Walk, origin: int, size: int, lanes: int) -> tuple[int, int]:
    """Each lane has the block at its target. Return the lines, and the position behind."""
    line, lane, stop = whole(0), 0, max(origin, flat(walk.targets, lanes - 1))
    for place in range(min(origin, flat(walk.targets, 0)), stop + 1):  # among the other orders
        if place == flat(walk.targets, lane):
            for member in range(size):
                short_loop()
                line = _write(walk.program, line, flat(walk.sequence, origin + member), 1 << lane)
            lane += 1
        if place < stop:
            order = flat(walk.sequence, place if place < origin else place + size)
            line = _write(walk.program, line, order, whole(_ALL))
    return line, stop + size


@inlined
def _swaps(walk: Walk, origin: int, lanes: int) -> tuple[int, int]:
    """Each lane swaps the order with that at its target."""
    line, lane, stop = whole(0), 0, max(origin, flat(walk.targets, lanes - 1)) + 1
    for place in range(min(origin, flat(walk.targets, 0)), stop):
        order = flat(walk.sequence, place)
        if place == origin:
            for other in range(lanes):
                short_loop()
                partner = flat(walk.sequence, flat(walk.targets, other))
                line = _write(walk.program, line, partner, 1 << other)
        elif place == flat(walk.targets, lane):
            line = _write(walk.program, line, order, _ALL ^ 1 << lane)
            line = _write(walk.program, line, flat(walk.sequence, origin), 1 << lane)
            lane += 1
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
        swaps, origin, size = below(rng, 100) < _SWAPS, below(rng, count), whole(1)
        if not swaps:
            origin, size = _choose_block(walk, origin)
        lanes = _choose_targets(walk, origin, size, swaps)
        if not lanes:
            state.steps += 1
            continue
        lines, stop = (
            _swaps(walk, origin, lanes) if swaps else _insertions(walk, origin, size, lanes)
        )

        zone = origin * len(walk.temperatures) // count
        temperature = min(1e20, walk.temperatures[zone] * (1 + state.gain * state.rate))
        noise = load(walk.noise, below(rng, NOISE)) - flat(walk.noise, below(rng, NOISE))
        allowed, first = noise * np.float32(temperature), min(origin, flat(walk.targets, 0))
        alive = (1 << lanes) - 1
        changes = _changes(steps, walk, first, lines, stop, allowed, alive)
        if below(rng, _STAYS):
            changes = select(changes == 0, spread(np.float32(np.inf)), changes)
        margins, before = allowed - changes, walk.costs[count]
        if highest(margins) >= 0:
            target = flat(walk.targets, lowest_bit(bits(margins == highest(margins))))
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
