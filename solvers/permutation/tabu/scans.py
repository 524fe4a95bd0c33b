"""The best move that tabu search may make, from each position of a stretch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import by_type, inlined, kernel

from ..moves.insertion import best_position
from ..moves.slopes import packed_slopes_to
from ..moves.timed import SLOPES, TimedSequence, before, charge, extend, spare, time_to
from ..timing.forms import Model
from ..timing.packed import Packed
from ..timing.shop import NEVER, NarrowShop, Shop

SCAN = np.dtype(
    [
        ("first", "i8"),  # the position that comes next
        ("passed", "i8"),  # how many swaps from there have been tried
        ("cost", "i8"),  # the best move so far
        ("origin", "i8"),
        ("target", "i8"),
    ]
)


def _rest_by_slopes(packed: Packed, timed: TimedSequence, row: int, position: int) -> int:
    """A lower bound on what the sequence's orders from `position` on add to the state in `row`."""
    count = len(timed.sequence)
    if timed.counts[0]["shortcut"] != SLOPES:
        return 0
    if timed.counts[0]["tailed"] < count:
        packed_slopes_to(packed, timed, count)
    least = timed.costs[count] - timed.costs[position]
    slopes, ends, usual = timed.tails[count - position], timed.heads[row], timed.heads[position]
    for k in range(len(slopes)):
        short_loop()
        least += flat(slopes, k) * (flat(ends, k) - flat(usual, k))
    return int(max(0, least))


def _no_bound(shop: Shop, timed: TimedSequence, row: int, position: int) -> int:
    return 0


_least_rest = by_type(
    {Packed: _rest_by_slopes, NarrowShop: _no_bound, Shop: _no_bound}, inline=True
)


@inlined
def _swapped_cost(model: Model, timed: TimedSequence, first: int, second: int, bound: int) -> int:
    """The cost with two positions swapped, or `bound` if it is not below."""
    row, trial, previous = first, spare(timed), before(timed, first)
    for i in range(first, len(timed.sequence)):
        order = timed.sequence[second if i == first else first if i == second else i]
        cost = extend(model, timed, row, trial, previous, order)
        row, previous = trial, order
        if cost + (_least_rest(model, timed, trial, i + 1) if i > second else 0) >= bound:
            charge(timed, 2 * (i + 1 - first), 1)
            return bound
    charge(timed, 2 * (len(timed.sequence) - first), 1)
    return cost


@inlined
def _is_tabu(tabu: Ints, one: int, other: int) -> bool:
    for i in range(len(tabu)):
        if tabu[i, 0] == min(one, other) and tabu[i, 1] == max(one, other):
            return True
    return False


@kernel
def best_swap(
    model: Model,
    timed: TimedSequence,
    tabu: Ints,
    aspire: int,
    reach: int,
    scans: NDArray[Any],
    work: int,
) -> None:
    """Go on with a scan of the swaps up to `reach` apart, from left to right, for `work`.

    `scans` is one record of SCAN. A swap of a pair of orders in `tabu` counts only if it costs
    less than `aspire`.
    """
    count, scan, stop = len(timed.sequence), scans[0], timed.counts[0]["work"] + work
    time_to(model, timed, count)
    while scan["first"] < count and timed.counts[0]["work"] < stop:
        first, second = scan["first"], scan["first"] + 1 + scan["passed"]
        if second >= min(count, first + reach + 1):
            scan["first"], scan["passed"] = first + 1, 0
            continue
        scan["passed"] += 1
        cost = _swapped_cost(model, timed, first, second, scan["cost"])
        if cost < scan["cost"] and (
            cost < aspire or not _is_tabu(tabu, timed.sequence[first], timed.sequence[second])
        ):
            scan["cost"], scan["origin"], scan["target"] = cost, first, second


@kernel
def best_insertion(
    model: Model,
    timed: TimedSequence,
    tabu: Ints,
    aspire: int,
    reach: int,
    scans: NDArray[Any],
    work: int,
) -> None:
    """Like `best_swap`, for moving one order. A moved order is in `tabu` as a pair with itself.

    Swapping neighbours moves either of them, so it is allowed only if both are.
    """
    count, scan, stop = len(timed.sequence), scans[0], timed.counts[0]["work"] + work
    while scan["first"] < count and timed.counts[0]["work"] < stop:
        origin, order = scan["first"], timed.sequence[scan["first"]]
        scan["first"] += 1
        bound = min(scan["cost"], aspire if _is_tabu(tabu, order, order) else NEVER)
        first, last = max(0, origin - reach), min(count - 1, origin + reach)
        if bound > 0:
            position, cost = best_position(model, timed, order, origin, first, last, bound)
            passed = timed.sequence[position]
            undoes = abs(position - origin) == 1 and _is_tabu(tabu, passed, passed)
            if position >= 0 and (cost < aspire or not undoes):
                scan["cost"], scan["origin"], scan["target"] = cost, origin, position
