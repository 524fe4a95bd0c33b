"""A sequence under change, with the timing of its prefixes kept for reuse.

A *model* is any form of the shop in timing/forms.py.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import MAX_PLUS, NARROW_NUMBERS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.jit import by_type, inlined, internal, kernel
from shopbench.solvers.runtime.kernels.lanes import TILE, WIDTH, aligned

from ..timing.cost import add_cost
from ..timing.forms import Model
from ..timing.packed import HELD_LINE, Packed, advance_row
from ..timing.shop import NarrowShop, Shop
from ..timing.step import append

#: How the orders behind a change are costed: by timing them all, with tails.py, or with slopes.py.
NO_SHORTCUT, TAILS, SLOPES = range(3)
_MAXIMUM, _SUM = (Property.MAXIMUM | Property.LINEAR,), (Property.SUM | Property.LINEAR,)
_SHORTCUTS = (
    (TAILS, Scope(_MAXIMUM, MAX_PLUS - {Feature.SKIPS} | UNDER_WAY, NARROW_NUMBERS)),
    (SLOPES, Scope(_SUM, MAX_PLUS | UNDER_WAY, NARROW_NUMBERS)),
    (TAILS, replace(HELD_LINE, needs=_MAXIMUM)),
    (SLOPES, replace(HELD_LINE, needs=_SUM)),
)

_COUNTS = np.dtype(
    [
        ("shortcut", "i8"),
        ("size", "i8"),  # orders in the sequence
        ("timed", "i8"),  # heads and costs hold up to this row
        ("tailed", "i8"),  # tails and released hold up to this row
        ("row_work", "i8"),  # of timing one order
        ("work", "i8"),  # a deterministic stand-in for nanoseconds
        ("evaluations", "i8"),
    ]
)


class TimedSequence(NamedTuple):
    """Arrays of 2(n + 1) rows keep their second half as scratch."""

    sequence: Ints
    counts: NDArray[Any]  # one record of _COUNTS
    heads: NDArray[Any]  # [i]: the state of the shop after i orders
    costs: Ints  # [i]: the cost of the first i orders
    tails: Ints32  # [i]: what the last i orders make of a delay, for the shortcut
    released: Ints
    ends: Ints32  # the rest is scratch for scans, with a column for each lane
    setups: Ints32
    offsets: Ints
    totals: Ints


def timed_sequence(model: Model, instance: Instance) -> TimedSequence:
    """An empty one."""
    count, operations = model.times.shape
    rows, columns = 2 * (count + 1) + TILE, len(model.first_front)
    counts = np.zeros(1, _COUNTS)
    counts["shortcut"] = next(
        (shortcut for shortcut, scope in _SHORTCUTS if scope.covers(instance)), NO_SHORTCUT
    )
    effort = 1 if isinstance(model, Packed) else 2 if model.plant is None else 8  # as measured
    counts["row_work"] = effort * (columns + 3)
    if isinstance(model, Packed) and model.holds:
        counts["row_work"] += columns
    return TimedSequence(
        np.zeros(count, np.int64),
        counts,
        np.tile(model.first_front.astype(np.int64 if type(model) is Shop else np.int32), (rows, 1)),
        np.zeros(rows, np.int64),
        np.zeros((rows, operations), np.int32),
        np.zeros(rows, np.int64),
        aligned(columns + TILE, WIDTH, np.int32),
        aligned(operations + TILE, WIDTH, np.int32),
        np.zeros((4, WIDTH), np.int64),
        np.zeros(WIDTH, np.int64),
    )


def _advance_front(shop: Shop, before: Ints, front: Ints, previous: int, order: int) -> int:
    return append(shop, before, front, order)


#: (model, before, front, previous, order) -> the completion. `front` may be `before` itself.
advance = by_type(
    {Packed: advance_row, NarrowShop: _advance_front, Shop: _advance_front}, inline=True
)


@inlined
def extend(
    model: Model, timed: TimedSequence, row: int, target: int, previous: int, order: int
) -> int:
    """Put `order` after the state in `row`, keep the outcome in row `target`, return its cost."""
    completion = advance(model, timed.heads[row], timed.heads[target], previous, order)
    cost = add_cost(model, timed.costs[row], order, completion)
    timed.costs[target] = cost
    return cost


@inlined
def spare(timed: TimedSequence) -> int:
    """The first scratch row."""
    return len(timed.sequence) + 1


@inlined
def before(timed: TimedSequence, position: int) -> int:
    """The order in front of a position, or n at the start."""
    return timed.sequence[position - 1] if position else len(timed.sequence)


@inlined
def charge(timed: TimedSequence, rows: int, evaluations: int) -> None:
    """Count the work of timing `rows` orders."""
    timed.counts[0]["work"] += 20 + rows * timed.counts[0]["row_work"]
    timed.counts[0]["evaluations"] += evaluations


@internal
def time_to(model: Model, timed: TimedSequence, stop: int) -> int:
    """The cost of the first `stop` orders."""
    counts = timed.counts[0]
    if stop > counts["timed"]:
        for i in range(counts["timed"], stop):
            extend(model, timed, i, i + 1, before(timed, i), timed.sequence[i])
        charge(timed, stop - counts["timed"], 0)
        counts["timed"] = stop
    return int(timed.costs[stop])


@inlined
def changed(timed: TimedSequence, first: int, stop: int) -> None:
    """Note that positions `first` to `stop` hold other orders now."""
    counts = timed.counts[0]
    counts["timed"] = min(counts["timed"], first)
    lasting = counts["size"] - stop if counts["shortcut"] == TAILS else 0  # slopes depend on heads
    counts["tailed"] = min(counts["tailed"], lasting)


@inlined
def remove(timed: TimedSequence, position: int) -> int:
    order = timed.sequence[position]
    timed.counts[0]["size"] -= 1
    for i in range(position, timed.counts[0]["size"]):
        timed.sequence[i] = timed.sequence[i + 1]
    changed(timed, position, position)
    return int(order)


@inlined
def insert(timed: TimedSequence, position: int, order: int) -> None:
    for i in range(timed.counts[0]["size"], position, -1):
        timed.sequence[i] = timed.sequence[i - 1]
    timed.sequence[position] = order
    timed.counts[0]["size"] += 1
    changed(timed, position, position + 1)


@kernel
def assign(model: Model, timed: TimedSequence, sequence: Ints) -> int:
    """Take over a whole sequence, and return its cost."""
    count = len(sequence)
    first, stop = timed.counts[0]["size"], count if timed.counts[0]["size"] < count else 0
    for i in range(count):
        if timed.sequence[i] != sequence[i]:
            timed.sequence[i] = sequence[i]
            first, stop = min(first, i), max(stop, i + 1)
    if stop:
        timed.counts[0]["size"] = count
        changed(timed, first, stop)
    return time_to(model, timed, count)
