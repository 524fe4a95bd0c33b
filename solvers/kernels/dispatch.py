"""Rules that choose the next order by looking at the shop as it stands."""

import numpy as np

from .jit import inlined, kernel
from .portable import natural_log
from .shop import SKIP, Floats, Ints, Shop
from .timing import append, copy_front

SLACK, CRITICAL_RATIO, MODIFIED_DUE_DATE, APPARENT_COST = range(4)


@inlined
def _first_free(shop: Shop, front: Ints) -> int:
    """When the first of the machines that have had work is free."""
    first = 0
    for free in front[: shop.machines]:
        if free and (free < first or not first):
            first = free
    return first


@inlined
def _changeover_time(shop: Shop, front: Ints, order: int) -> int:
    total = 0
    for k in range(len(shop.machine)):
        if shop.times[order, k] != SKIP:
            previous = front[shop.machines + shop.machine[k]]
            total += shop.changeovers[shop.row[previous, k] + shop.column[order, k]]
    return total


@inlined
def _priority_key(
    shop: Shop, rule: int, scales: Floats, fronts: Ints, now: int, order: int
) -> float:
    """The order with the least of this goes next."""
    copy_front(shop, fronts[0], fronts[1])
    completion = append(shop, fronts[1], order)
    slack, weight = shop.due[order] - completion, shop.weight[order]
    lead = max(1, completion - now)
    if rule == SLACK:
        return float(slack)
    if rule == CRITICAL_RATIO:
        return float((shop.due[order] - now) / lead)
    if weight == 0:
        return np.inf
    if rule == MODIFIED_DUE_DATE:
        return float((lead + max(0, slack)) / weight)
    work = 1
    for time in shop.times[order]:
        work += max(0, time)
    # Minus the logarithm of the apparent tardiness cost, which itself would underflow.
    key = natural_log(work / weight) + max(0, slack) / scales[0]
    return float(key + _changeover_time(shop, fronts[0], order) / scales[1])


@kernel
def dispatch(
    shop: Shop, rule: int, scales: Floats, sequence: Ints, fronts: Ints, first: int, stop: int
) -> None:
    """Fill positions `first` to `stop` from the orders behind them, which keep their order.

    `fronts[0]` carries the shop's state from call to call. `scales` divide the slack and the
    changeover in the apparent tardiness cost.
    """
    front = fronts[0]
    for position in range(first, stop):
        now = _first_free(shop, front)
        chosen, least = position, np.inf
        for candidate in range(position, len(sequence)):
            key = _priority_key(shop, rule, scales, fronts, now, sequence[candidate])
            if key < least:
                chosen, least = candidate, key
        order = sequence[chosen]
        for behind in range(chosen, position, -1):
            sequence[behind] = sequence[behind - 1]
        sequence[position] = order
        append(shop, front, order)
