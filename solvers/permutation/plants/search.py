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
from shopbench.solvers.runtime.threads import Workers

from ..allowance import Allowance, Slices, turn_for
from ..cooling import gain_for, rate_at
from ..moves.families import batch_families
from ..problem import Problem
from .annealing import LONGEST_BLOCK, STATE, Walk, anneal
from .steps import Steps, steps_for

_PLANTS = Scope(
    (Property.SUM | Property.LINEAR,),
    (MAX_PLUS | UNDER_WAY | PLANT) - {Feature.SHARED_MACHINES},
    NARROW_NUMBERS,
)

# Tuned on weeks of 100 orders. Too cool a start costs far more than too hot a one.
_HOTTEST_RATE = 0.22
_RATE_PER_ROOT_MOVE = 0.0035  # times the root of the moves for each order
_LEAST_HOTTEST_RATE = 0.14
_COOLING = 8  # the first rate of a run over its last
_FIRST_TEMPERATURE = 0.3  # times what one order costs if it is late by one visit
_SELECTIONS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # shares of the cooling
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
    """Each thread has a walk. Late in the cooling, all go on from the cheapest now and then."""

    def __init__(self, problem: Problem, workers: Workers, rngs: list[Rng], start: Ints) -> None:
        self._problem, self._workers = problem, workers
        own_steps = (steps_for(problem.shop) for _ in rngs)  # each has its scratch
        self.walks = [
            (steps, _walk_from(start, problem, steps, rng))
            for steps, rng in zip(own_steps, rngs, strict=True)
        ]
        self.has_batches = len(self.walks[0][1].families) > 0
        self._states = [walk.state[0] for _, walk in self.walks]
        self._work_per_step = _WORK_PER_VISIT * (2 + problem.shop.times.shape[1])

    @property
    def cost(self) -> float:
        """Of its own best sequence, nearly exactly."""
        return min(float(state["best"]) for state in self._states)

    def cool(self, allowance: Allowance, share: float) -> Slices:
        """From each walk's best sequence, for this share of the work that is left."""
        walks, began = [walk for _, walk in self.walks], allowance.spent
        for walk in walks:
            walk.sequence[:] = walk.best
        moves = self._moves_in(share * allowance.left) / self._problem.count
        hottest = min(
            _HOTTEST_RATE, max(_LEAST_HOTTEST_RATE, _RATE_PER_ROOT_MOVE * math.sqrt(moves))
        )
        afresh, selections = True, list(_SELECTIONS)
        while True:
            done = allowance.spent - began
            length = max(1, share * (done + allowance.left))
            if done >= length:
                return
            if selections and done > selections[0] * length:
                cheapest = min(walks, key=lambda walk: walk.costs[-1])
                for walk in walks:
                    walk.sequence[:] = cheapest.sequence
                afresh, selections = True, selections[1:]
            rate = rate_at(done / length, hottest, _COOLING)
            gain = gain_for(self._moves_in(length) / len(walks[0].temperatures), rate)
            yield self._advance(rate, gain, afresh)
            afresh = False

    def _advance(self, rate: float, gain: float, afresh: bool) -> tuple[int, int]:
        more = turn_for(self._workers) // self._work_per_step + 1
        befores = [state.copy() for state in self._states]
        for state in self._states:
            state["rate"], state["gain"] = rate, gain
        self._workers.map(
            lambda own: anneal(*own, afresh, int(own[1].state[0]["steps"]) + more), self.walks
        )
        steps = moves = 0
        for (_, walk), state, before in zip(self.walks, self._states, befores, strict=True):
            if state["best"] < before["best"]:
                self._problem.offer(walk.best)
            steps = max(steps, int(state["steps"] - before["steps"]))
            moves += int(state["moves"] - before["moves"])
        return steps * self._work_per_step, moves * WIDTH

    def _moves_in(self, work: float) -> float:
        state = self._states[0]
        steps_each = (state["steps"] + _USUAL_STEPS) / (state["moves"] + 1)
        return float(work / self._work_per_step / steps_each)


def _walk_from(start: Ints, problem: Problem, steps: Steps, rng: Rng) -> Walk:
    shop, count = problem.shop, problem.count
    one_visit = max(1, np.maximum(shop.times, 0).mean()) * max(1, shop.weight.mean())
    zones = min(_MOST_ZONES, -(-count // _ORDERS_PER_ZONE))
    walk = Walk(
        state=np.zeros(1, STATE),
        sequence=start.copy(),
        best=start.copy(),
        families=batch_families(shop),
        targets=np.zeros(WIDTH + 1, np.int64),
        fronts=np.tile(steps.first_front, count + 1),
        costs=np.zeros(count + 1),
        program=np.zeros(2 * (count + WIDTH * LONGEST_BLOCK), np.int64),
        temperatures=np.full(zones, _FIRST_TEMPERATURE * one_visit),
        noise=gumbel_noise(rng),
        rng=rng,
    )
    walk.state["best"] = np.inf
    return walk
