"""Find the cheapest position for one order, among places `first` to `last` of the rest."""

from .jit import by_type
from .lane_scan import scan_in_lanes
from .packed import Packed
from .plan import Plan, charge, extend, spare
from .rest import head_row, rest_order, rest_size, time_rest
from .shop import Shop


def _scan_one_by_one(
    shop: Shop, plan: Plan, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    time_rest(shop, plan, origin, last)
    size, trial, best = rest_size(plan, origin), spare(plan), -1
    for position in range(first, last + 1):
        if position == origin and origin < plan.marks[0]["size"]:
            continue
        cost, i = extend(shop, plan, head_row(plan, origin, position), trial, 0, order), position
        while i < size and cost < bound:
            cost, i = extend(shop, plan, trial, trial, 0, rest_order(plan, origin, i)), i + 1
        charge(plan, i - position + 1, 1)
        if cost < bound:
            best, bound = position, cost
    return best, bound


#: (model, plan, order, origin, first, last, bound) -> the first cheapest position other than the
#: origin and its cost, or (−1, bound) if none is under `bound`.
best_position = by_type({Packed: scan_in_lanes, Shop: _scan_one_by_one})
