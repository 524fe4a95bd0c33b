"""Iterated greedy as a walk that can pause after any single scan.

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

STATE = np.dtype(
    [
        ("destroy", "i8"),  # the most orders that an iteration takes out
        ("reach", "i8"),  # how far an order usually moves
        ("temperature", "f8"),  # as a share of `setback`
        ("blocks", "i8"),  # whether the moves of blocks.py apply
        ("kick", "i8"),
        ("span", "i8"),
        ("setback", "f8"),  # the recent mean of how much worse a failed iteration ends
        ("current", "i8"),  # costs
        ("best", "i8"),
        ("removed", "i8"),  # counts
        ("waiting", "i8"),
        ("iterations", "i8"),
        ("stalled", "i8"),  # iterations since the last new best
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
    for position in range(max(0, cut - 1 - state["blocks"]), min(plan.marks[0]["size"], cut + 2)):
        order = plan.sequence[position]
        if not walk.is_waiting[order]:
            walk.is_waiting[order], walk.waiting[state["waiting"]] = True, order
            state["waiting"] += 1


@inlined
def _window(walk: Walk, near: int, places: int) -> tuple[int, int]:
    """The first and last position to try. Now and then it reaches much further than usual."""
    reach = walk.state[0]["reach"]
    while reach < places and below(walk.dice, 6) == 0:
        reach *= 2
    first = max(0, min(near - reach, places - 2 * reach))
    return first, min(places, first + 2 * reach) - 1


@internal
def _move(model: Model, plan: Plan, walk: Walk, order: int, origin: int, position: int) -> None:
    if origin < plan.marks[0]["size"]:
        remove(model, plan, origin)
        _wake(plan, walk, origin)
    insert(model, plan, position, order)
    _wake(plan, walk, position)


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
def _destroy(model: Model, plan: Plan, walk: Walk) -> None:
    state, count = walk.state[0], len(plan.sequence)
    span = min(count, state["span"])
    first = below(walk.dice, count - span + 1)
    if span > 3 and below(walk.dice, 100) < state["kick"]:
        one, other = 1 + below(walk.dice, span // 4), 1 + below(walk.dice, span // 4)
        a = first + below(walk.dice, span - one - other + 1)
        c = a + one + below(walk.dice, first + span - a - one - other + 1)
        _exchange(model, plan, walk, a, a + one, c, c + other)
        return
    least = (state["destroy"] + 1) // 2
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
    _destroy(model, plan, walk)


@kernel
def stride(model: Model, plan: Plan, walk: Walk, work: int, iterations: int) -> None:
    """Go on until `work` more is done, or the walk has finished `iterations` in all."""
    state, marks = walk.state[0], plan.marks[0]
    stop = marks["work"] + work
    while marks["work"] < stop and state["best"] > 0:
        if state["iterations"] >= iterations and not state["removed"]:
            break
        marks["work"] += 30 + len(plan.sequence) // 2
        size = marks["size"]
        if state["removed"]:
            state["removed"] -= 1
            order, near = walk.removed[state["removed"], 0], walk.removed[state["removed"], 1]
            origin, places, bound = size, size + 1, NEVER
        elif not state["waiting"]:
            _finish_iteration(model, plan, walk)
            continue
        elif state["blocks"]:
            a, b, c, d = best_exchange(model, plan, _next_waiting(plan, walk), state["reach"])
            if d:
                _exchange(model, plan, walk, a, b, c, d)
            continue
        else:
            origin = near = _next_waiting(plan, walk)
            order, places, bound = plan.sequence[origin], size, time_to(model, plan, size)
        first, last = _window(walk, near, places)
        position, _ = best_position(model, plan, order, origin, first, last, bound)
        if position >= 0:
            _move(model, plan, walk, order, origin, position)
    if not state["removed"]:
        _keep_if_best(model, plan, walk)
