"""Moves of whole blocks of orders on one machine without releases.

There a move shifts each untouched stretch of the sequence by a constant. Tardiness is convex in
the shift, so shift × the stretch's late weight is a lower bound on its change in cost. That bound
takes constant time and settles nearly all moves.
"""

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import NARROW_NUMBERS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from ..timing.packed import Packed, changeovers_at
from .slopes import packed_slopes_to
from .timed import TimedSequence, before, changed, charge

BLOCKS = Scope((Property.SUM | Property.LINEAR,), {Feature.CHANGEOVERS} | UNDER_WAY, NARROW_NUMBERS)

_SHORT_BLOCK = 2  # a block of up to this many orders is tried everywhere
_SLACK = 16  # a move may lengthen the changeovers by the order's time divided by this

Choice = tuple[int, int, int, int, int]  # the change in cost, and the stretches to exchange


@inlined
def _setup(packed: Packed, previous: int, order: int) -> int:
    return int(flat(packed.changeovers, changeovers_at(packed, previous, order)))


@inlined
def _setup_at(packed: Packed, timed: TimedSequence, position: int) -> int:
    if position == len(timed.sequence):
        return 0
    return _setup(packed, before(timed, position), flat(timed.sequence, position))


@inlined
def _shift(packed: Packed, timed: TimedSequence, position: int, previous: int, free: int) -> int:
    """How far the order at `position` moves if it follows `previous`, which ends at `free`."""
    if position == len(timed.sequence):
        return 0
    order = flat(timed.sequence, position)
    end = free + _setup(packed, previous, order) + flat(packed.times, order)
    return int(end - flat(timed.heads, position + 1))


@inlined
def _at_least(timed: TimedSequence, first: int, stop: int, shift: int) -> int:
    count = len(timed.sequence)
    late_weight = flat(timed.tails, count - first) - flat(timed.tails, count - stop)
    return int(max(shift * late_weight, flat(timed.costs, first) - flat(timed.costs, stop)))


@inlined
def _exactly(packed: Packed, timed: TimedSequence, first: int, stop: int, shift: int) -> int:
    change = flat(timed.costs, first) - flat(timed.costs, stop)
    for position in range(first, stop):
        order = flat(timed.sequence, position)
        late = flat(timed.heads, position + 1) + shift - flat(packed.due, order)
        change += flat(packed.weight, order) * max(0, late)
    return int(change)


@inlined
def _exchange_change(
    packed: Packed, timed: TimedSequence, a: int, b: int, c: int, d: int, bound: int
) -> int:
    """The change in cost if stretches [a, b) and [c, d) trade places, or `bound` if not below."""
    count, sequence, ends = len(timed.sequence), timed.sequence, timed.heads
    early = _shift(packed, timed, c, before(timed, a), flat(ends, a))
    previous, free, between = flat(sequence, d - 1), flat(ends, d) + early, 0
    if b < c:
        between = _shift(packed, timed, b, previous, free)
        previous, free = flat(sequence, c - 1), flat(ends, c) + between
    late = _shift(packed, timed, a, previous, free)
    tail = _shift(packed, timed, d, flat(sequence, b - 1), flat(ends, b) + late)
    others = _at_least(timed, d, count, tail)
    if others - flat(timed.costs, d) + flat(timed.costs, a) >= bound:
        return bound
    others += _at_least(timed, c, d, early) + _at_least(timed, b, c, between)
    if others + _at_least(timed, a, b, late) >= bound:
        return bound
    change = _exactly(packed, timed, a, b, late)
    if change + others >= bound:
        return bound
    change += _exactly(packed, timed, c, d, early) + _exactly(packed, timed, b, c, between)
    if change + _at_least(timed, d, count, tail) >= bound:
        return bound
    return min(bound, change + _exactly(packed, timed, d, count, tail))


@inlined
def _better(
    packed: Packed, timed: TimedSequence, best: Choice, a: int, b: int, c: int, d: int
) -> Choice:
    change = _exchange_change(packed, timed, a, b, c, d, best[0])
    return (change, a, b, c, d) if change < best[0] else best


@internal
def best_exchange(packed: Packed, timed: TimedSequence, origin: int, reach: int) -> Choice:
    """The best move that gives the order at `origin` another predecessor, or zeros if none gains.

    Longer blocks are tried only where they give it a shorter changeover. No move is tried where
    that clearly exceeds the three that an insertion removes (after Subramanian and Farias 2017).
    """
    count, order = len(timed.sequence), timed.sequence[origin]
    packed_slopes_to(packed, timed, count)
    first, stop = max(0, origin - reach), min(count, origin + reach + 1)
    best, tried = (0, 0, 0, 0, 0), 0
    usual = _setup_at(packed, timed, origin)
    allowed = usual + _setup_at(packed, timed, origin + 1) + flat(packed.times, order) // _SLACK
    for cut in range(first, stop + 1):  # the order would follow the one in front of the cut
        if origin <= cut <= origin + 1:
            continue
        setup = _setup(packed, before(timed, cut), order)
        if setup > allowed + _setup_at(packed, timed, cut):
            continue
        shorter = setup < usual
        last = min(stop if cut < origin else cut - 1, stop if shorter else origin + _SHORT_BLOCK)
        for end in range(origin + 1, last + 1):
            a, b, d = (cut, origin, end) if cut < origin else (origin, end, cut)
            best = _better(packed, timed, best, a, b, b, d)
        tried += last - origin + 1
        if shorter and cut < origin:
            for a in range(first, cut):
                best = _better(packed, timed, best, a, cut, cut, origin)
            tried += cut - first
        if cut < stop:
            a, c = min(origin, cut), max(origin, cut)
            best = _better(packed, timed, best, a, a + 1, c, c + 1)
    timed.counts[0]["work"] += 12 * tried
    charge(timed, 0, tried)
    return best


@inlined
def _reverse(timed: TimedSequence, first: int, stop: int) -> None:
    for i in range((stop - first) // 2):
        low, high = first + i, stop - 1 - i
        timed.sequence[low], timed.sequence[high] = timed.sequence[high], timed.sequence[low]


@internal
def exchange(timed: TimedSequence, a: int, b: int, c: int, d: int) -> None:
    """Make stretches [a, b) and [c, d) trade places."""
    for first, stop in ((a, b), (b, c), (c, d), (a, d)):
        _reverse(timed, first, stop)
    changed(timed, a, d)
