"""Depth-first branch and bound over sequences (Ignall and Schrage 1965, Operations Research 13).

It relies on little, so it takes what the other methods cannot, and it compiles in a moment. A
partial sequence is dropped if it cannot beat the incumbent even when each waiting order goes next
without a changeover, or if one that was searched before dominates it.

One dominates if it has the same orders and last orders, costs no more and is nowhere later. That
rule is off with several units: there a machine that is free sooner may send an order to another
unit, and so give a later order a longer changeover.
"""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.model.features import Feature
from shopbench.solvers.core.scope import (
    ANY_NUMBERS,
    BETWEEN_OPERATIONS,
    MAX_PLUS,
    PLANT,
    UNDER_WAY,
    Scope,
)
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel

from ..problem import Problem
from ..timing.cost import add_cost
from ..timing.shop import Shop
from ..timing.step import append, step
from .meter import SLICE, Meter

#: The bound needs an order to complete no sooner for coming later in the sequence. The rules
#: between operations only ever hold work back, so it leaves them out.
ENUMERATION = Scope(handles=MAX_PLUS | UNDER_WAY | PLANT | BETWEEN_OPERATIONS, below=ANY_NUMBERS)

#: With one unit each, a machine that is free sooner never ends any work later. So of two partial
#: sequences with the same orders and the same last order on each machine, one that costs no more
#: and is nowhere later is as good. With several units it may send an order to another unit, and
#: so give a later one a longer changeover. Work that is held back gets the earliest times that meet
#: all rules, and times that do so behind a later front also do so behind this one.
DOMINANCE = replace(ENUMERATION, handles=ENUMERATION.handles - {Feature.CHOICE_OF_UNITS})

MOST_ORDERS = 20  # beyond this it only gives the bound of the empty sequence

_MOST_MEMORY = 2**26  # bytes
_STATE = np.dtype([("level", "i8"), ("incumbent", "i8"), ("bound", "i8"), ("steps_each", "i8")])


class _Tree(NamedTuple):
    """The state of the search.

    Level i is the node with the first i orders of `sequence` placed.
    """

    state: NDArray[Any]  # one record of _STATE; the level is −1 once all is searched
    sequence: Ints
    best: Ints
    picks: Ints  # [level]: the position of the order that was swapped in last
    fronts: Ints
    costs: Ints
    sets: Ints  # [level]: a bit for each order placed
    seen: Ints  # a hash table of nodes: the front's times and last orders, the cost and the set


def usual_effort(problem: Problem) -> float:
    """Roughly the milliseconds that a proof takes."""
    if problem.count > MOST_ORDERS:
        return math.inf
    return float((3 if DOMINANCE.covers(problem.instance) else 4) ** (problem.count - 7))


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    enumerate_sequences(problem, meter)


def enumerate_sequences(problem: Problem, meter: Meter) -> None:
    tree = _root(problem)
    state = tree.state[0]
    state["incumbent"] = problem.incumbent
    _search(problem.shop, tree, 0)
    problem.prove(min(state["bound"], problem.incumbent))
    meter.charge(0)
    while problem.count <= MOST_ORDERS:
        state["incumbent"] = known = problem.incumbent
        steps = _search(problem.shop, tree, SLICE)
        if state["incumbent"] < known:
            problem.offer(tree.best, state["incumbent"])
        if state["level"] < 0:
            problem.prove(problem.incumbent)
        meter.charge(steps)


def _root(problem: Problem) -> _Tree:
    shop, count = problem.shop, problem.count
    columns = shop.state_size + 2
    slots = min(2 ** min(count + 2, 30), _MOST_MEMORY // (8 * columns))
    remembers = DOMINANCE.covers(problem.instance) and count <= MOST_ORDERS
    state = np.zeros(1, _STATE)
    state["steps_each"] = (4 if shop.plant is None else 10) * (len(shop.machine) + shop.units) // 2
    return _Tree(
        state,
        problem.best,
        problem.best,
        np.full(count + 1, -1),
        np.tile(shop.first_front, (count + 1, 1)),
        np.zeros(count + 1, np.int64),
        np.zeros(count + 1, np.int64),
        np.zeros((slots * remembers, columns), np.int64),
    )


@kernel
def _search(shop: Shop, tree: _Tree, most_steps: int) -> int:
    """Go on for about so many steps. It is one function, since each takes time to compile."""
    state, sequence, picks, fronts, costs = (
        tree.state[0],
        tree.sequence,
        tree.picks,
        tree.fronts,
        tree.costs,
    )
    count, units, level, steps = len(sequence), shop.units, state["level"], 0
    while level >= 0 and steps <= most_steps:
        pick, front = picks[level], fronts[level]
        if pick >= 0:  # back from a child
            sequence[level], sequence[pick] = sequence[pick], sequence[level]
            pick += 1
        else:  # a new node: its first child is next, unless it is dropped
            pick, bound = level, costs[level]
            if level and len(tree.seen) and bound < state["incumbent"]:
                key = tree.sets[level] * 64 + sequence[level - 1]
                other = tree.seen[(key * 0x9E3779B1 >> 12) % len(tree.seen)]
                beaten = other[2 * units + 1] == key and other[2 * units] <= bound
                for unit in range(units):
                    beaten &= (other[unit] <= front[unit]) & (
                        other[units + unit] == front[units + unit]
                    )
                if beaten:
                    bound = state["incumbent"]
                elif other[2 * units + 1] != key or bound <= other[2 * units]:
                    for column in range(2 * units):
                        other[column] = front[column]
                    other[2 * units], other[2 * units + 1] = bound, key
            for waiting in range(level, count):
                if bound < state["incumbent"]:
                    order, steps = sequence[waiting], steps + state["steps_each"]
                    bound = add_cost(shop, bound, order, step(shop, front, order, np.False_))
            if level == 0:
                state["bound"] = bound
            if bound >= state["incumbent"]:
                pick = count
            elif level == count:
                state["incumbent"] = bound
                for position in range(count):
                    tree.best[position] = sequence[position]
        if pick == count:
            level, steps = level - 1, steps + 5
            continue
        sequence[level], sequence[pick] = sequence[pick], sequence[level]
        order, picks[level], picks[level + 1] = sequence[level], pick, -1
        costs[level + 1] = add_cost(
            shop, costs[level], order, append(shop, front, fronts[level + 1], order)
        )
        tree.sets[level + 1] = tree.sets[level] | 1 << order
        level, steps = level + 1, steps + 2 * state["steps_each"] + 5
    state["level"] = level
    return steps
