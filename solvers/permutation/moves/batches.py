"""The kernels of the Evaluator. They check each sequence, since it comes from a user."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import by_type, inlined, kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ..timing.cost import add_cost
from ..timing.forms import Model
from ..timing.packed import Packed
from ..timing.shop import NEVER, NarrowShop, Shop
from .insertion import best_position
from .timed import TimedSequence, advance, changed

NO_FAULT = -1


class Scratch(NamedTuple):
    #: [order]: the number of the last check that met it, and its rank among the fixed orders.
    #: The last row counts the checks.
    checks: Ints
    front: NDArray[Any]


def new_scratch(model: Model, fixed: Sequence[int]) -> Scratch:
    checks = np.zeros((len(model.due) + 1, 2), np.int64)
    checks[:, 1] = len(fixed)
    checks[list(fixed), 1] = range(len(fixed))
    return Scratch(checks, model.first_front.copy())


@inlined
def _is_valid(checks: Ints, sequence: Ints) -> bool:
    count, rank = len(checks) - 1, 0
    checks[count, 0] = number = checks[count, 0] + 1
    for i in range(len(sequence)):
        order = flat(sequence, i)
        if not 0 <= order < count or flat(checks, 2 * order) == number:
            return False
        if flat(checks, 2 * order + 1) < rank:
            return False
        checks[np.uint64(order), 0], rank = number, flat(checks, 2 * order + 1)
    return True


@inlined
def _cost(model: Model, front: Ints, sequence: Ints) -> int:
    cost, previous = 0, len(model.due)
    for column in range(len(front)):
        short_loop()
        front[column] = model.first_front[column]
    for i in range(len(sequence)):
        order = flat(sequence, i)
        completion = advance(model, front, front, previous, order)
        cost, previous = add_cost(model, cost, order, completion), order
    return cost


@kernel
def cost_of(model: Model, scratch: Scratch, sequence: Ints) -> int:
    """Negative for a bad sequence."""
    return _cost(model, scratch.front, sequence) if _is_valid(scratch.checks, sequence) else -1


@kernel
def costs_of(model: Model, scratch: Scratch, sequences: Ints, costs: Ints) -> int:
    """Return the first bad row, or NO_FAULT."""
    for row in range(len(sequences)):
        if not _is_valid(scratch.checks, sequences[row]):
            return row
        costs[row] = _cost(model, scratch.front, sequences[row])
    return NO_FAULT


@kernel
def all_insertions(
    model: Model, scratch: Scratch, timed: TimedSequence, partial: Ints, order: int, costs: Ints
) -> bool:
    """Return whether the sequence is good."""
    size, checks = len(partial), scratch.checks
    if not _is_valid(checks, partial) or checks[order, 0] == checks[len(checks) - 1, 0]:
        return False
    for i in range(size):
        timed.sequence[i] = partial[i]
    timed.counts[0]["size"] = size
    changed(timed, 0, size)
    width = _positions_in_totals(model)
    for first in range(0, size + 1, width):
        last = min(size, first + width - 1)
        best_position(model, timed, order, size, first, last, NEVER)
        for place in range(first, last + 1):
            costs[place] = timed.totals[place - first]
    return True


_positions_in_totals = by_type(
    {Packed: lambda model: WIDTH, NarrowShop: lambda model: WIDTH, Shop: lambda model: 1},
    inline=True,
)
