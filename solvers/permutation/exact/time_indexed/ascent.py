"""Choose the multipliers and the surrogate's weights, by maximising the smoothed relaxation.

Any multipliers and any weights give a valid bound, so nothing in this file can make one wrong.
"""

import numpy as np

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.runtime.kernels.arrays import Floats, Floats32, Ints

from ..capacity import relax_capacity
from ..lbfgs import ascend
from ..loads import Loads
from ..meter import Meter
from .soft_minimum import soft_minimum
from .surrogate import ADVANCE, TAIL, Surrogate, surrogate_of
from .table import Costs
from .weights import starting_weights

_FEWEST_CELLS, _MOST_CELLS = 2, 10  # for each order
_SPARE_TIME = 1.05
_LEAST_WEIGHT = 0.003  # of their mean; from zero, a machine's weight would never return
_STRETCHES = 8
_STRETCH_SCALE, _WEIGHT_SCALE = 0.3, 0.2


class Ascent:
    """Keeps the multipliers and weights, and improves them.

    It starts from what each order pays in the capacity bound.
    """

    def __init__(self, problem: Problem, loads: Loads, arcs: Floats32, meter: Meter) -> None:
        shop, sequence, count = problem.shop, problem.best, problem.count
        self._arcs, self._meter = arcs, meter
        self._due, self._weight = loads.due.astype(float), shop.weight.astype(float)
        taken = arcs[:, np.roll(sequence, 1), sequence, ADVANCE].astype(float)
        spans = taken.sum(axis=1) + arcs[:, count, sequence[0], ADVANCE] + 1
        self._spans, self._pace = spans, float(spans.max()) / count
        self._durations = (loads.work + taken.mean(axis=1) - loads.work.mean(axis=0)).T
        busiest = _normalised(1 / (1 + 100 * np.square(1 - spans / spans.max())))
        self.weights = starting_weights(arcs, busiest, self._due, self._weight, meter)
        before = np.append(count, sequence[:-1])
        advance, tail = (_mean(self.weights, arcs[:, before, sequence, k]) for k in (ADVANCE, TAIL))
        duration = _mean(self.weights, self._durations).clip(1e-9)
        due = self._due - (tail - advance).mean()
        *_, (_, by_time) = relax_capacity(duration, due, self._weight, meter)
        late = np.arange(len(by_time))[:, None] * duration.sum() / len(by_time) + duration / 2 - due
        costs = self._weight * np.maximum(late, 0) + by_time[:, None] * duration
        self._delayed, self.multipliers = by_time[costs.argmin(axis=0)], costs.min(axis=0)
        #: [machine]: how long it waits for orders early on, which the arcs do not show.
        self.waits = np.zeros(shop.machines)

    @property
    def costs(self) -> Costs:
        return Costs(self._due, self._weight, self.multipliers)

    @property
    def horizon(self) -> float:
        return _SPARE_TIME * float((self._spans + self.waits).max())

    def surrogate(self) -> tuple[Surrogate, int]:
        """With the fewest cells up to the horizon of which each order takes one, or is short."""
        count, none = len(self._due), np.zeros(0, np.int64)
        surrogate = surrogate_of(self._arcs, self.weights, none, self._meter)
        needed = self.horizon / np.maximum(surrogate.least[:, ADVANCE], 1e-9)
        if len(short := np.flatnonzero(needed > _MOST_CELLS * count)):
            surrogate = surrogate_of(self._arcs, self.weights, short, self._meter)
        return surrogate, int(np.delete(needed, short).max(initial=_FEWEST_CELLS * count)) + 1

    def climb(self, temperature: float, steps: float) -> None:
        """For about so many steps. The variables come in three parts, scaled to curve alike:

        1. a change in each multiplier;
        2. a change in the worth of time up to each of a few moments, which moves many multipliers;
        3. the roots of the weights. The multipliers move with these too.
        """
        (surrogate, cells), count = self.surrogate(), len(self._due)
        follow, stretches = self._durations * self._delayed, self._stretches(temperature)
        base = self.multipliers - _mean(self.weights, follow)
        until = self._meter.spent + steps

        def adopt(point: Floats) -> Floats:
            own, shared, roots = np.split(point, [count, count + _STRETCHES])
            self.weights = _normalised(np.square(roots))
            change = temperature * (own + _mean(shared, stretches))
            self.multipliers = base + change + _mean(self.weights, follow)
            return roots

        def evaluate(point: Floats) -> tuple[float, Floats]:
            roots = adopt(point)
            value, slope, by_weight = self._smoothed(surrogate.short, cells, temperature)
            by_weight += (follow * slope).sum(axis=1)
            by_weight -= (self.weights * by_weight).sum()
            by_root = 2 * roots * by_weight / np.square(roots).sum() / temperature
            gradient = np.concatenate([slope, (stretches * slope).sum(axis=1), by_root])
            return value / temperature, gradient

        spread = self._pace * np.sqrt(np.square(self._delayed).sum()) / temperature
        roots = np.sqrt(self.weights + _LEAST_WEIGHT / len(self.weights))
        best = np.append(np.zeros(count + _STRETCHES), (1 + _WEIGHT_SCALE * spread) * roots)
        for best in ascend(evaluate, best):  # noqa: B007, B020
            if self._meter.spent > until:
                break
        adopt(best)

    def _stretches(self, temperature: float) -> Floats:
        """[stretch, order]: its duration, if it is among the orders that delay the most weight."""
        duration, count = _mean(self.weights, self._durations).clip(1e-9), len(self._due)
        places = np.argsort(np.argsort(-self._delayed, kind="stable")) * _STRETCHES / count
        within = np.clip(np.arange(_STRETCHES)[:, None] + 1.5 - places, 0, 1)
        scale = _STRETCH_SCALE * np.sqrt(self._weight.mean() / duration.mean() / temperature)
        stretches: Floats = within * duration * scale
        return stretches

    def _smoothed(
        self, short: Ints, cells: int, temperature: float
    ) -> tuple[float, Floats, Floats]:
        """The bound's estimate, and its derivatives by the multipliers and by the weights."""
        surrogate = surrogate_of(self._arcs, self.weights, short, self._meter)
        start = float((self.weights * self.waits).sum())
        value, gradient = soft_minimum(
            surrogate, self.costs, start, self.horizon, cells, temperature, self._meter
        )
        slope, by_advance = 1 - gradient.visits, gradient.arcs[ADVANCE]
        slope[short] = 0
        by_weight = self.waits * gradient.arcs[:, -1].sum()
        by_arc = np.ascontiguousarray(np.moveaxis(gradient.arcs, 0, -1))
        for machine, arcs in enumerate(self._arcs):
            by_weight[machine] += (arcs * by_arc).sum()
            self._meter.charge(15_000 + arcs.size / 2)
        seen = gradient.visits > 0.1
        self._delayed[seen] = by_advance.sum(axis=0)[seen] / gradient.visits[seen]
        self._meter.charge(500_000)
        return value + np.delete(self.multipliers, short).sum(), slope, by_weight


def _normalised(weights: Floats) -> Floats:
    return weights / float(weights.sum())


def _mean(weights: Floats, rows: Floats | Floats32) -> Floats:
    mean: Floats = (weights[:, None] * rows).sum(axis=0)
    return mean
