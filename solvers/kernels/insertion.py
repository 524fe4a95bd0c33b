"""Find the cheapest position for one order.

`origin` is the order's position in the plan, or the plan's size if it is not in it. The *rest* is
the sequence without the order; positions `first` to `last` are places in the rest. The fast scan
gives each of 16 positions a lane, and takes all lanes through the following orders together.
"""

from typing import Any

from .jit import by_type, inlined, internal
from .lanes import (
    WIDTH,
    bits,
    flat,
    lane_numbers,
    load,
    maximum,
    select,
    short_loop,
    splat,
    store,
    transpose,
    widen,
)
from .packed import Packed, changeovers_at
from .plan import Model, Plan, charge, extend, spare, time_to
from .shop import Shop
from .tails import extend_tail, price_to, tail_to

_HEAD, _ENTRY, _TAIL, _EXIT = range(4)  # rows of `plan.offsets`
_INSERTED, _JOINING, _FOLLOWING = range(3)  # how the lanes meet an order
_LONG_TAIL = 24  # a shorter tail is quicker to time than to price


@inlined
def _rest(plan: Plan, origin: int, position: int) -> int:
    """The order at a position of the rest, or n in front of it."""
    if position < 0:
        return len(plan.sequence)
    return int(flat(plan.sequence, position + (position >= origin)))


@inlined
def _rest_size(plan: Plan, origin: int) -> int:
    return int(plan.marks[0]["size"] - (origin < plan.marks[0]["size"]))


@inlined
def _head_row(plan: Plan, origin: int, position: int) -> int:
    return position if position <= origin else spare(plan) + position


@internal
def _time_rest(model: Model, plan: Plan, origin: int, last: int) -> None:
    time_to(model, plan, min(origin, last))
    for i in range(origin, last):
        row, previous = _head_row(plan, origin, i), _rest(plan, origin, i - 1)
        extend(model, plan, row, spare(plan) + i + 1, previous, _rest(plan, origin, i))
    charge(plan, max(0, last - origin), 0)


def _scan_one_by_one(
    shop: Shop, plan: Plan, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    _time_rest(shop, plan, origin, last)
    size, trial, best = _rest_size(plan, origin), spare(plan), -1
    for position in range(first, last + 1):
        if position == origin and origin < plan.marks[0]["size"]:
            continue
        cost, i = extend(shop, plan, _head_row(plan, origin, position), trial, 0, order), position
        while i < size and cost < bound:
            cost, i = extend(shop, plan, trial, trial, 0, _rest(plan, origin, i)), i + 1
        charge(plan, i - position + 1, 1)
        if cost < bound:
            best, bound = position, cost
    return best, bound


@inlined
def _step(packed: Packed, plan: Plan, order: int, how: int, usual: int, new: int, lane: int) -> Any:
    """Take the lanes through one order, and return its completions.

    The inserted order's changeovers differ by lane and are in `plan.setups`. A following order's
    are at offset `usual`. While lanes join, `lane` has those at `new`, and the later lanes wait.
    """
    operations, numbers = len(packed.carry), lane_numbers()
    release = completion = splat(flat(packed.release, order))
    for k in range(operations):
        short_loop()
        if how == _INSERTED:
            setup = load(plan.setups, k * WIDTH)
        else:
            setup = splat(flat(packed.changeovers, usual + k))
        if how == _JOINING:
            setup = select(numbers == lane, splat(flat(packed.changeovers, new + k)), setup)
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
def _tardiness(packed: Packed, order: int, completions: Any) -> Any:
    return widen(maximum(completions - flat(packed.due, order), 0)) * flat(packed.weight, order)


@inlined
def _least_totals(packed: Packed, plan: Plan, position: int, costs: Any) -> Any:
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
    costs: Any,
    alive: int,
    bound: int,
) -> Any:
    """Time the orders behind the inserted one, until no `alive` lane can come in under `bound`."""
    size, previous = _rest_size(plan, origin), _rest(plan, origin, block - 1)
    shift = plan.marks[0]["size"] - size
    rejoined = max(block + WIDTH, (origin + 1) * shift)  # from here the lanes follow the plan
    for i in range(block, size):
        if i >= rejoined and (i - rejoined) % 4 == 0 and size - rejoined > _LONG_TAIL:
            least = _least_totals(packed, plan, i + shift, costs)
            if not bits(least < bound) & alive:
                charge(plan, i - block, 0)
                return least
        following = _rest(plan, origin, i)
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
def _tail_row(plan: Plan, origin: int, position: int) -> int:
    behind = _rest_size(plan, origin) - position
    whole = position >= origin or origin == plan.marks[0]["size"]
    return behind if whole else spare(plan) + behind


@internal
def _tail_rest(packed: Packed, plan: Plan, origin: int, first: int) -> None:
    size = _rest_size(plan, origin)
    stop = first if origin == plan.marks[0]["size"] else max(first, origin)
    tail_to(packed, plan, size - stop)
    for i in range(stop - 1, first - 1, -1):
        order = _rest(plan, origin, i)
        setups = changeovers_at(packed, order, _rest(plan, origin, i + 1)) if i + 1 < size else 0
        row, target = _tail_row(plan, origin, i + 1), _tail_row(plan, origin, i)
        extend_tail(packed, plan, row, target, order, setups)
    charge(plan, stop - first, 0)


@inlined
def _finish_makespan(
    packed: Packed, plan: Plan, order: int, origin: int, block: int, last: int
) -> Any:
    """Join the inserted order's ends to the tails behind it."""
    operations, size = len(packed.carry), _rest_size(plan, origin)
    for lane in range(WIDTH):
        short_loop()
        position = min(block + lane, last)
        row, exit_ = _tail_row(plan, origin, position), 0
        if position < size:
            exit_ = changeovers_at(packed, order, _rest(plan, origin, position))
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


def _scan_in_lanes(
    packed: Packed, plan: Plan, order: int, origin: int, first: int, last: int, bound: int
) -> tuple[int, int]:
    _time_rest(packed, plan, origin, last)
    if packed.makespan:
        _tail_rest(packed, plan, origin, first)
    operations, best = len(packed.carry), -1
    for block in range(first, last + 1, WIDTH):
        short_loop()
        for lane in range(WIDTH):
            short_loop()
            position = min(block + lane, last)
            row, previous = _head_row(plan, origin, position), _rest(plan, origin, position - 1)
            plan.offsets[_HEAD, lane] = row * operations
            plan.offsets[_ENTRY, lane] = changeovers_at(packed, previous, order)
            plan.totals[lane] = flat(plan.costs, row)
        alive = bits(lane_numbers() <= last - block)
        if origin < plan.marks[0]["size"]:
            alive &= ~bits(lane_numbers() == origin - block)
        transpose(plan.heads, plan.offsets[_HEAD], operations, plan.ends)
        transpose(packed.changeovers, plan.offsets[_ENTRY], operations, plan.setups)
        completions = _step(packed, plan, order, _INSERTED, 0, 0, 0)
        if packed.makespan:
            costs = _finish_makespan(packed, plan, order, origin, block, last)
        else:
            costs = load(plan.totals, 0) + _tardiness(packed, order, completions)
            if bits(costs < bound) & alive:
                costs = _finish_tardiness(packed, plan, order, origin, block, costs, alive, bound)
        charge(plan, 6, min(WIDTH, last + 1 - block))
        alive &= bits(costs < bound)
        if alive:
            store(plan.totals, 0, costs)
            for lane in range(WIDTH):
                short_loop()
                if alive >> lane & 1 and plan.totals[lane] < bound:
                    best, bound = block + lane, plan.totals[lane]
    return best, bound


#: (model, plan, order, origin, first, last, bound) -> the first cheapest position other than the
#: origin and its cost, or (−1, bound) if none is under `bound`.
best_position = by_type({Packed: _scan_in_lanes, Shop: _scan_one_by_one})
