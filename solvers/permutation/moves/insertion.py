"""Find the cheapest position for one order, among places `first` to `last` of the rest."""

from shopbench.solvers.runtime.kernels.jit import by_type
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ..problem import SLICE
from ..timing.forms import Model
from ..timing.packed import Packed
from ..timing.shop import NarrowShop, Shop
from .packed_scan import scan_packed
from .rest import head_row, rest_order, rest_size, time_rest
from .shop_scan import scan_shop
from .timed import TimedSequence, charge, extend, spare


def _scan_one_by_one(
    shop: Shop, timed: TimedSequence, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    time_rest(shop, timed, origin, last)
    size, trial, best = rest_size(timed, origin), spare(timed), -1
    for position in range(first, last + 1):
        if position == origin and origin < timed.counts[0]["size"]:
            continue
        cost, i = extend(shop, timed, head_row(timed, origin, position), trial, 0, order), position
        while i < size and cost < bound:
            cost, i = extend(shop, timed, trial, trial, 0, rest_order(timed, origin, i)), i + 1
        charge(timed, i - position + 1, 1)
        if cost < bound:
            best, bound, timed.totals[0] = position, cost, cost
    return best, bound


#: (model, timed, order, origin, first, last, bound) -> the first cheapest position other than the
#: origin and its cost, or (−1, bound) if none is under `bound`. After a scan of one block of
#: lanes, or of one position, under a bound of NEVER, `timed.totals` has the cost of each position.
best_position = by_type({Packed: scan_packed, NarrowShop: scan_shop, Shop: _scan_one_by_one})


def positions_per_slice(model: Model) -> int:
    """How many positions can be scanned within a few slices of work."""
    positions = max(1, 2 * SLICE // model.times.size)
    return positions * {Packed: WIDTH, NarrowShop: WIDTH // 4, Shop: 1}[type(model)]
