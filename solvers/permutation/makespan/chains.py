"""Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck 2000), in 32 chains at once.

An iteration takes a few orders out, and puts them back at their best: one by one, or a stretch of
them as a block. Simulated annealing decides whether the outcome is kept.

Each chain has a vector lane. A *row* holds, for one position, each chain's times on every machine
and then its order's number. So the chains differ in their sequences and in what they take out, yet
no step looks anything up: orders move by selecting between neighbouring rows.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, loader, short_loop, store
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import aligned
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, minimum, select

from ..population import draw
from .line import Line

CHAINS = 32

# Tuned on the instances that benchmarks/variants.py names.
_FEWEST_OUT, _MOST_OUT = 2, 7
_AS_BLOCK = 50  # per cent of iterations
_ADJACENT = 35  # per cent of the other orders that are taken from where the last one was
_TOURNAMENT = 4  # chains, of which the best replaces the worst of all

_load = loader(CHAINS)

Rows = NDArray[Any]  # [position, machine or the number, chain], in 16 or 32 bits


class _State(NamedTuple):
    kept: Rows  # each chain's sequence
    trial: Rows
    out: Rows  # the orders that are taken out
    tails: Rows  # [position]: of the trial from there on. Entry k + 1 is from machine k
    fronts: Rows  # see below
    lanes: NDArray[Any]  # [one of those below, chain]
    best: Ints  # a sequence, and then its makespan
    blocks: bool | None  # kernels compile apart for None, which is a line with buffers


_FIRST, _HEAD, _BLOCK = range(3)  # fronts: before all orders, before a position, and behind a block
_ZERO, _COST, _TRIED, _PLACE, _ORIGIN, _IS_KEPT = range(6)  # lanes


class Chains:
    """They begin with the given sequences of the same orders, which are at least two."""

    def __init__(self, line: Line, sequences: Sequence[Ints], rng: Rng) -> None:
        self._rng, starts = rng, np.array([sequences[k % len(sequences)] for k in range(CHAINS)])
        times, count, machines = line.times[starts], starts.shape[1], line.times.shape[1]
        front, tail = line.front[:-1], line.tail[:-1]
        self._offset = int(front.min() + tail.min())
        # The longest path has at most so many operations.
        longest = min(int(times[0].sum()), (count + machines) * int(times.max()))
        fits = np.ptp(front) + np.ptp(tail) + longest < 2**15 - 1
        kind = np.int16 if fits else np.int32

        def rows(positions: int) -> Rows:
            return aligned(positions, (machines + 1) * CHAINS, kind).reshape(positions, -1, CHAINS)

        self._state = state = _State(
            rows(count),
            rows(count + 1),
            rows(_MOST_OUT),
            rows(count + 2),
            rows(3),
            aligned(6, CHAINS, kind),
            np.append(starts[0], line.makespan(starts[0]) - self._offset),
            line.blocks or None,
        )
        state.kept[:, :-1], state.kept[:, -1] = times.transpose(1, 2, 0), starts.T
        state.fronts[_FIRST, :-1] = (front - front.min())[:, None]
        state.tails[-1, 1:] = (tail - tail.min())[::-1, None]
        state.lanes[_COST] = [line.makespan(start) - self._offset for start in starts]
        self.work_per_iteration = 700 + count * (machines + 2) * (6 if fits else 12)

    def advance(self, iterations: int, temperature: float) -> int:
        """Return how many positions were tried."""
        return _iterate(self._state, self._rng, iterations, temperature)

    def replace_worst(self) -> None:
        kept, costs = self._state.kept, self._state.lanes[_COST]
        drawn = [draw(self._rng, CHAINS) for _ in range(_TOURNAMENT)]
        worst, winner = costs.argmax(), min(drawn, key=costs.item)
        kept[:, :, worst], costs[worst] = kept[:, :, winner], costs[winner]

    @property
    def best(self) -> Ints:
        return self._state.best[:-1]

    @property
    def makespan(self) -> int:
        return int(self._state.best[-1]) + self._offset


@internal
def _take_out(state: _State, source: Rows, size: int, slot: int) -> None:
    """Make the trial `source` without each chain's order at _PLACE, which goes to `slot`."""
    row = state.kept.shape[1] * CHAINS
    for k in range(0, row, CHAINS):
        distance = _load(state.lanes, (_PLACE, 0))
        here = taken = _load(source, k)
        for at in range(k, (size - 1) * row, row):
            short_loop()
            following = _load(source, at + row)
            taken = select(distance <= 0, taken, following)
            store(state.trial, at, select(distance <= 0, following, here))
            here, distance = following, distance - 1
        store(state.out, slot * row + k, taken)


@internal
def _put_back(state: _State, size: int, slot: int) -> None:
    """Insert the order in `slot` at each chain's _PLACE, and move that place on by one."""
    row, place = state.kept.shape[1] * CHAINS, _load(state.lanes, (_PLACE, 0))
    for k in range(0, row, CHAINS):
        distance, carried = place, _load(state.out, slot * row + k)
        for at in range(k, size * row, row):
            short_loop()
            here = _load(state.trial, at)
            store(state.trial, at, select(distance <= 0, carried, here))
            carried, distance = select(distance <= 0, here, carried), distance - 1
        store(state.trial, size * row + k, carried)
    store(state.lanes, (_PLACE, 0), place + 1)


@inlined
def _copy_row(source: Rows, source_at: int, target: Rows, target_at: int) -> None:
    row = source.shape[1] * CHAINS
    for k in range(0, row, CHAINS):
        short_loop()
        store(target, target_at * row + k, _load(source, source_at * row + k))


@inlined
def _leaves(
    blocks: bool | None, ready: Lanes, time: Lanes, rows: Rows, own: int, step: int
) -> Lanes:
    """When an order leaves a machine. The order before left it at `rows[own]`, and left the next
    machine at `rows[own + step]`.
    """
    if blocks is None:
        return maximum(ready, _load(rows, own)) + time
    return maximum(ready + time, _load(rows, own + step))


@inlined
def _time_tails(state: _State, size: int) -> None:
    tails, row = state.tails, state.kept.shape[1] * CHAINS
    _copy_row(tails, len(tails) - 1, tails, size)
    for at in range((size - 1) * row, -1, -row):
        tail = _load(tails, at + 2 * row - CHAINS)
        for k in range(at + row - 2 * CHAINS, at - 1, -CHAINS):
            short_loop()
            tail = _leaves(
                state.blocks, tail, _load(state.trial, k), tails, k + row + CHAINS, -CHAINS
            )
            store(tails, k + CHAINS, tail)


@internal
def _find_places(state: _State, size: int, first: int, last: int) -> None:
    """Set _PLACE to where slots `first` to `last` fit best, and _TRIED to that makespan.

    Only the position at _ORIGIN is left out.
    """
    fronts, row = state.fronts, state.kept.shape[1] * CHAINS
    _time_tails(state, size)
    _copy_row(fronts, _FIRST, fronts, _HEAD)
    zero, origin = _load(state.lanes, (_ZERO, 0)), _load(state.lanes, (_ORIGIN, 0))
    place = position = zero
    least = never = zero + np.iinfo(fronts.dtype).max
    for at in range(0, (size + 1) * row, row):
        before = _HEAD * row
        for slot in range(first, last):
            leaves = _load(fronts, before)
            for k in range(0, row - CHAINS, CHAINS):
                short_loop()
                time = _load(state.out, slot * row + k)
                leaves = _leaves(state.blocks, leaves, time, fronts, before + k, CHAINS)
                store(fronts, _BLOCK * row + k, leaves)
            before = _BLOCK * row
        # The head moves on in the same loop, since each of the two has to wait for its last step.
        leaves, head, cost = _load(fronts, before), _load(fronts, _HEAD * row), zero
        for k in range(0, row - CHAINS, CHAINS):
            short_loop()
            time = _load(state.out, last * row + k)
            leaves = _leaves(state.blocks, leaves, time, fronts, before + k, CHAINS)
            cost = maximum(cost, leaves + _load(state.tails, at + k + CHAINS))
            time = _load(state.trial, at + k)
            head = _leaves(state.blocks, head, time, fronts, _HEAD * row + k, CHAINS)
            store(fronts, _HEAD * row + k, head)
        cost = select(position == origin, never, cost)
        place, least = select(cost < least, position, place), minimum(cost, least)
        position = position + 1
    store(state.lanes, (_PLACE, 0), place)
    store(state.lanes, (_TRIED, 0), least)


@inlined
def _move_block(state: _State, rng: Rng, length: int) -> None:
    count, lanes = len(state.kept), state.lanes
    for chain in range(CHAINS):
        lanes[_PLACE, chain] = lanes[_ORIGIN, chain] = below(rng, count - length + 1)
    for slot in range(length):
        _take_out(state, state.trial if slot else state.kept, count - slot, slot)
    _find_places(state, count - length, 0, length - 1)
    for slot in range(length):
        _put_back(state, count - length + slot, slot)


@inlined
def _move_orders(state: _State, rng: Rng, out: int) -> None:
    count, lanes = len(state.kept), state.lanes
    for slot in range(out):
        for chain in range(CHAINS):
            if not slot or lanes[_PLACE, chain] == count - slot or below(rng, 100) >= _ADJACENT:
                lanes[_PLACE, chain], lanes[_ORIGIN, chain] = below(rng, count - slot), -1
        _take_out(state, state.trial if slot else state.kept, count - slot, slot)
    for left in range(out, 0, -1):
        slot = below(rng, left)
        _find_places(state, count - left, slot, slot)
        _put_back(state, count - left, slot)
        _copy_row(state.out, left - 1, state.out, slot)


@inlined
def _accept(state: _State, rng: Rng, temperature: float) -> None:
    count, lanes, accepted = len(state.kept), state.lanes, False
    hopeless = 21 * temperature  # beyond what `exponential` can give, so no number is drawn
    for chain in range(CHAINS):
        cost, worse = lanes[_TRIED, chain], lanes[_TRIED, chain] - lanes[_COST, chain]
        is_kept = worse <= 0 or (worse < hopeless and worse <= temperature * exponential(rng))
        lanes[_IS_KEPT, chain], accepted = is_kept, accepted or is_kept
        if is_kept:
            lanes[_COST, chain] = cost
        if cost < flat(state.best, count):
            state.best[count] = cost
            for position in range(count):
                state.best[position] = state.trial[position, -1, chain]
    is_new = _load(lanes, (_IS_KEPT, 0)) == 1
    for at in range(0, state.kept.size if accepted else 0, CHAINS):
        short_loop()
        store(state.kept, at, select(is_new, _load(state.trial, at), _load(state.kept, at)))


@kernel
def _iterate(state: _State, rng: Rng, iterations: int, temperature: float) -> int:
    count, tried = len(state.kept), 0
    for _ in range(iterations):
        out = min(count - 1, _FEWEST_OUT + below(rng, _MOST_OUT - _FEWEST_OUT + 1))
        if below(rng, 100) < _AS_BLOCK:
            _move_block(state, rng, out)
            tried += count - out
        else:
            _move_orders(state, rng, out)
            tried += out * (count - out // 2)
        _accept(state, rng, temperature)
    return CHAINS * tried
