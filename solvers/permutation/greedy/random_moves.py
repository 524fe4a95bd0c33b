"""A step of Karabulut's (2016) random local search: one insertion or swap, kept if it gains."""

from shopbench.solvers.runtime.kernels.jit import inlined
from shopbench.solvers.runtime.kernels.portable import Rng, below

from ..moves.timed import (
    TimedSequence,
    before,
    changed,
    charge,
    extend,
    insert,
    remove,
    spare,
    time_to,
)
from ..timing.forms import Model


@inlined
def try_random_move(model: Model, timed: TimedSequence, rng: Rng) -> bool:
    """On a whole sequence. Return whether the move was made."""
    count, sequence = len(timed.sequence), timed.sequence
    if count < 2:
        return False
    origin = below(rng, count)
    target = (origin + 1 + below(rng, count - 1)) % count
    is_swap = below(rng, 2) == 1

    current, first = time_to(model, timed, count), min(origin, target)
    row, previous, cost, place = first, before(timed, first), 0, first
    while place < count and cost < current:  # no order lowers the cost of those before it
        order = sequence[_source(place, origin, target, is_swap)]
        cost = extend(model, timed, row, spare(timed), previous, order)
        row, previous, place = spare(timed), order, place + 1
    charge(timed, place - first, 1)
    if cost >= current:
        return False
    if is_swap:
        sequence[origin], sequence[target] = sequence[target], sequence[origin]
        changed(timed, first, max(origin, target) + 1)
    else:
        insert(timed, target, remove(timed, origin))
    return True


@inlined
def _source(place: int, origin: int, target: int, is_swap: bool) -> int:
    """Where the order that the move brings to `place` stands now."""
    if place == target:
        return origin
    if is_swap:
        return target if place == origin else place
    if origin <= place < target:
        return place + 1
    return place - 1 if target < place <= origin else place
