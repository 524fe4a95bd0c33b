"""The *rest*: a sequence without one order, timed without changing the sequence.

`origin` is the order's position in the sequence, or the sequence's size if it is not in it. Heads
before the origin and tails behind it are the sequence's own; the others go to its scratch rows.
"""

from shopbench.solvers.runtime.kernels.access import flat
from shopbench.solvers.runtime.kernels.jit import inlined, internal

from ..timing.forms import Model
from ..timing.packed import Packed, changeovers_at
from .tails import extend_tail, tail_to
from .timed import TimedSequence, charge, extend, spare, time_to


@inlined
def rest_order(timed: TimedSequence, origin: int, position: int) -> int:
    """The order at a position of the rest, or n in front of it."""
    if position < 0:
        return len(timed.sequence)
    return int(flat(timed.sequence, position + (position >= origin)))


@inlined
def rest_size(timed: TimedSequence, origin: int) -> int:
    return int(timed.counts[0]["size"] - (origin < timed.counts[0]["size"]))


@inlined
def head_row(timed: TimedSequence, origin: int, position: int) -> int:
    return position if position <= origin else spare(timed) + position


@internal
def time_rest(model: Model, timed: TimedSequence, origin: int, last: int) -> None:
    time_to(model, timed, min(origin, last))
    for i in range(origin, last):
        row, previous = head_row(timed, origin, i), rest_order(timed, origin, i - 1)
        extend(model, timed, row, spare(timed) + i + 1, previous, rest_order(timed, origin, i))
    charge(timed, max(0, last - origin), 0)


@inlined
def tail_row(timed: TimedSequence, origin: int, position: int) -> int:
    behind = rest_size(timed, origin) - position
    whole = position >= origin or origin == timed.counts[0]["size"]
    return behind if whole else spare(timed) + behind


@internal
def tail_rest(packed: Packed, timed: TimedSequence, origin: int, first: int) -> None:
    size = rest_size(timed, origin)
    stop = first if origin == timed.counts[0]["size"] else max(first, origin)
    tail_to(packed, timed, size - stop)
    for i in range(stop - 1, first - 1, -1):
        order = rest_order(timed, origin, i)
        setups = (
            changeovers_at(packed, order, rest_order(timed, origin, i + 1)) if i + 1 < size else 0
        )
        row, target = tail_row(timed, origin, i + 1), tail_row(timed, origin, i)
        extend_tail(packed, timed, row, target, order, setups)
    charge(timed, stop - first, 0)
