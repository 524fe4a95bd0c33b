"""The best move that tabu search may make, from each position of a stretch."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .access import flat, short_loop
from .insertion import best_position
from .jit import by_type, inlined, kernel
from .packed import Packed
from .plan import NEVER, Model, Plan, before, charge, extend, spare, time_to
from .shop import Ints, Shop
from .tails import price_to

SCAN = np.dtype(
    [
        ("first", "i8"),  # the position that comes next
        ("passed", "i8"),  # how many swaps from there have been tried
        ("cost", "i8"),  # the best move so far
        ("origin", "i8"),
        ("target", "i8"),
    ]
)


def _priced_rest(packed: Packed, plan: Plan, row: int, position: int) -> int:
    """A lower bound on what the plan's orders from `position` on add to the state in `row`."""
    count = len(plan.sequence)
    if packed.makespan:
        return 0
    if plan.marks[0]["tailed"] < count:
        price_to(packed, plan, count)
    least = plan.costs[count] - plan.costs[position]
    prices, ends, usual = plan.tails[count - position], plan.heads[row], plan.heads[position]
    for k in range(len(prices)):
        short_loop()
        least += flat(prices, k) * (flat(ends, k) - flat(usual, k))
    return int(max(0, least))


def _unpriced_rest(shop: Shop, plan: Plan, row: int, position: int) -> int:
    return 0


_least_rest = by_type({Packed: _priced_rest, Shop: _unpriced_rest}, inline=True)


@inlined
def _swapped_cost(model: Model, plan: Plan, first: int, second: int, bound: int) -> int:
    """The cost with two positions swapped, or `bound` if it is not below."""
    row, trial, previous = first, spare(plan), before(plan, first)
    for i in range(first, len(plan.sequence)):
        order = plan.sequence[second if i == first else first if i == second else i]
        cost = extend(model, plan, row, trial, previous, order)
        row, previous = trial, order
        if cost + (_least_rest(model, plan, trial, i + 1) if i > second else 0) >= bound:
            charge(plan, 2 * (i + 1 - first), 1)
            return bound
    charge(plan, 2 * (len(plan.sequence) - first), 1)
    return cost


@inlined
def _is_tabu(tabu: Ints, one: int, other: int) -> bool:
    for i in range(len(tabu)):
        if tabu[i, 0] == min(one, other) and tabu[i, 1] == max(one, other):
            return True
    return False


@kernel
def best_swap(
    model: Model, plan: Plan, tabu: Ints, aspire: int, reach: int, scans: NDArray[Any], work: int
) -> None:
    """Go on with a scan of the swaps up to `reach` apart, from left to right, for `work`.

    `scans` is one record of SCAN. A swap of a pair of orders in `tabu` counts only if it costs
    less than `aspire`.
    """
    count, scan, stop = len(plan.sequence), scans[0], plan.marks[0]["work"] + work
    time_to(model, plan, count)
    while scan["first"] < count and plan.marks[0]["work"] < stop:
        first, second = scan["first"], scan["first"] + 1 + scan["passed"]
        if second >= min(count, first + reach + 1):
            scan["first"], scan["passed"] = first + 1, 0
            continue
        scan["passed"] += 1
        cost = _swapped_cost(model, plan, first, second, scan["cost"])
        if cost < scan["cost"] and (
            cost < aspire or not _is_tabu(tabu, plan.sequence[first], plan.sequence[second])
        ):
            scan["cost"], scan["origin"], scan["target"] = cost, first, second


@kernel
def best_insertion(
    model: Model, plan: Plan, tabu: Ints, aspire: int, reach: int, scans: NDArray[Any], work: int
) -> None:
    """Like `best_swap`, for moving one order. A moved order is in `tabu` as a pair with itself.

    Swapping neighbours moves either of them, so it is allowed only if both are.
    """
    count, scan, stop = len(plan.sequence), scans[0], plan.marks[0]["work"] + work
    while scan["first"] < count and plan.marks[0]["work"] < stop:
        origin, order = scan["first"], plan.sequence[scan["first"]]
        scan["first"] += 1
        bound = min(scan["cost"], aspire if _is_tabu(tabu, order, order) else NEVER)
        first, last = max(0, origin - reach), min(count - 1, origin + reach)
        if bound > 0:
            position, cost = best_position(model, plan, order, origin, first, last, bound)
            passed = plan.sequence[position]
            undoes = abs(position - origin) == 1 and _is_tabu(tabu, passed, passed)
            if position >= 0 and (cost < aspire or not undoes):
                scan["cost"], scan["origin"], scan["target"] = cost, origin, position
