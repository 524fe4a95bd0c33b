"""The annealing of a plant's sequence, cooled over the budget, with a temperature for each zone."""

import math

import numpy as np

from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import MAX_PLUS, NARROW_NUMBERS, PLANT, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH
from shopbench.solvers.runtime.kernels.noise import gumbel_noise
from shopbench.solvers.runtime.kernels.portable import Rng

from ..allowance import Allowance, Slices
from ..cooling import gain_for, rate_at
from ..problem import SLICE, Problem
from .annealing import LONGEST_BLOCK, STATE, Walk, anneal
from .steps import steps_for

_PLANTS = Scope(
    (Property.SUM | Property.LINEAR,),
    (MAX_PLUS | UNDER_WAY | PLANT) - {Feature.SHARED_MACHINES},
    NARROW_NUMBERS,
)

# Tuned on two weeks of 100 orders. Too cool a start costs far more than too hot a one.
_HOTTEST_RATE = 0.2
_RATE_PER_ROOT_MOVE = 0.0025  # times the root of the moves for each order
_LEAST_HOTTEST_RATE = 0.08
_COOLING = 8  # the first rate of a run over its last
_FIRST_TEMPERATURE = 0.3  # times what one order costs if it is late by one visit
_ORDERS_PER_ZONE, _MOST_ZONES = 16, 16
_WORK_PER_VISIT, _USUAL_STEPS = 7, 60  # the latter in one move


def is_plant(problem: Problem) -> bool:
    instance, plant = problem.instance, problem.shop.plant
    return (
        problem.count > 1
        and _PLANTS.covers(instance)
        and not instance.features.isdisjoint({Feature.CHOICE_OF_UNITS, Feature.CALENDARS})
        and bool(plant and plant.reaches(instance.horizon))
    )


class PlantAnnealing:
    def __init__(self, problem: Problem, rng: Rng, start: Ints) -> None:
        shop, count = problem.shop, problem.count
        self._problem, self.steps = problem, steps_for(shop)
        one_visit = max(1, np.maximum(shop.times, 0).mean()) * max(1, shop.weight.mean())
        zones = min(_MOST_ZONES, -(-count // _ORDERS_PER_ZONE))
        self.walk = Walk(
            state=np.zeros(1, STATE),
            sequence=start.copy(),
            best=start.copy(),
            fronts=np.tile(self.steps.first_front, count + 1),
            costs=np.zeros(count + 1),
            program=np.zeros(2 * (count + WIDTH * LONGEST_BLOCK), np.int64),
            temperatures=np.full(zones, _FIRST_TEMPERATURE * one_visit),
            noise=gumbel_noise(rng),
            rng=rng,
        )
        self._state = self.walk.state[0]
        self._state["best"] = np.inf
        self._work_per_step = _WORK_PER_VISIT * (2 + shop.times.shape[1])

    @property
    def cost(self) -> float:
        """Of its own best sequence, nearly exactly."""
        return float(self._state["best"])

    def cool(self, allowance: Allowance, share: float) -> Slices:
        """From its best sequence, for this share of the work that is left."""
        walk, state, began = self.walk, self._state, allowance.spent
        walk.sequence[:] = walk.best
        moves = self._moves_in(share * allowance.left) / len(walk.sequence)
        hottest = min(
            _HOTTEST_RATE, max(_LEAST_HOTTEST_RATE, _RATE_PER_ROOT_MOVE * math.sqrt(moves))
        )
        while True:
            done = allowance.spent - began
            length = max(1, share * (done + allowance.left))
            if done >= length:
                return
            state["rate"] = rate_at(done / length, hottest, _COOLING)
            state["gain"] = gain_for(self._moves_in(length) / len(walk.temperatures), state["rate"])
            before = state.copy()
            anneal(
                self.steps, walk, not done, int(state["steps"]) + SLICE // self._work_per_step + 1
            )
            if state["best"] < before["best"]:
                self._problem.offer(walk.best)
            steps, moves = (int(state[key] - before[key]) for key in ("steps", "moves"))
            yield steps * self._work_per_step, int(moves) * WIDTH

    def _moves_in(self, work: float) -> float:
        steps_each = (self._state["steps"] + _USUAL_STEPS) / (self._state["moves"] + 1)
        return float(work / self._work_per_step / steps_each)
