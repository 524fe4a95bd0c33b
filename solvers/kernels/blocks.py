"""Moves of whole blocks of orders on one machine without releases.

There a move shifts each untouched stretch of the sequence by a constant. Tardiness is convex in
the shift, so shift × the stretch's late weight is a lower bound on its change in cost. That bound
takes constant time and settles nearly all moves.
"""

from .jit import by_type, inlined, internal
from .lanes import flat
from .packed import Packed, changeovers_at
from .plan import Plan, before, changed, charge
from .shop import Shop
from .tails import price_to

_LONGEST_BLOCK = 12


@inlined
def _setup(packed: Packed, previous: int, order: int) -> int:
    return int(flat(packed.changeovers, changeovers_at(packed, previous, order)))


@inlined
def _shift(packed: Packed, plan: Plan, position: int, previous: int, free: int) -> int:
    """How far the order at `position` moves if it follows `previous`, which ends at `free`."""
    if position == len(plan.sequence):
        return 0
    order = flat(plan.sequence, position)
    end = free + _setup(packed, previous, order) + flat(packed.times, order)
    return int(end - flat(plan.heads, position + 1))


@inlined
def _at_least(plan: Plan, first: int, stop: int, shift: int) -> int:
    count = len(plan.sequence)
    late_weight = flat(plan.tails, count - first) - flat(plan.tails, count - stop)
    return int(max(shift * late_weight, flat(plan.costs, first) - flat(plan.costs, stop)))


@inlined
def _exactly(packed: Packed, plan: Plan, first: int, stop: int, shift: int) -> int:
    change = flat(plan.costs, first) - flat(plan.costs, stop)
    for position in range(first, stop):
        order = flat(plan.sequence, position)
        late = flat(plan.heads, position + 1) + shift - flat(packed.due, order)
        change += flat(packed.weight, order) * max(0, late)
    return int(change)


@inlined
def exchange_change(packed: Packed, plan: Plan, a: int, b: int, c: int, d: int, bound: int) -> int:
    """The change in cost if stretches [a, b) and [c, d) trade places, or `bound` if not below."""
    count, sequence, ends = len(plan.sequence), plan.sequence, plan.heads
    early = _shift(packed, plan, c, before(plan, a), flat(ends, a))
    previous, free, between = flat(sequence, d - 1), flat(ends, d) + early, 0
    if b < c:
        between = _shift(packed, plan, b, previous, free)
        previous, free = flat(sequence, c - 1), flat(ends, c) + between
    late = _shift(packed, plan, a, previous, free)
    tail = _shift(packed, plan, d, flat(sequence, b - 1), flat(ends, b) + late)
    others = _at_least(plan, c, d, early) + _at_least(plan, b, c, between)
    others += _at_least(plan, d, count, tail)
    if others + _at_least(plan, a, b, late) >= bound:
        return bound
    change = _exactly(packed, plan, a, b, late)
    if change + others >= bound:
        return bound
    change += _exactly(packed, plan, c, d, early) + _exactly(packed, plan, b, c, between)
    if change + _at_least(plan, d, count, tail) >= bound:
        return bound
    return min(bound, change + _exactly(packed, plan, d, count, tail))


def _best_exchange(
    packed: Packed, plan: Plan, origin: int, reach: int
) -> tuple[int, int, int, int]:
    count = len(plan.sequence)
    price_to(packed, plan, count)
    first, stop = max(0, origin - reach), min(count, origin + reach + 1)
    best, move = 0, (0, 0, 0, 0)
    for end in range(origin + 1, min(count, origin + _LONGEST_BLOCK) + 1):
        for a in range(first, origin):
            change = exchange_change(packed, plan, a, origin, origin, end, best)
            if change < best:
                best, move = change, (a, origin, origin, end)
        for d in range(end + 1, stop + 1):
            change = exchange_change(packed, plan, origin, end, end, d, best)
            if change < best:
                best, move = change, (origin, end, end, d)
        plan.marks[0]["work"] += 6 * (stop - first)
        charge(plan, 0, stop - first)
        if best < 0 or len(packed.changeovers) < 32:
            break
    for other in range(first, stop):
        a, c = min(origin, other), max(origin, other)
        change = exchange_change(packed, plan, a, a + 1, c, c + 1, best) if a + 1 < c else best
        if change < best:
            best, move = change, (a, a + 1, c, c + 1)
    plan.marks[0]["work"] += 8 * (stop - first)
    return move


def _no_exchange(shop: Shop, plan: Plan, origin: int, reach: int) -> tuple[int, int, int, int]:
    return 0, 0, 0, 0


#: (model, plan, origin, reach) -> (a, b, c, d): the best improving move of a block that starts
#: at `origin`, or swap of that order, as stretches to exchange. All zero if there is none.
best_exchange = by_type({Packed: _best_exchange, Shop: _no_exchange})


@inlined
def _reverse(plan: Plan, first: int, stop: int) -> None:
    for i in range((stop - first) // 2):
        low, high = first + i, stop - 1 - i
        plan.sequence[low], plan.sequence[high] = plan.sequence[high], plan.sequence[low]


@internal
def exchange(model: Packed | Shop, plan: Plan, a: int, b: int, c: int, d: int) -> None:
    """Make stretches [a, b) and [c, d) trade places."""
    for first, stop in ((a, b), (b, c), (c, d), (a, d)):
        _reverse(plan, first, stop)
    changed(model, plan, a, d)
