"""The *rest*: a plan's sequence without one order, timed without changing the plan.

`origin` is the order's position in the plan, or the plan's size if it is not in it. Heads before
the origin and tails behind it are the plan's own; the others go to its scratch rows.
"""

from .access import flat
from .jit import inlined, internal
from .packed import Packed, changeovers_at
from .plan import Model, Plan, charge, extend, spare, time_to
from .tails import extend_tail, tail_to


@inlined
def rest_order(plan: Plan, origin: int, position: int) -> int:
    """The order at a position of the rest, or n in front of it."""
    if position < 0:
        return len(plan.sequence)
    return int(flat(plan.sequence, position + (position >= origin)))


@inlined
def rest_size(plan: Plan, origin: int) -> int:
    return int(plan.marks[0]["size"] - (origin < plan.marks[0]["size"]))


@inlined
def head_row(plan: Plan, origin: int, position: int) -> int:
    return position if position <= origin else spare(plan) + position


@internal
def time_rest(model: Model, plan: Plan, origin: int, last: int) -> None:
    time_to(model, plan, min(origin, last))
    for i in range(origin, last):
        row, previous = head_row(plan, origin, i), rest_order(plan, origin, i - 1)
        extend(model, plan, row, spare(plan) + i + 1, previous, rest_order(plan, origin, i))
    charge(plan, max(0, last - origin), 0)


@inlined
def tail_row(plan: Plan, origin: int, position: int) -> int:
    behind = rest_size(plan, origin) - position
    whole = position >= origin or origin == plan.marks[0]["size"]
    return behind if whole else spare(plan) + behind


@internal
def tail_rest(packed: Packed, plan: Plan, origin: int, first: int) -> None:
    size = rest_size(plan, origin)
    stop = first if origin == plan.marks[0]["size"] else max(first, origin)
    tail_to(packed, plan, size - stop)
    for i in range(stop - 1, first - 1, -1):
        order = rest_order(plan, origin, i)
        setups = (
            changeovers_at(packed, order, rest_order(plan, origin, i + 1)) if i + 1 < size else 0
        )
        row, target = tail_row(plan, origin, i + 1), tail_row(plan, origin, i)
        extend_tail(packed, plan, row, target, order, setups)
    charge(plan, stop - first, 0)
