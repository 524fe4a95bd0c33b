"""Choose the multipliers. Any give a valid bound, so nothing in this file can make one wrong."""

import math

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..loads import loads_of
from ..meter import Meter
from ..time_indexed.ascent import Ascent
from ..time_indexed.surrogate import machine_arcs
from .full import costs_to_go, count_visits
from .machine import NO_PATH, SCALE, Machine

_PATIENCE = 4  # steps without a new best, after which steps get shorter
_SHRINK, _STRETCH = 0.75, 1.15
_FIRST_ITERATIONS = 1.2  # for each order
_TEMPERATURES = (0.1, 0.03, 0.01, 0.003, 0.001)  # of an order's mean cost in the incumbent


class Subgradient:
    """Polyak's step towards a target, along the bisector of the subgradient and the last step."""

    def __init__(self, multipliers: Ints, longest_path: int, pace: float) -> None:
        self._longest = longest_path
        self.multipliers = self.best = multipliers
        self.bound, self.pace = -math.inf, pace
        self._direction: Floats = np.zeros(len(multipliers))
        self._stalled = 0

    def step(self, bound: int, visits: Ints, target: int) -> None:
        """Move the multipliers once.

        `bound` and `visits` are those of the cheapest path under the present multipliers.
        """
        self._stalled += 1
        if bound > self.bound:
            self.bound, self.best, self._stalled = bound, self.multipliers, 0
            self.pace = min(2.0, self.pace * _STRETCH)
        elif self._stalled % _PATIENCE == 0:
            self.pace *= _SHRINK
        slope = 1 - visits.astype(np.float64)
        self._direction = slope + self._direction * (_length(slope) / _length(self._direction))
        size = max(_length(self._direction), _length(slope))
        change = self.pace * (target - self.bound) / size**2 * self._direction
        self.multipliers = _whole(self.multipliers + change, self._longest)


def _length(vector: Floats) -> float:
    return math.sqrt(float((vector * vector).sum()) + 1e-9)


def _whole(multipliers: Floats, longest_path: int) -> Ints:
    """Rounded, and so small that no path earns anything near NO_PATH."""
    most = NO_PATH // 16 // longest_path
    whole: Ints = np.rint(multipliers.clip(-most, most)).astype(np.int64)
    return whole


def first_multipliers(problem: Problem, machine: Machine, meter: Meter) -> Ints:
    if len(machine.advance) > 1:
        return _whole(_on_a_coarse_grid(problem, meter) * SCALE, machine.latest_end)
    ascent = Subgradient(
        _whole(_costs_in(problem.best, machine), machine.latest_end), machine.latest_end, 0.5
    )
    for _ in range(int(_FIRST_ITERATIONS * problem.count)):
        values = costs_to_go(machine, ascent.multipliers, meter)
        visits = np.zeros(problem.count, np.int64)
        count_visits(machine, ascent.multipliers, values, visits)
        ascent.step(int(values[0, 0] + ascent.multipliers.sum()), visits, problem.incumbent * SCALE)
        meter.charge(60_000)
        if ascent.bound > (problem.incumbent - 1) * SCALE:
            break
    return ascent.best


def _costs_in(sequence: Ints, machine: Machine) -> Floats:
    """Each order's own tardiness, and its time times the weight of the late orders behind it."""
    times, weights = machine.advance[0, sequence] * machine.tick, machine.weight[sequence]
    late, costs = np.maximum(times.cumsum() - machine.due[sequence], 0), np.zeros(len(sequence))
    delayed = weights * (late > 0)
    costs[sequence] = weights * late + times * (delayed.sum() - delayed.cumsum())
    return costs


def _on_a_coarse_grid(problem: Problem, meter: Meter) -> Floats:
    """First multipliers from the time-indexed bound.

    With changeovers, a pass over all times and pairs of orders takes too long to repeat.
    """
    loads = loads_of(problem.shop)
    ascent = Ascent(problem, loads, machine_arcs(problem, loads, meter), meter)
    for temperature in _TEMPERATURES:
        ascent.climb(temperature * problem.incumbent / problem.count, 600 * problem.count**3)
    multipliers: Floats = ascent.multipliers + loads.floor
    return multipliers
