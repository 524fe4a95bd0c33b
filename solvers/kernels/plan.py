"""A sequence under change, with the timing of its prefixes kept for reuse.

A *model* is a Packed shop where one fits, else the Shop itself. Kernels compile for either.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import by_type, inlined, internal, kernel
from .lanes import TILE, WIDTH
from .packed import Ints32, Packed, advance_row
from .shop import Ints, Shop
from .timing import add_cost, append, copy_front, empty_front

Model = Packed | Shop

NEVER = 2**62  # above every cost

_MARKS = np.dtype(
    [
        ("size", "i8"),  # orders in the sequence
        ("timed", "i8"),  # heads and costs hold up to this row
        ("tailed", "i8"),  # tails and released hold up to this row
        ("work", "i8"),  # a deterministic stand-in for nanoseconds
        ("evaluations", "i8"),
    ]
)


class Plan(NamedTuple):
    """Arrays of 2(n + 1) rows keep their second half as scratch."""

    sequence: Ints
    marks: NDArray[Any]  # one record of _MARKS
    heads: NDArray[Any]  # [i]: the state of the shop after i orders
    costs: Ints  # [i]: the cost of the first i orders
    tails: Ints32  # [i]: what the last i orders make of a delay; see tails.py
    released: Ints
    ends: Ints32  # the rest is scratch for scans, with a column for each lane
    setups: Ints32
    offsets: Ints
    totals: Ints


def plan_for(model: Model) -> Plan:
    """An empty plan."""
    count, operations = model.times.shape
    rows = 2 * (count + 1) + TILE
    if isinstance(model, Packed):
        heads: NDArray[Any] = np.zeros((rows, operations), np.int32)
    else:
        heads = np.tile(empty_front(model), (rows, 1))
    return Plan(
        np.zeros(count, np.int64),
        np.zeros(1, _MARKS),
        heads,
        np.zeros(rows, np.int64),
        np.zeros((rows, operations), np.int32),
        np.zeros(rows, np.int64),
        _aligned(operations + TILE),
        _aligned(operations + TILE),
        np.zeros((4, WIDTH), np.int64),
        np.zeros(WIDTH, np.int64),
    )


def _aligned(rows: int) -> Ints32:
    """Rows of lanes that each fill one cache line."""
    room = np.zeros((rows + 1) * WIDTH, np.int32)
    skipped = -room.ctypes.data % (4 * WIDTH) // 4
    return room[skipped : skipped + rows * WIDTH].reshape(rows, WIDTH)


def _advance_front(shop: Shop, before: Ints, front: Ints, previous: int, order: int) -> int:
    copy_front(shop, before, front)
    return append(shop, front, order)


_advance = by_type({Packed: advance_row, Shop: _advance_front}, inline=True)


@inlined
def extend(model: Model, plan: Plan, row: int, target: int, previous: int, order: int) -> int:
    """Put `order` after the state in `row`, keep the outcome in row `target`, return its cost."""
    completion = _advance(model, plan.heads[row], plan.heads[target], previous, order)
    cost = add_cost(model, plan.costs[row], order, completion)
    plan.costs[target] = cost
    return cost


@inlined
def spare(plan: Plan) -> int:
    """The first scratch row."""
    return len(plan.sequence) + 1


@inlined
def before(plan: Plan, position: int) -> int:
    """The order in front of a position, or n at the start."""
    return plan.sequence[position - 1] if position else len(plan.sequence)


@inlined
def charge(plan: Plan, rows: int, evaluations: int) -> None:
    """Count the work of timing `rows` orders."""
    plan.marks[0]["work"] += 20 + rows * (plan.heads.shape[1] + 3)
    plan.marks[0]["evaluations"] += evaluations


@internal
def time_to(model: Model, plan: Plan, stop: int) -> int:
    """The cost of the first `stop` orders."""
    marks = plan.marks[0]
    if stop > marks["timed"]:
        for i in range(marks["timed"], stop):
            extend(model, plan, i, i + 1, before(plan, i), plan.sequence[i])
        charge(plan, stop - marks["timed"], 0)
        marks["timed"] = stop
    return int(plan.costs[stop])


@inlined
def changed(model: Model, plan: Plan, first: int, stop: int) -> None:
    """Note that positions `first` to `stop` hold other orders now."""
    marks = plan.marks[0]
    marks["timed"] = min(marks["timed"], first)
    marks["tailed"] = min(marks["tailed"], marks["size"] - stop) if model.makespan else 0


@inlined
def remove(model: Model, plan: Plan, position: int) -> int:
    order = plan.sequence[position]
    plan.marks[0]["size"] -= 1
    for i in range(position, plan.marks[0]["size"]):
        plan.sequence[i] = plan.sequence[i + 1]
    changed(model, plan, position, position)
    return int(order)


@inlined
def insert(model: Model, plan: Plan, position: int, order: int) -> None:
    for i in range(plan.marks[0]["size"], position, -1):
        plan.sequence[i] = plan.sequence[i - 1]
    plan.sequence[position] = order
    plan.marks[0]["size"] += 1
    changed(model, plan, position, position + 1)


@kernel
def assign(model: Model, plan: Plan, sequence: Ints) -> int:
    """Make a whole sequence the plan's, and return its cost."""
    count = len(sequence)
    first, stop = plan.marks[0]["size"], count if plan.marks[0]["size"] < count else 0
    for i in range(count):
        if plan.sequence[i] != sequence[i]:
            plan.sequence[i] = sequence[i]
            first, stop = min(first, i), max(stop, i + 1)
    if stop:
        plan.marks[0]["size"] = count
        changed(model, plan, first, stop)
    return time_to(model, plan, count)
