"""The iterated greedy of Ruiz and Stützle (2007) and two successors, with none of our additions.

Only the evaluation is ours, and it is exact. Each was published for one objective on a line. For
the others NEH takes the orders in its usual order, and the temperature is in the cost's own unit.

The loop can pause after any part of a scan. A *pass* of the local search takes every order once,
at random, and moves it to its first best position if that gains. Passes repeat until none gains.
"""

import math
from typing import Annotated, Any, ClassVar, NamedTuple

import numpy as np
from msgspec import Meta
from numpy.typing import NDArray

from shopbench.instances.model.traits import taillard_bound
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import inlined, kernel
from shopbench.solvers.runtime.kernels.portable import Rng, below, exponential, rng_for

from ..moves.insertion import best_position, positions_per_slice
from ..moves.timed import TimedSequence, assign, insert, remove, time_to, timed_sequence
from ..problem import SLICE, OpenEnded, Problem
from ..timing.forms import Model
from ..timing.shop import NEVER, total_work
from .neh import constructed
from .random_moves import try_random_move

#: The local search: passes on whole sequences, passes on partial ones too, or random moves.
PASSES, PARTIAL_PASSES, RANDOM_MOVES = range(3)

STATE = np.dtype(
    [
        ("local_search", "i8"),
        ("destroy", "i8"),
        ("temperature", "f8"),
        ("at_once", "i8"),  # the positions to scan between two chances to pause
        ("current", "i8"),  # costs
        ("best", "i8"),
        ("iterations", "i8"),  # −1 during the local search on NEH's sequence
        ("removed", "i8"),  # the orders still out, at the front of `out`, last first
        ("rebuilding", "i8"),  # they are being put back
        ("tried", "i8"),  # in this pass, at the front of `orders`; or random moves in vain
        ("gained", "i8"),
        ("origin", "i8"),  # the scan under way: positions `first` to `stop` are still to try
        ("order", "i8"),
        ("first", "i8"),
        ("stop", "i8"),
        ("position", "i8"),  # its best so far, and the cost to beat
        ("bound", "i8"),
    ]
)


class RuizStuetzle(OpenEnded, frozen=True):
    """Iterated greedy exactly as Ruiz and Stützle published it in 2007."""

    #: Their d: how many orders an iteration takes out.
    destroy: Annotated[int, Meta(ge=1, le=2000)] = 4
    #: Their T: the temperature is this times a tenth of the mean processing time.
    temperature: Annotated[float, Meta(ge=0)] = 0.4

    _local_search: ClassVar[int] = PASSES

    def solve(self, problem: Problem) -> None:
        run, model, start = problem.run, problem.model, problem.initial
        start = constructed(problem, run.remaining) if start is None else start
        timed = timed_sequence(model, problem.instance)
        search = Published(np.zeros(1, STATE), rng_for(run.seed), *np.tile(start, (4, 1)))
        state, counts = search.state[0], timed.counts[0]
        state["local_search"] = self._local_search
        state["destroy"], state["temperature"] = self.destroy, self._temperature(problem)
        state["at_once"], state["iterations"] = positions_per_slice(model), -1
        state["best"], state["current"] = assign(model, timed, start), NEVER
        problem.offer(search.best, state["best"])
        limit = NEVER if run.budget.iterations is None else run.budget.iterations
        while run.running():
            before, counts["evaluations"] = max(0, state["iterations"]), 0
            iterate(model, timed, search, SLICE, limit)
            run.count(max(0, state["iterations"]) - before, counts["evaluations"])
            problem.offer(search.best, state["best"])

    def _temperature(self, problem: Problem) -> float:
        instance, shop = problem.instance, problem.shop
        mean_time = sum(total_work(shop).tolist()) / shop.times.size / instance.time_scale
        return self.temperature * mean_time / 10 * instance.cost_scale


class PartialSolutions(RuizStuetzle, frozen=True):
    """Iterated greedy with local search on partial solutions, after Dubois-Lacoste et al. 2017."""

    #: How many orders an iteration takes out. The rest are searched before these go back.
    destroy: Annotated[int, Meta(ge=1, le=2000)] = 2
    #: The temperature is this times a tenth of the mean processing time.
    temperature: Annotated[float, Meta(ge=0)] = 0.7

    _local_search: ClassVar[int] = PARTIAL_PASSES


class RandomLocalSearch(RuizStuetzle, frozen=True):
    """Iterated greedy with random local search, for tardiness, after Karabulut 2016."""

    #: The temperature is this times a tenth of the mean of (a bound on the makespan − due date).
    temperature: Annotated[float, Meta(ge=0)] = 1.0

    _local_search: ClassVar[int] = RANDOM_MOVES

    def _temperature(self, problem: Problem) -> float:
        shop = problem.shop
        times = np.maximum(shop.times, 0).astype(float)
        lateness = (taillard_bound(times, times.sum(axis=0)) - shop.due) * shop.weight
        return self.temperature * max(0.0, math.fsum(lateness)) / problem.count / 10


class Published(NamedTuple):
    state: NDArray[Any]  # one record of STATE
    rng: Rng
    current: Ints
    best: Ints
    orders: Ints
    out: Ints


@inlined
def _begin_scan(model: Model, timed: TimedSequence, search: Published) -> None:
    state, orders, size = search.state[0], search.orders, timed.counts[0]["size"]
    state["first"], state["position"] = 0, -1
    if state["rebuilding"]:
        state["order"], state["origin"] = search.out[state["removed"] - 1], size
        state["stop"], state["bound"] = size + 1, NEVER
        return
    for i in range(0 if state["tried"] else size):
        orders[i] = timed.sequence[i]
    pick = state["tried"] + below(search.rng, size - state["tried"])
    state["order"], orders[pick] = orders[pick], orders[state["tried"]]
    state["tried"], state["origin"] = state["tried"] + 1, 0
    while timed.sequence[state["origin"]] != state["order"]:
        state["origin"] += 1
    state["stop"], state["bound"] = size, time_to(model, timed, size)


@inlined
def _accept_and_destroy(model: Model, timed: TimedSequence, search: Published) -> None:
    state, count = search.state[0], len(timed.sequence)
    worse = time_to(model, timed, count) - state["current"]
    if worse <= 0 or worse <= state["temperature"] * exponential(search.rng):
        state["current"] += worse
        for i in range(count):
            search.current[i] = timed.sequence[i]
    assign(model, timed, search.current)
    state["iterations"], state["tried"] = state["iterations"] + 1, 0
    state["removed"] = min(state["destroy"], count)
    for i in range(state["removed"] - 1, -1, -1):
        search.out[i] = remove(timed, below(search.rng, timed.counts[0]["size"]))
    state["rebuilding"] = state["local_search"] != PARTIAL_PASSES


@inlined
def _keep_if_best(timed: TimedSequence, search: Published, cost: int) -> None:
    state = search.state[0]
    if not state["removed"] and cost < state["best"]:
        state["best"] = cost
        for i in range(len(timed.sequence)):
            search.best[i] = timed.sequence[i]


@inlined
def _go_on_scanning(model: Model, timed: TimedSequence, search: Published) -> None:
    """Scan some more positions, and after the last put the order at the best of them."""
    state = search.state[0]
    first, last = state["first"], min(state["stop"], state["first"] + state["at_once"]) - 1
    position, state["bound"] = best_position(
        model, timed, state["order"], state["origin"], first, last, state["bound"]
    )
    state["first"], state["position"] = last + 1, max(state["position"], position)
    if state["first"] < state["stop"] or state["position"] < 0:
        return
    if state["rebuilding"]:
        state["removed"] -= 1
        state["rebuilding"] = state["removed"] > 0
    else:
        state["gained"] = True
        remove(timed, state["origin"])
    insert(timed, state["position"], state["order"])
    _keep_if_best(timed, search, state["bound"])


@kernel
def iterate(model: Model, timed: TimedSequence, search: Published, work: int, limit: int) -> None:
    """Go on until `work` more is done, or `limit` iterations in all."""
    state, counts, count = search.state[0], timed.counts[0], len(timed.sequence)
    enough = counts["work"] + work
    while counts["work"] < enough and state["iterations"] < limit:
        counts["work"] += 15 + count // 4
        untried = state["tried"] < counts["size"]
        if state["first"] < state["stop"]:
            _go_on_scanning(model, timed, search)
        elif state["rebuilding"] or (untried and state["local_search"] != RANDOM_MOVES):
            _begin_scan(model, timed, search)
        elif untried:
            state["tried"] = 0 if try_random_move(model, timed, search.rng) else state["tried"] + 1
            _keep_if_best(timed, search, time_to(model, timed, count))
        elif state["gained"]:
            state["tried"] = state["gained"] = 0
        elif state["removed"]:  # the partial sequence is a local optimum
            state["tried"], state["rebuilding"] = 0, True
        else:
            _accept_and_destroy(model, timed, search)
