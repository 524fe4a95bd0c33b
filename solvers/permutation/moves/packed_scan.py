"""The scan for an order's cheapest position, in a packed shop.

Each of 16 positions gets a lane, and all lanes go through the following orders together.
"""

from shopbench.solvers.runtime.kernels.access import flat, short_loop, store
from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.lanes import (
    WIDTH,
    lane_numbers,
    load,
    spread,
    transpose,
    widen,
)
from shopbench.solvers.runtime.kernels.vectors import Lanes, maximum, select

from ..timing.cost import add_costs
from ..timing.holds import hold_lanes
from ..timing.packed import Packed, changeovers_at
from .lanes import LONG_TAIL, cheapest_lane, lanes_to_try, set_in
from .rest import head_row, rest_order, rest_size, tail_rest, tail_row, time_rest
from .slopes import packed_slopes_to
from .timed import SLOPES, TAILS, TimedSequence, charge

_HEAD, _ENTRY, _TAIL, _EXIT = range(4)  # rows of `timed.offsets`
_INSERTED, _JOINING, _FOLLOWING = range(3)  # how the lanes meet an order


@inlined
def _step(
    packed: Packed, timed: TimedSequence, order: int, how: int, usual: int, new: int, lane: int
) -> Lanes:
    """Take the lanes through one order, and return its completions.

    The inserted order's changeovers differ by lane and are in `timed.setups`. A following order's
    are at offset `usual`. While lanes join, `lane` has those at `new`, and the later lanes wait.
    """
    operations, numbers = len(packed.carry), lane_numbers()
    release = completion = spread(flat(packed.release, order))
    for k in range(operations):
        short_loop()
        if how == _INSERTED:
            setup = load(timed.setups, k * WIDTH)
        else:
            setup = spread(flat(packed.changeovers, usual + k))
        if how == _JOINING:
            setup = select(numbers == lane, spread(flat(packed.changeovers, new + k)), setup)
        time, old = flat(packed.times, order * operations + k), load(timed.ends, k * WIDTH)
        if packed.serial:
            end = completion = maximum(old + setup, completion) + time
        else:
            end = maximum(load(timed.ends, packed.carry[k] * WIDTH) + setup, release)
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                end = maximum(end, load(timed.ends, flat(packed.after, arc) * WIDTH))
            end = end + time
            completion = maximum(completion, end)
        if how == _JOINING:  # a plain select would become a masked store, which can be very slow
            end = maximum(old, select(numbers <= lane, end, 0))
        store(timed.ends, k * WIDTH, end)
    last_active = lane if how == _JOINING else WIDTH
    hold_lanes(packed.holds, packed.times, order, timed.ends, numbers <= last_active)
    if how == _JOINING:  # it costs nothing in the lanes that wait
        return select(numbers <= lane, completion, flat(packed.due, order))
    return completion


@inlined
def _least_totals(packed: Packed, timed: TimedSequence, position: int, costs: Lanes) -> Lanes:
    """Lower bounds for lanes that have the sequence's orders from `position` on still to do."""
    size = timed.counts[0]["size"]
    if timed.counts[0]["tailed"] < size - position:
        packed_slopes_to(packed, timed, size - position)
    costs = costs + (timed.costs[size] - timed.costs[position])
    for k in range(len(packed.carry)):
        short_loop()
        slope = timed.tails[size - position, k]
        if slope > 0:
            costs = costs + widen(load(timed.ends, k * WIDTH) - timed.heads[position, k]) * slope
    return costs


@inlined
def _finish_by_timing(
    packed: Packed,
    timed: TimedSequence,
    order: int,
    origin: int,
    block: int,
    costs: Lanes,
    alive: int,
    bound: int,
) -> Lanes:
    """Time the orders behind the inserted one, until no `alive` lane can come in under `bound`."""
    size, previous = rest_size(timed, origin), rest_order(timed, origin, block - 1)
    shift = timed.counts[0]["size"] - size
    rejoined = max(block + WIDTH, (origin + 1) * shift)  # from here the lanes follow the sequence
    sloped = timed.counts[0]["shortcut"] == SLOPES
    for i in range(block, size):
        if i >= rejoined and (i - rejoined) % 4 == 0 and size - rejoined > LONG_TAIL:
            least = _least_totals(packed, timed, i + shift, costs) if sloped else costs
            if not set_in(least < bound) & alive:
                charge(timed, i - block, 0)
                return least
        following = rest_order(timed, origin, i)
        usual = changeovers_at(packed, previous, following)
        if i < block + WIDTH:
            new = changeovers_at(packed, order, following)
            completions = _step(packed, timed, following, _JOINING, usual, new, i - block)
        else:
            completions = _step(packed, timed, following, _FOLLOWING, usual, 0, 0)
        costs, previous = add_costs(packed, costs, following, completions), following
    charge(timed, size - block, 0)
    return costs


@inlined
def _finish_by_tails(
    packed: Packed, timed: TimedSequence, order: int, origin: int, block: int, last: int
) -> Lanes:
    """Join the inserted order's ends to the tails behind it, for the cost of those orders."""
    operations, size = len(packed.carry), rest_size(timed, origin)
    for lane in range(WIDTH):
        short_loop()
        position = min(block + lane, last)
        row, exit_ = tail_row(timed, origin, position), 0
        if position < size:
            exit_ = changeovers_at(packed, order, rest_order(timed, origin, position))
        timed.offsets[_TAIL, lane], timed.offsets[_EXIT, lane] = row * operations, exit_
        timed.totals[lane] = timed.released[row]
    transpose(packed.changeovers, timed.offsets[_EXIT], operations, timed.setups)
    for k in range(operations):
        short_loop()
        free = load(timed.ends, packed.carry[k] * WIDTH)
        store(timed.setups, k * WIDTH, load(timed.setups, k * WIDTH) + free)
    transpose(timed.tails, timed.offsets[_TAIL], operations, timed.ends)
    longest = load(timed.setups, 0)
    for k in range(operations):
        short_loop()
        longest = maximum(longest, load(timed.setups, k * WIDTH) + load(timed.ends, k * WIDTH))
    return maximum(widen(longest), load(timed.totals, 0)) - packed.latest_due


def scan_packed(
    packed: Packed, timed: TimedSequence, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    time_rest(packed, timed, origin, last)
    tailed = timed.counts[0]["shortcut"] == TAILS
    if tailed:
        tail_rest(packed, timed, origin, first)
    operations, best = len(packed.carry), -1
    for block in range(first, last + 1, WIDTH):
        short_loop()
        for lane in range(WIDTH):
            short_loop()
            position = min(block + lane, last)
            row, previous = (
                head_row(timed, origin, position),
                rest_order(timed, origin, position - 1),
            )
            timed.offsets[_HEAD, lane] = row * operations
            timed.offsets[_ENTRY, lane] = changeovers_at(packed, previous, order)
            timed.totals[lane] = flat(timed.costs, row)
        alive = lanes_to_try(timed, origin, block, last)
        transpose(timed.heads, timed.offsets[_HEAD], operations, timed.ends)
        transpose(packed.changeovers, timed.offsets[_ENTRY], operations, timed.setups)
        completions = _step(packed, timed, order, _INSERTED, 0, 0, 0)
        costs = add_costs(packed, load(timed.totals, 0), order, completions)
        if tailed:
            costs = maximum(costs, _finish_by_tails(packed, timed, order, origin, block, last))
        elif set_in(costs < bound) & alive:
            costs = _finish_by_timing(packed, timed, order, origin, block, costs, alive, bound)
        charge(timed, 6, min(WIDTH, last + 1 - block))
        best, bound = cheapest_lane(timed, block, costs, alive, best, bound)
    return best, bound
