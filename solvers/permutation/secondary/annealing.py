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

# Set by hand, and not tuned.
_PRICE_STEP = 1.002  # for each move tried
_PRICE_RANGE = 1e-18, 1e18
_PATIENCE = 60  # moves for each order, after which a walk that costs too much goes back to the best
_NEAR = 8  # positions; half of all moves go no further
_LONGEST_BLOCK = 8
_SWAPS, _NEW_ORDERS = 20, 15  # per cent of moves
_TIE_BREAK = 1e-3  # the share of its price that the cost keeps once it is low enough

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
    excess = tally[COST] - state["enough"]
    second = tally[MOVED] + turns if state["second"] == MOVED else tally[CHANGEOVERS]
    return float(second + state["price"] * max(excess, excess * _TIE_BREAK))


@internal
def _draw_move(earlier: Earlier, walk: Walk) -> int:
    """Make the trial a neighbour of the current sequence, and return where they begin to differ."""
    rng, current, trial = walk.rng, walk.current.sequence, walk.trial.sequence
    first, count = walk.state[0]["first"], len(current)
    origin, length = first + below(rng, count - first), 1
    if walk.state[0]["second"] == MOVED and below(rng, 100) < _NEW_ORDERS:
        while origin > first and earlier.turn[current[origin]] != NEW:
            origin -= 1
    elif below(rng, 2):
        length = min(1 + below(rng, _LONGEST_BLOCK), count - origin)
    low, high = first, count - length
    if below(rng, 2):
        low, high = max(low, origin - _NEAR), min(high, origin + _NEAR)
    target = low + below(rng, high - low + 1)
    for position in range(count):
        trial[position] = current[position]
    if below(rng, 100) < _SWAPS:
        trial[origin], trial[target] = current[target], current[origin]
    else:
        for position in range(origin, target):
            trial[position] = current[position + length]
        for position in range(target, origin):
            trial[position + length] = current[position]
        for offset in range(length):
            trial[target + offset] = current[origin + offset]
    return count if origin == target else min(origin, target)


@internal
def _copy_rows(source: Timed, target: Timed, first: int, stop: int) -> None:
    for row in range(first, stop):
        for column in range(source.fronts.shape[1]):
            target.fronts[row, column] = source.fronts[row, column]
        for column in range(source.tallies.shape[1]):
            target.tallies[row, column] = source.tallies[row, column]


@kernel
def anneal(shop: Shop, earlier: Earlier, walk: Walk, most_orders: int) -> int:
    """Try moves until about so many orders have been timed, and return how many it has tried."""
    state, current, trial, best = walk.state[0], walk.current, walk.trial, walk.best_tally
    count, timed, tried = len(current.sequence), 0, 0
    while timed < most_orders:
        threshold = _energy(state, current.tallies[count], state["out_of_turn"])
        threshold += state["temperature"] * exponential(walk.rng)
        if state["away"] > _PATIENCE * count:
            for position in range(count):
                trial.sequence[position] = walk.best[position]
            changed, threshold = state["first"], np.inf
        else:
            changed = _draw_move(earlier, walk)
        turns = out_of_turn(earlier, trial.sequence) if state["second"] == MOVED else 0
        _copy_rows(current, trial, changed, changed + 1)
        position = changed  # a tally only grows, so the timing can stop at the threshold
        while position < count and _energy(state, trial.tallies[position], turns) <= threshold:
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
