"""Iterated greedy as a loop that can pause after any part of a scan.

An iteration takes some orders out, puts each back where it costs least, moves orders until none
gains, and then keeps the outcome or goes back. Only orders next to a change are tried again:
they are *active*, as with don't-look bits.

Where a few families run in batches, no single order gains by leaving its batch, so their number
would seldom change. There many iterations take out a whole batch, or an end of one.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, internal, kernel
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential

from ..moves.blocks import best_exchange, exchange
from ..moves.families import batch_from
from ..moves.insertion import best_position
from ..moves.timed import TimedSequence, assign, insert, remove, time_to
from ..timing.forms import Model
from ..timing.packed import Packed
from ..timing.shop import NEVER

SPAN = 64  # the orders that one iteration takes out lie within this many positions
_FURTHER = 30  # per cent: the odds, again and again, that a scan reaches twice as far
_FURTHER_WHEN_OUT = 50
_KICKS = 35  # per cent of iterations that start with an exchange instead of taking orders out
_BATCHES, _WHOLE_BATCHES = 60, 70  # per cent of iterations, and of those
_LONGEST_BATCH = 20

STATE = np.dtype(
    [
        ("destroy", "i8"),  # the most orders that an iteration takes out
        ("reach", "i8"),  # how far an order usually moves
        ("temperature", "f8"),  # as a share of `worsening`
        ("longest", "i8"),  # the most orders in a block that a kick exchanges
        ("at_once", "i8"),  # the positions to scan between two chances to pause
        ("worsening", "f8"),  # the recent mean of how much worse a failed iteration ends
        ("current", "i8"),  # costs
        ("best", "i8"),
        ("removed", "i8"),  # counts
        ("active", "i8"),
        ("iterations", "i8"),
        ("stalled", "i8"),  # iterations since the last new best
        ("order", "i8"),  # the scan under way: positions `first` to `stop` are still to try
        ("origin", "i8"),
        ("first", "i8"),
        ("stop", "i8"),
        ("position", "i8"),  # its best so far, and the cost to beat
        ("bound", "i8"),
    ]
)


class Greedy(NamedTuple):
    state: NDArray[Any]  # one record of STATE
    rng: Rng
    current: Ints
    best: Ints
    removed: Ints  # [i]: an order that is out, and where it was
    active: Ints  # orders to try
    is_active: NDArray[np.bool_]
    families: Ints  # see `batch_families`


@inlined
def _activate(timed: TimedSequence, greedy: Greedy, cut: int) -> None:
    """Try the orders around the gap in front of position `cut` again."""
    state = greedy.state[0]
    for position in range(max(0, cut - 2), min(timed.counts[0]["size"], cut + 2)):
        order = timed.sequence[position]
        if not greedy.is_active[order]:
            greedy.is_active[order], greedy.active[state["active"]] = True, order
            state["active"] += 1


@internal
def _begin_scan(model: Model, timed: TimedSequence, greedy: Greedy) -> None:
    """Choose an order that is out, or else an active one, and the positions to try for it."""
    state, size = greedy.state[0], timed.counts[0]["size"]
    if state["removed"]:
        top = state["removed"] - 1
        state["order"], near = greedy.removed[top, 0], greedy.removed[top, 1]
        state["origin"], state["bound"] = size, NEVER
        places, odds = size + 1, _FURTHER_WHEN_OUT
    else:
        state["origin"] = near = _next_active(timed, greedy)
        state["order"], state["bound"] = timed.sequence[near], time_to(model, timed, size)
        places, odds = size, _FURTHER
    reach = state["reach"]
    while reach < places and below(greedy.rng, 100) < odds:
        reach *= 2
    state["first"] = max(0, min(near - reach, places - 2 * reach))
    state["stop"], state["position"] = min(places, state["first"] + 2 * reach), -1


@internal
def _end_scan(timed: TimedSequence, greedy: Greedy) -> None:
    """Move the order to the position that the scan found."""
    state = greedy.state[0]
    if state["removed"]:
        state["removed"] -= 1
    else:
        remove(timed, state["origin"])
        _activate(timed, greedy, state["origin"])
    insert(timed, state["position"], state["order"])
    _activate(timed, greedy, state["position"])


@internal
def _exchange(timed: TimedSequence, greedy: Greedy, a: int, b: int, c: int, d: int) -> None:
    exchange(timed, a, b, c, d)
    for cut in (a, a + d - c, a + d - b, d):
        _activate(timed, greedy, cut)


@inlined
def _next_active(timed: TimedSequence, greedy: Greedy) -> int:
    """Take an active order at random, and return its position."""
    state = greedy.state[0]
    pick = below(greedy.rng, state["active"])
    order = greedy.active[pick]
    state["active"] -= 1
    greedy.active[pick], greedy.is_active[order] = greedy.active[state["active"]], False
    position = 0
    while timed.sequence[position] != order:
        position += 1
    return position


@inlined
def _accept_or_revert(model: Model, timed: TimedSequence, greedy: Greedy) -> None:
    """Keep the iteration's outcome, or go back."""
    state = greedy.state[0]
    worse = time_to(model, timed, len(timed.sequence)) - state["current"]
    if worse > 0:
        state["worsening"] += (worse - state["worsening"]) / min(state["iterations"] + 1, 100)
    if worse <= state["temperature"] * state["worsening"] * exponential(greedy.rng):
        state["current"] += worse
        for i in range(len(timed.sequence)):
            greedy.current[i] = timed.sequence[i]
    else:
        assign(model, timed, greedy.current)


@inlined
def _kick(timed: TimedSequence, greedy: Greedy) -> None:
    """Exchange two orders, which may change who is late; on one machine, two blocks."""
    count, longest = len(timed.sequence), greedy.state[0]["longest"]
    for _ in range(1 + below(greedy.rng, 2)):
        one, other = 1 + below(greedy.rng, longest), 1 + below(greedy.rng, longest)
        a = below(greedy.rng, count - one - other + 1)
        c = a + one + below(greedy.rng, min(count - a - one - other + 1, 2 * SPAN))
        _exchange(timed, greedy, a, a + one, c, c + other)


@inlined
def _any_stretch(timed: TimedSequence, greedy: Greedy) -> tuple[int, int, int]:
    """Its first position, its length, and how many of its orders to take out."""
    most, count = greedy.state[0]["destroy"], len(timed.sequence)
    span, least = min(count, max(SPAN, 2 * most)), (most + 1) // 2
    first = below(greedy.rng, count - span + 1)
    return first, span, min(span - 1, least + below(greedy.rng, most - least + 1))


@inlined
def _batch(timed: TimedSequence, greedy: Greedy) -> tuple[int, int, int]:
    """As `_any_stretch`. The batch is that of an order drawn at random, or its part from there."""
    rng, count = greedy.rng, len(timed.sequence)
    origin = below(rng, count)
    way = 0 if below(rng, 100) < _WHOLE_BATCHES else 2 * below(rng, 2) - 1
    first, stop = batch_from(timed.sequence, greedy.families, origin, way <= 0, way >= 0, count)
    return first, stop - first, min(stop - first, _LONGEST_BATCH)


@inlined
def _destroy(timed: TimedSequence, greedy: Greedy, is_batch: bool) -> None:
    state = greedy.state[0]
    first, span, state["removed"] = (
        _batch(timed, greedy) if is_batch else _any_stretch(timed, greedy)
    )
    for i in range(state["removed"]):
        position = first + below(greedy.rng, span - i)
        greedy.removed[i, 0], greedy.removed[i, 1] = remove(timed, position), position
        _activate(timed, greedy, position)


@inlined
def _keep_if_best(model: Model, timed: TimedSequence, greedy: Greedy) -> None:
    state = greedy.state[0]
    cost = time_to(model, timed, len(timed.sequence))
    if cost < state["best"]:
        state["best"], state["stalled"] = cost, 0
        for i in range(len(timed.sequence)):
            greedy.best[i] = timed.sequence[i]


@internal
def _finish_iteration(model: Model, timed: TimedSequence, greedy: Greedy) -> None:
    greedy.state[0]["stalled"] += 1
    _keep_if_best(model, timed, greedy)
    _accept_or_revert(model, timed, greedy)
    greedy.state[0]["iterations"] += 1
    is_batch = len(greedy.families) > 0 and below(greedy.rng, 100) < _BATCHES
    if not is_batch and len(timed.sequence) >= 4 and below(greedy.rng, 100) < _KICKS:
        _kick(timed, greedy)
    else:
        _destroy(timed, greedy, is_batch)


@kernel
def iterate(
    model: Model,
    machine: Packed | None,
    timed: TimedSequence,
    greedy: Greedy,
    work: int,
    iterations: int,
) -> None:
    """Go on until `work` more is done, or it has finished `iterations` in all.

    `machine` is the model again where the moves of blocks.py apply. None saves compiling them.
    """
    state, counts = greedy.state[0], timed.counts[0]
    enough = counts["work"] + work
    while counts["work"] < enough and state["best"] > 0:
        counts["work"] += 15 + len(timed.sequence) // 4
        if state["first"] < state["stop"]:
            first, last = state["first"], min(state["stop"], state["first"] + state["at_once"]) - 1
            position, state["bound"] = best_position(
                model, timed, state["order"], state["origin"], first, last, state["bound"]
            )
            state["first"], state["position"] = last + 1, max(state["position"], position)
            if state["first"] == state["stop"] and state["position"] >= 0:
                _end_scan(timed, greedy)
        elif state["iterations"] >= iterations and not state["removed"]:
            break
        elif not (state["removed"] or state["active"]):
            _finish_iteration(model, timed, greedy)
        elif machine is None or state["removed"]:
            _begin_scan(model, timed, greedy)
        else:
            origin = _next_active(timed, greedy)
            _, a, b, c, d = best_exchange(machine, timed, origin, state["reach"])
            if d:
                _exchange(timed, greedy, a, b, c, d)
    if not state["removed"]:
        _keep_if_best(model, timed, greedy)
