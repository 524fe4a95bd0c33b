"""Simulated annealing on the second objective, with a price on the cost.

The price rises while the walk costs more than is allowed, and falls while it does not. So it keeps
crossing that border, as in strategic oscillation (Glover and Laguna 1997, Tabu Search).
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential

from ..timing.shop import Shop
from .tally import CHANGEOVERS, COST, MOVED, NEW, Earlier, Timed, is_better, out_of_turn, tally_next

# The step was tuned on five generated weeks of 70 orders. The others were set by hand.
_PRICE_STEP = 1.0002  # for each move tried
_PRICE_RANGE = 1e-18, 1e18
_PATIENCE = 60  # moves for each order, after which a walk that costs too much goes back to the best
_NEAR = 8  # positions; half of all moves go no further
_LONGEST_BLOCK = 8
_SWAPS, _NEW_ORDERS, _RETURNS = 20, 5, 5  # per cent of moves

STATE = np.dtype(
    [
        ("first", "i8"),  # the positions before this are fixed
        ("enough", "i8"),  # any cost up to this will do
        ("second", "i8"),  # CHANGEOVERS or MOVED
        ("price", "f8"),  # of a unit of cost, in units of the second objective
        ("temperature", "f8"),
        ("out_of_turn", "i8"),  # of the current sequence
        ("away", "i8"),  # moves since it last cost little enough; below 0 until it first has
    ]
)


class Walk(NamedTuple):
    state: NDArray[Any]  # one record of STATE
    rng: Rng
    current: Timed
    trial: Timed
    best: Ints
    best_tally: Ints


@inlined
def _energy(state: Any, tally: Ints, turns: int) -> float:
    excess = tally[COST] - state["enough"]  # small, so that a float holds it
    second = tally[MOVED] + turns if state["second"] == MOVED else tally[CHANGEOVERS]
    return float(second + state["price"] * excess)


@inlined
def _way_back(earlier: Earlier, walk: Walk, start: int) -> tuple[int, int]:
    """An order at the next break in the turns, and a place beside its earlier neighbour."""
    sequence, first, side = walk.current.sequence, walk.state[0]["first"], below(walk.rng, 2)
    last = len(sequence) - 1
    while start < last and earlier.turn[sequence[start]] < earlier.turn[sequence[start + 1]]:
        start += 1
    origin = min(start + below(walk.rng, 2), last)
    neighbour = earlier.turn[sequence[origin]] + 1 - 2 * side  # with side 1, the one before it
    for position in range(first, last + 1):
        if earlier.turn[sequence[position]] == neighbour and position != origin:
            return origin, position + side - (position > origin)
    return origin, origin


@internal
def _draw_move(earlier: Earlier, walk: Walk) -> tuple[int, int]:
    """Make the trial a neighbour of the current sequence. Return the range where they differ."""
    rng, current, trial = walk.rng, walk.current.sequence, walk.trial.sequence
    first, count = walk.state[0]["first"], len(current)
    origin, length = first + below(rng, count - first), 1
    kind = below(rng, 100) if walk.state[0]["second"] == MOVED else 100
    if kind < _NEW_ORDERS:
        while origin > first and earlier.turn[current[origin]] != NEW:
            origin -= 1
    elif below(rng, 2):
        length = min(1 + below(rng, _LONGEST_BLOCK), count - origin)
    low, high = first, count - length
    if below(rng, 2):
        low, high = max(low, origin - _NEAR), min(high, origin + _NEAR)
    target = low + below(rng, high - low + 1)
    is_swap = below(rng, 100) < _SWAPS
    if _NEW_ORDERS <= kind < _NEW_ORDERS + _RETURNS:
        (origin, target), length, is_swap = _way_back(earlier, walk, origin), 1, False
    for position in range(count):
        trial[position] = current[position]
    if is_swap:
        trial[origin], trial[target] = current[target], current[origin]
    else:
        for position in range(origin, target):
            trial[position] = current[position + length]
        for position in range(target, origin):
            trial[position + length] = current[position]
        for offset in range(length):
            trial[target + offset] = current[origin + offset]
    return count if origin == target else min(origin, target), max(origin, target) + length


@internal
def _copy_rows(source: Timed, target: Timed, first: int, stop: int) -> None:
    for row in range(first, stop):
        for column in range(source.fronts.shape[1]):
            target.fronts[row, column] = source.fronts[row, column]
        for column in range(source.tallies.shape[1]):
            target.tallies[row, column] = source.tallies[row, column]


@inlined
def _falls_behind(shop: Shop, walk: Walk, position: int, turns: int, allowance: float) -> bool:
    """With the same orders done, whether the trial has lost too much, and gained no time for it.

    It could still catch up, but that is too rare to pay for timing the rest.
    """
    state, current, trial, later = walk.state[0], walk.current, walk.trial, 0.0
    own = _energy(state, current.tallies[position], state["out_of_turn"])
    if _energy(state, trial.tallies[position], turns) <= own + allowance:
        return False
    for unit in range(shop.units):
        later += trial.fronts[position, unit] - current.fronts[position, unit]
    return later >= 0


@kernel
def anneal(shop: Shop, earlier: Earlier, walk: Walk, most_orders: int) -> int:
    """Try moves until about so many orders have been timed, and return how many it has tried."""
    state, current, trial, best = walk.state[0], walk.current, walk.trial, walk.best_tally
    count, timed, tried = len(current.sequence), 0, 0
    while timed < most_orders:
        allowance = state["temperature"] * exponential(walk.rng)
        if state["away"] > _PATIENCE * count:
            for position in range(count):
                trial.sequence[position] = walk.best[position]
            changed, rejoined, allowance = state["first"], count, np.inf
        else:
            changed, rejoined = _draw_move(earlier, walk)
        threshold = _energy(state, current.tallies[count], state["out_of_turn"]) + allowance
        turns = out_of_turn(earlier, trial.sequence) if state["second"] == MOVED else 0
        _copy_rows(current, trial, changed, changed + 1)
        position = changed  # a tally only grows, so the timing can stop at the threshold
        while position < count and _energy(state, trial.tallies[position], turns) <= threshold:
            if position > rejoined and _falls_behind(shop, walk, position, turns, allowance):
                break
            tally_next(shop, earlier, trial, position)
            position += 1
        timed, tried, tally = (
            timed + position - changed + 1 + count // 16,
            tried + 1,
            trial.tallies[count],
        )
        if changed < position == count:
            if is_better(
                tally[COST], tally[CHANGEOVERS], tally[MOVED] + turns, best, state["enough"]
            ):
                best[COST], best[CHANGEOVERS] = tally[COST], tally[CHANGEOVERS]
                best[MOVED] = tally[MOVED] + turns
                for position in range(count):
                    walk.best[position] = trial.sequence[position]
            if _energy(state, tally, turns) <= threshold:
                state["out_of_turn"] = turns
                _copy_rows(trial, current, changed + 1, count + 1)
                for position in range(changed, count):
                    current.sequence[position] = trial.sequence[position]
        if current.tallies[count, COST] <= max(state["enough"], best[COST]):
            state["away"], state["price"] = 0, max(state["price"] / _PRICE_STEP, _PRICE_RANGE[0])
        else:
            state["away"] += state["away"] >= 0
            state["price"] = min(state["price"] * _PRICE_STEP, _PRICE_RANGE[1])
    return tried
