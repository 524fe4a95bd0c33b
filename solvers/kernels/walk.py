"""Iterated greedy as a walk that can pause after any part of a scan.

An iteration takes some orders out, puts each back where it costs least, moves orders until none
gains, and then keeps the outcome or goes back. Only orders next to a change are tried again.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .blocks import best_exchange, exchange
from .insertion import best_position
from .jit import inlined, internal, kernel
from .plan import NEVER, Model, Plan, assign, insert, remove, time_to
from .portable import Dice, below, natural_log
from .shop import Ints

_SPAN = 64  # the orders that one iteration takes out lie within this many positions
_FURTHER = 30  # per cent: the odds, again and again, that a scan reaches twice as far
_FURTHER_WHEN_OUT = 50
_KICKS = 35  # per cent of iterations that start with an exchange instead of taking orders out

STATE = np.dtype(
    [
        ("destroy", "i8"),  # the most orders that an iteration takes out
        ("reach", "i8"),  # how far an order usually moves
        ("temperature", "f8"),  # as a share of `setback`
        ("blocks", "i8"),  # whether the moves of blocks.py apply
        ("at_once", "i8"),  # the positions to scan between two chances to pause
        ("setback", "f8"),  # the recent mean of how much worse a failed iteration ends
        ("current", "i8"),  # costs
        ("best", "i8"),
        ("removed", "i8"),  # counts
        ("waiting", "i8"),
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


class Walk(NamedTuple):
    state: NDArray[Any]  # one record of STATE
    dice: Dice
    current: Ints
    best: Ints
    removed: Ints  # [i]: an order that is out, and where it was
    waiting: Ints  # orders to try
    is_waiting: NDArray[np.bool_]


@inlined
def _wake(plan: Plan, walk: Walk, cut: int) -> None:
    """Try the orders around the gap in front of position `cut` again."""
    state = walk.state[0]
    for position in range(max(0, cut - 2), min(plan.marks[0]["size"], cut + 2)):
        order = plan.sequence[position]
        if not walk.is_waiting[order]:
            walk.is_waiting[order], walk.waiting[state["waiting"]] = True, order
            state["waiting"] += 1


@internal
def _begin_scan(model: Model, plan: Plan, walk: Walk) -> None:
    """Choose an order that is out, or else a waiting one, and the positions to try for it."""
    state, size = walk.state[0], plan.marks[0]["size"]
    if state["removed"]:
        top = state["removed"] - 1
        state["order"], near = walk.removed[top, 0], walk.removed[top, 1]
        state["origin"], state["bound"] = size, NEVER
        places, odds = size + 1, _FURTHER_WHEN_OUT
    else:
        state["origin"] = near = _next_waiting(plan, walk)
        state["order"], state["bound"] = plan.sequence[near], time_to(model, plan, size)
        places, odds = size, _FURTHER
    reach = state["reach"]
    while reach < places and below(walk.dice, 100) < odds:
        reach *= 2
    state["first"] = max(0, min(near - reach, places - 2 * reach))
    state["stop"], state["position"] = min(places, state["first"] + 2 * reach), -1


@internal
def _end_scan(model: Model, plan: Plan, walk: Walk) -> None:
    """Move the order to the position that the scan found."""
    state = walk.state[0]
    if state["removed"]:
        state["removed"] -= 1
    else:
        remove(model, plan, state["origin"])
        _wake(plan, walk, state["origin"])
    insert(model, plan, state["position"], state["order"])
    _wake(plan, walk, state["position"])


@internal
def _exchange(model: Model, plan: Plan, walk: Walk, a: int, b: int, c: int, d: int) -> None:
    exchange(model, plan, a, b, c, d)
    for cut in (a, a + d - c, a + d - b, d):
        _wake(plan, walk, cut)


@inlined
def _next_waiting(plan: Plan, walk: Walk) -> int:
    """Take a waiting order at random, and return its position."""
    state = walk.state[0]
    pick = below(walk.dice, state["waiting"])
    order = walk.waiting[pick]
    state["waiting"] -= 1
    walk.waiting[pick], walk.is_waiting[order] = walk.waiting[state["waiting"]], False
    position = 0
    while plan.sequence[position] != order:
        position += 1
    return position


@inlined
def _judge(model: Model, plan: Plan, walk: Walk) -> None:
    """Keep the iteration's outcome, or go back."""
    state = walk.state[0]
    worse = time_to(model, plan, len(plan.sequence)) - state["current"]
    if worse > 0:
        state["setback"] += (worse - state["setback"]) / min(state["iterations"] + 1, 100)
    luck = -natural_log((below(walk.dice, 2**30) + 1) / 2**30)
    if worse <= state["temperature"] * state["setback"] * luck:
        state["current"] += worse
        for i in range(len(plan.sequence)):
            walk.current[i] = plan.sequence[i]
    else:
        assign(model, plan, walk.current)


@inlined
def _kick(model: Model, plan: Plan, walk: Walk) -> None:
    """Exchange two orders, which may change who is late; on one machine, two blocks."""
    count = len(plan.sequence)
    longest = min(count, _SPAN) // 4 if walk.state[0]["blocks"] else 1
    for _ in range(1 + below(walk.dice, 2)):
        one, other = 1 + below(walk.dice, longest), 1 + below(walk.dice, longest)
        a = below(walk.dice, count - one - other + 1)
        c = a + one + below(walk.dice, min(count - a - one - other + 1, 2 * _SPAN))
        _exchange(model, plan, walk, a, a + one, c, c + other)


@inlined
def _destroy(model: Model, plan: Plan, walk: Walk) -> None:
    state, count = walk.state[0], len(plan.sequence)
    span, least = min(count, max(_SPAN, 2 * state["destroy"])), (state["destroy"] + 1) // 2
    first = below(walk.dice, count - span + 1)
    state["removed"] = min(span - 1, least + below(walk.dice, state["destroy"] - least + 1))
    for i in range(state["removed"]):
        position = first + below(walk.dice, span - i)
        walk.removed[i, 0], walk.removed[i, 1] = remove(model, plan, position), position
        _wake(plan, walk, position)


@inlined
def _keep_if_best(model: Model, plan: Plan, walk: Walk) -> None:
    state = walk.state[0]
    cost = time_to(model, plan, len(plan.sequence))
    if cost < state["best"]:
        state["best"], state["stalled"] = cost, 0
        for i in range(len(plan.sequence)):
            walk.best[i] = plan.sequence[i]


@internal
def _finish_iteration(model: Model, plan: Plan, walk: Walk) -> None:
    walk.state[0]["stalled"] += 1
    _keep_if_best(model, plan, walk)
    _judge(model, plan, walk)
    walk.state[0]["iterations"] += 1
    if len(plan.sequence) >= 4 and below(walk.dice, 100) < _KICKS:
        _kick(model, plan, walk)
    else:
        _destroy(model, plan, walk)


@kernel
def stride(model: Model, plan: Plan, walk: Walk, work: int, iterations: int) -> None:
    """Go on until `work` more is done, or the walk has finished `iterations` in all."""
    state, marks = walk.state[0], plan.marks[0]
    enough = marks["work"] + work
    while marks["work"] < enough and state["best"] > 0:
        marks["work"] += 15 + len(plan.sequence) // 4
        if state["first"] < state["stop"]:
            first, last = state["first"], min(state["stop"], state["first"] + state["at_once"]) - 1
            position, state["bound"] = best_position(
                model, plan, state["order"], state["origin"], first, last, state["bound"]
            )
            state["first"], state["position"] = last + 1, max(state["position"], position)
            if state["first"] == state["stop"] and state["position"] >= 0:
                _end_scan(model, plan, walk)
        elif state["iterations"] >= iterations and not state["removed"]:
            break
        elif state["removed"] or (state["waiting"] and not state["blocks"]):
            _begin_scan(model, plan, walk)
        elif state["waiting"]:
            _, a, b, c, d = best_exchange(model, plan, _next_waiting(plan, walk), state["reach"])
            if d:
                _exchange(model, plan, walk, a, b, c, d)
        else:
            _finish_iteration(model, plan, walk)
    if not state["removed"]:
        _keep_if_best(model, plan, walk)
