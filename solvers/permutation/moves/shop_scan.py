"""The scan for an order's cheapest position, with skips, calendars or parallel units."""

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    WIDTH,
    lane_numbers,
    load,
    mask_of,
    transpose,
    widen,
)
from shopbench.solvers.runtime.kernels.vectors import Lanes, select

from ..timing.cost import add_costs
from ..timing.plant import Plant
from ..timing.position_lanes import append_in_lanes
from ..timing.shop import NarrowShop
from .lanes import LONG_TAIL, cheapest_lane, lanes_to_try, set_in
from .rest import head_row, rest_order, rest_size, time_rest
from .slopes import shop_slopes_to
from .timed import SLOPES, TimedSequence, charge


@inlined
def _least_totals(
    shop: NarrowShop, plant: Plant | None, timed: TimedSequence, position: int, costs: Lanes
) -> Lanes:
    """Lower bounds for lanes that have the sequence's orders from `position` on still to do."""
    if plant is not None:  # so that the slopes are not even compiled for it
        return costs
    size = timed.counts[0]["size"]
    if timed.counts[0]["shortcut"] != SLOPES:
        return costs
    if timed.counts[0]["tailed"] < size - position:
        shop_slopes_to(shop, timed, size - position)
    least, front = costs + (timed.costs[size] - timed.costs[position]), timed.heads[position]
    alike = -1
    for machine in range(shop.machines):
        short_loop()
        slope, last = timed.tails[size - position, machine], shop.machines + machine
        if slope > 0:
            least = least + widen(load(timed.ends, machine * WIDTH) - front[machine]) * slope
            alike &= set_in(load(timed.ends, last * WIDTH) == front[last])
    return select(mask_of(alike), least, costs)


def scan_shop(
    shop: NarrowShop,
    timed: TimedSequence,
    order: int,
    origin: int,
    first: int,
    last: int,
    bound: int,
) -> tuple[int, int]:
    """All lanes take the inserted order, and then each order of the rest that is behind theirs."""
    time_rest(shop, timed, origin, last)
    size, best = rest_size(timed, origin), -1
    shift = timed.counts[0]["size"] - size
    for block in range(first, last + 1, WIDTH):
        short_loop()
        for lane in range(WIDTH):
            short_loop()
            row = head_row(timed, origin, min(block + lane, last))
            timed.offsets[0, lane] = row * timed.heads.shape[1]
            timed.totals[lane] = flat(timed.costs, row)
        transpose(timed.heads, timed.offsets[0], shop.state_size, timed.ends)
        costs, alive = load(timed.totals, 0), lanes_to_try(timed, origin, block, last)
        rejoined = max(block + WIDTH, (origin + 1) * shift)  # from here they follow the sequence
        following, active, i = order, alive, block
        while alive:
            completions = append_in_lanes(shop, timed.ends, following, active)
            costs = select(mask_of(active), add_costs(shop, costs, following, completions), costs)
            alive &= set_in(costs < bound)
            if i == size:
                break
            if i >= rejoined and (i - rejoined) % 4 == 0 and size - rejoined > LONG_TAIL:
                alive &= set_in(_least_totals(shop, shop.plant, timed, i + shift, costs) < bound)
            following, active = (
                rest_order(timed, origin, i),
                alive & set_in(lane_numbers() <= i - block),
            )
            i += 1
        charge(timed, 4 + i - block, min(WIDTH, last + 1 - block))
        best, bound = cheapest_lane(timed, block, costs, alive, best, bound)
    return best, bound
