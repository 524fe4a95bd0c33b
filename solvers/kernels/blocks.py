"""Moves of whole blocks of orders on one machine without releases.

There a move shifts each untouched stretch of the sequence by a constant. Tardiness is convex in
the shift, so shift × the stretch's late weight is a lower bound on its change in cost. That bound
takes constant time and settles nearly all moves.
"""

from .access import flat
from .jit import by_type, inlined, internal
from .packed import Packed, changeovers_at
from .plan import Plan, before, changed, charge
from .shop import Shop
from .tails import price_to

_SHORT_BLOCK = 2  # a block of up to this many orders is tried everywhere

Choice = tuple[int, int, int, int, int]  # the change in cost, and the stretches to exchange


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
def _exchange_change(packed: Packed, plan: Plan, a: int, b: int, c: int, d: int, bound: int) -> int:
    """The change in cost if stretches [a, b) and [c, d) trade places, or `bound` if not below."""
    count, sequence, ends = len(plan.sequence), plan.sequence, plan.heads
    early = _shift(packed, plan, c, before(plan, a), flat(ends, a))
    previous, free, between = flat(sequence, d - 1), flat(ends, d) + early, 0
    if b < c:
        between = _shift(packed, plan, b, previous, free)
        previous, free = flat(sequence, c - 1), flat(ends, c) + between
    late = _shift(packed, plan, a, previous, free)
    tail = _shift(packed, plan, d, flat(sequence, b - 1), flat(ends, b) + late)
    others = _at_least(plan, d, count, tail)
    if others - flat(plan.costs, d) + flat(plan.costs, a) >= bound:
        return bound
    others += _at_least(plan, c, d, early) + _at_least(plan, b, c, between)
    if others + _at_least(plan, a, b, late) >= bound:
        return bound
    change = _exactly(packed, plan, a, b, late)
    if change + others >= bound:
        return bound
    change += _exactly(packed, plan, c, d, early) + _exactly(packed, plan, b, c, between)
    if change + _at_least(plan, d, count, tail) >= bound:
        return bound
    return min(bound, change + _exactly(packed, plan, d, count, tail))


@inlined
def _better(packed: Packed, plan: Plan, best: Choice, a: int, b: int, c: int, d: int) -> Choice:
    change = _exchange_change(packed, plan, a, b, c, d, best[0])
    return (change, a, b, c, d) if change < best[0] else best


def _best_exchange(packed: Packed, plan: Plan, origin: int, reach: int) -> Choice:
    """Longer blocks are tried only where they give the order at `origin` a shorter changeover."""
    count, order = len(plan.sequence), plan.sequence[origin]
    price_to(packed, plan, count)
    first, stop = max(0, origin - reach), min(count, origin + reach + 1)
    best, tried = (0, 0, 0, 0, 0), 0
    usual = _setup(packed, before(plan, origin), order)
    for cut in range(first, stop + 1):  # the order would follow the one in front of the cut
        if origin <= cut <= origin + 1:
            continue
        shorter = _setup(packed, before(plan, cut), order) < usual
        last = min(stop if cut < origin else cut - 1, stop if shorter else origin + _SHORT_BLOCK)
        for end in range(origin + 1, last + 1):
            a, b, d = (cut, origin, end) if cut < origin else (origin, end, cut)
            best = _better(packed, plan, best, a, b, b, d)
        tried += last - origin + 1
        if shorter and cut < origin:
            for a in range(first, cut):
                best = _better(packed, plan, best, a, cut, cut, origin)
            tried += cut - first
        if cut < stop:
            a, c = min(origin, cut), max(origin, cut)
            best = _better(packed, plan, best, a, a + 1, c, c + 1)
    plan.marks[0]["work"] += 12 * tried
    charge(plan, 0, tried)
    return best


def _no_exchange(shop: Shop, plan: Plan, origin: int, reach: int) -> Choice:
    return 0, 0, 0, 0, 0


#: (model, plan, origin, reach) -> the best improving Choice that gives the order at `origin`
#: another predecessor. All zero if there is none.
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
