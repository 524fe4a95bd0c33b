"""The search for a sequence that costs little enough, and is best by a second objective."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.objectives import CHANGEOVER_TIME
from shopbench.instances.replanning.earlier import EarlierPlan
from shopbench.solvers.core.run import Run
from shopbench.solvers.runtime.kernels.portable import rng_for

from ..timing.forms import shop_of
from ..timing.shop import Shop
from .annealing import STATE, Walk, anneal
from .enumeration import enumerate_on
from .tally import CHANGEOVERS, COST, MOVED, NEW, Earlier, is_better, tally_all, timed_like

FEW = 8  # orders, up to which enumeration takes a few slices at most

_SLICE = 60_000  # operations and units to go through in about a millisecond
# Tuned on five generated weeks of 70 orders, and on a sauce line of 36.
_HOTTEST = 0.3  # times what one order adds to the second objective
_COOLING = 0.95  # the share of that which a round loses, evenly
_FIRST_ROUND, _GROWTH = 10, 1.5  # slices
_FRUITLESS_ROUNDS = 4  # after so many in a row that were long enough, it stops
_LONG_ENOUGH = 100  # moves in a round, for each pair of orders


class SecondSearch:
    """`is_better` says what it seeks. With changeover time as the objective, no order costs."""

    def __init__(
        self, run: Run, start: Sequence[int], plan: EarlierPlan | None = None, enough: int = 0
    ) -> None:
        self._run, instance = run, run.instance
        self._shop = _shop_of(instance)
        self._earlier = _earlier(instance, self._shop, plan)
        self._as_before = plan.sequence(instance) if plan else None
        self._per_slice = max(1, _SLICE // (len(instance.operations) + self._shop.units))
        sequence, state = np.array(start, np.int64), np.zeros(1, STATE)
        state["first"], state["enough"] = len(instance.head), enough
        state["second"] = MOVED if plan else CHANGEOVERS
        current, trial = timed_like(self._shop, sequence), timed_like(self._shop, sequence)
        tally = np.array(tally_all(self._shop, self._earlier, current), np.int64)
        self._walk = Walk(state, rng_for(run.seed), current, trial, sequence, tally)
        if self._as_before:
            self._consider(self._as_before)
        self._free = len(sequence) - len(instance.head)
        #: Whether every sequence has been tried.
        self.is_complete = self._free < 2

    @property
    def best(self) -> list[int]:
        best: list[int] = self._walk.best.tolist()
        return best

    @property
    def cost(self) -> int:
        """Of the best sequence, by the instance's objective."""
        counts = CHANGEOVERS if self._run.instance.criterion is CHANGEOVER_TIME else COST
        return int(self._walk.best_tally[counts])

    def slices(self, enumerable: int = FEW) -> Iterator[None]:
        """Search while the run has budget, and yield after each slice."""
        if self._free > FEW:
            yield from self._anneal()
        if 1 < self._free <= enumerable:
            yield from self._enumerate()

    def _enumerate(self) -> Iterator[None]:
        picks, first = np.full(len(self.best), -1), self._walk.state[0]["first"].item()
        self._go_to(self.best)
        level = first
        while level >= first and self._run.within_budget():
            level = enumerate_on(
                self._shop, self._earlier, self._walk, picks, level, self._per_slice
            )
            self._run.count(1)
            self.is_complete = level < first
            yield

    def _anneal(self) -> Iterator[None]:
        """In rounds that grow. Every other one starts from the earlier plan, if there is one."""
        walk, run, state = self._walk, self._run, self._walk.state[0]
        length, fruitless, began, done = float(_FIRST_ROUND), 0, run.elapsed, 0
        starts = cycle([self._as_before or [], []])
        while fruitless < _FRUITLESS_ROUNDS and run.within_budget() and self._has_room():
            before, tried = walk.best_tally.copy(), 0
            self._go_to(next(starts) or self.best)
            scale = self._scale()
            state["price"], state["away"] = scale / max(1, walk.best_tally[COST] / self._free), -1
            slices = math.ceil(self._affordable(length, (run.elapsed - began) / max(1, done)))
            for number in range(slices):
                state["temperature"] = _HOTTEST * scale * (1 - _COOLING * number / slices)
                moves = anneal(self._shop, self._earlier, walk, self._per_slice)
                run.count(1, moves)
                tried, done = tried + moves, done + 1
                yield
                if not run.within_budget():
                    return
            is_long_enough = tried > _LONG_ENOUGH * self._free**2
            fruitless = (fruitless + is_long_enough) * np.array_equal(before, walk.best_tally)
            length *= _GROWTH

    def _has_room(self) -> bool:
        """For less of the second objective, or for a better place of a new order."""
        second = self._walk.state[0]["second"]
        has_new_orders = second == MOVED and NEW in self._earlier.turn
        return bool(
            self._walk.best_tally[second] or (has_new_orders and self._walk.best_tally.any())
        )

    def _affordable(self, length: float, seconds_each: float) -> float:
        """The last round takes all that is left, so that it too can cool down."""
        run, limit = self._run, self._run.budget.iterations
        left = math.inf if limit is None else limit - (run.iterations or 0)
        left = min(left, run.remaining / seconds_each) if seconds_each else left
        return max(1, left) if left < length * (1 + _GROWTH) else length

    def _scale(self) -> float:
        """What one order adds to the second objective."""
        if self._walk.state[0]["second"] == MOVED:
            return max(1.0, float(self._earlier.tasks.mean()))
        return max(1.0, float(self._walk.best_tally[CHANGEOVERS]) / self._free)

    def _go_to(self, sequence: Sequence[int]) -> tuple[int, int, int]:
        """Make it the current sequence, and return its tally."""
        walk = self._walk
        walk.current.sequence[:] = sequence
        tally = tally_all(self._shop, self._earlier, walk.current)
        walk.state["out_of_turn"] = tally[MOVED] - walk.current.tallies[-1, MOVED]
        return tally

    def _consider(self, sequence: Sequence[int]) -> None:
        walk, tally = self._walk, self._go_to(sequence)
        if is_better(*tally, walk.best_tally, walk.state[0]["enough"].item()):
            walk.best[:], walk.best_tally[:] = sequence, tally


class ChangeoverTimes:
    """The changeover time of any sequence."""

    def __init__(self, instance: Instance) -> None:
        self._shop = _shop_of(instance)
        self._earlier = _earlier(instance, self._shop, None)

    def of(self, sequence: Sequence[int]) -> int:
        timed = timed_like(self._shop, np.array(sequence, np.int64))
        return tally_all(self._shop, self._earlier, timed)[CHANGEOVERS]


def _shop_of(instance: Instance) -> Shop:
    if instance.criterion is not CHANGEOVER_TIME:
        return shop_of(instance, in_full=True)
    shop = shop_of(replace(instance, objective="makespan"), in_full=True)
    return shop._replace(weight=np.zeros_like(shop.weight))


def _earlier(instance: Instance, shop: Shop, plan: EarlierPlan | None) -> Earlier:
    assert shop.plant
    count = len(instance.orders)
    turn, unit = np.full(count, NEW), np.full(shop.times.shape, NEW)
    known = plan.turns(instance) if plan else []
    turn[known] = np.arange(len(known))
    for (order, operation), task in plan.visits(instance).items() if plan else ():
        if task.unit is not None:
            unit[order, operation] = shop.plant.unit_start[shop.machine[operation]] + task.unit
    return Earlier(turn, unit, (unit != NEW).sum(axis=1), np.zeros(len(known) + 1, np.int64))
