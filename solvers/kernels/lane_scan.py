"""The fast scan for an order's cheapest position.

Each of 16 positions gets a lane, and all lanes go through the following orders together.
"""

import numpy as np

from .access import flat, short_loop, store
from .jit import inlined
from .lanes import WIDTH, lane_numbers, load, spread, transpose, widen
from .packed import Packed, changeovers_at
from .plan import Plan, charge
from .rest import head_row, rest_order, rest_size, tail_rest, tail_row, time_rest
from .tails import price_to
from .vectors import Lanes, bits, maximum, select

_HEAD, _ENTRY, _TAIL, _EXIT = range(4)  # rows of `plan.offsets`
_INSERTED, _JOINING, _FOLLOWING = range(3)  # how the lanes meet an order
_LONG_TAIL = 24  # a shorter tail is quicker to time than to price


@inlined
def _set_in(mask: Lanes) -> int:
    return int(np.int64(bits(mask)))


@inlined
def _step(
    packed: Packed, plan: Plan, order: int, how: int, usual: int, new: int, lane: int
) -> Lanes:
    """Take the lanes through one order, and return its completions.

    The inserted order's changeovers differ by lane and are in `plan.setups`. A following order's
    are at offset `usual`. While lanes join, `lane` has those at `new`, and the later lanes wait.
    """
    operations, numbers = len(packed.carry), lane_numbers()
    release = completion = spread(flat(packed.release, order))
    for k in range(operations):
        short_loop()
        if how == _INSERTED:
            setup = load(plan.setups, k * WIDTH)
        else:
            setup = spread(flat(packed.changeovers, usual + k))
        if how == _JOINING:
            setup = select(numbers == lane, spread(flat(packed.changeovers, new + k)), setup)
        time, old = flat(packed.times, order * operations + k), load(plan.ends, k * WIDTH)
        if packed.serial:
            end = completion = maximum(old + setup, completion) + time
        else:
            end = maximum(load(plan.ends, packed.carry[k] * WIDTH) + setup, release)
            for arc in range(packed.after_start[k], packed.after_start[k + 1]):
                short_loop()
                end = maximum(end, load(plan.ends, flat(packed.after, arc) * WIDTH))
            end = end + time
            completion = maximum(completion, end)
        if how == _JOINING:  # a plain select would become a masked store, which can be very slow
            end = maximum(old, select(numbers <= lane, end, 0))
        store(plan.ends, k * WIDTH, end)
    return select(numbers <= lane, completion, 0) if how == _JOINING else completion


@inlined
def _tardiness(packed: Packed, order: int, completions: Lanes) -> Lanes:
    return widen(maximum(completions - flat(packed.due, order), 0)) * flat(packed.weight, order)


@inlined
def _least_totals(packed: Packed, plan: Plan, position: int, costs: Lanes) -> Lanes:
    """Lower bounds for lanes that have the plan's orders from `position` on still to do."""
    size = plan.marks[0]["size"]
    if plan.marks[0]["tailed"] < size - position:
        price_to(packed, plan, size - position)
    costs = costs + (plan.costs[size] - plan.costs[position])
    for k in range(len(packed.carry)):
        short_loop()
        price = plan.tails[size - position, k]
        if price > 0:
            costs = costs + widen(load(plan.ends, k * WIDTH) - plan.heads[position, k]) * price
    return costs


@inlined
def _finish_tardiness(
    packed: Packed,
    plan: Plan,
    order: int,
    origin: int,
    block: int,
    costs: Lanes,
    alive: int,
    bound: int,
) -> Lanes:
    """Time the orders behind the inserted one, until no `alive` lane can come in under `bound`."""
    size, previous = rest_size(plan, origin), rest_order(plan, origin, block - 1)
    shift = plan.marks[0]["size"] - size
    rejoined = max(block + WIDTH, (origin + 1) * shift)  # from here the lanes follow the plan
    for i in range(block, size):
        if i >= rejoined and (i - rejoined) % 4 == 0 and size - rejoined > _LONG_TAIL:
            least = _least_totals(packed, plan, i + shift, costs)
            if not _set_in(least < bound) & alive:
                charge(plan, i - block, 0)
                return least
        following = rest_order(plan, origin, i)
        usual = changeovers_at(packed, previous, following)
        if i < block + WIDTH:
            new = changeovers_at(packed, order, following)
            completions = _step(packed, plan, following, _JOINING, usual, new, i - block)
        else:
            completions = _step(packed, plan, following, _FOLLOWING, usual, 0, 0)
        costs, previous = costs + _tardiness(packed, following, completions), following
    charge(plan, size - block, 0)
    return costs


@inlined
def _finish_makespan(
    packed: Packed, plan: Plan, order: int, origin: int, block: int, last: int
) -> Lanes:
    """Join the inserted order's ends to the tails behind it."""
    operations, size = len(packed.carry), rest_size(plan, origin)
    for lane in range(WIDTH):
        short_loop()
        position = min(block + lane, last)
        row, exit_ = tail_row(plan, origin, position), 0
        if position < size:
            exit_ = changeovers_at(packed, order, rest_order(plan, origin, position))
        plan.offsets[_TAIL, lane], plan.offsets[_EXIT, lane] = row * operations, exit_
        plan.totals[lane] = plan.released[row]
    transpose(packed.changeovers, plan.offsets[_EXIT], operations, plan.setups)
    for k in range(operations):
        short_loop()
        free = load(plan.ends, packed.carry[k] * WIDTH)
        store(plan.setups, k * WIDTH, load(plan.setups, k * WIDTH) + free)
    transpose(plan.tails, plan.offsets[_TAIL], operations, plan.ends)
    longest = load(plan.setups, 0)
    for k in range(operations):
        short_loop()
        longest = maximum(longest, load(plan.setups, k * WIDTH) + load(plan.ends, k * WIDTH))
    return maximum(widen(longest), load(plan.totals, 0))


def scan_in_lanes(
    packed: Packed, plan: Plan, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    time_rest(packed, plan, origin, last)
    if packed.makespan:
        tail_rest(packed, plan, origin, first)
    operations, best = len(packed.carry), -1
    for block in range(first, last + 1, WIDTH):
        short_loop()
        for lane in range(WIDTH):
            short_loop()
            position = min(block + lane, last)
            row, previous = head_row(plan, origin, position), rest_order(plan, origin, position - 1)
            plan.offsets[_HEAD, lane] = row * operations
            plan.offsets[_ENTRY, lane] = changeovers_at(packed, previous, order)
            plan.totals[lane] = flat(plan.costs, row)
        alive = _set_in(lane_numbers() <= last - block)
        if origin < plan.marks[0]["size"]:
            alive &= ~_set_in(lane_numbers() == origin - block)
        transpose(plan.heads, plan.offsets[_HEAD], operations, plan.ends)
        transpose(packed.changeovers, plan.offsets[_ENTRY], operations, plan.setups)
        completions = _step(packed, plan, order, _INSERTED, 0, 0, 0)
        if packed.makespan:
            costs = _finish_makespan(packed, plan, order, origin, block, last)
        else:
            costs = load(plan.totals, 0) + _tardiness(packed, order, completions)
            if _set_in(costs < bound) & alive:
                costs = _finish_tardiness(packed, plan, order, origin, block, costs, alive, bound)
        charge(plan, 6, min(WIDTH, last + 1 - block))
        alive &= _set_in(costs < bound)
        if alive:
            store(plan.totals, 0, costs)
            for lane in range(WIDTH):
                short_loop()
                if alive >> lane & 1 and plan.totals[lane] < bound:
                    best, bound = block + lane, plan.totals[lane]
    return best, bound
