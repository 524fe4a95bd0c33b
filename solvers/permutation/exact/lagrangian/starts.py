"""The surrogate and the multipliers that a table's ascent starts from."""

import math

import numpy as np

from shopbench.instances.catalogue.generators.stream import Stream
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.permutation.timing.step import fronts_of
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..loads import Loads
from .ascent import Duals
from .paths import Paths

_COLD_STEP, _WARM_STEP = 0.2, 0.07  # of the usual multiplier
_BOTTLENECK_STEP = 0.25  # makespan multipliers start close to their best values


class Starts:
    """Makes the starting points, afresh or from an earlier table.

    An order's multiplier is about what it costs in a good sequence.

    That is its own tardiness, and its time on the surrogate times the weight of the orders it
    delays.
    """

    def __init__(self, shop: Shop, loads: Loads, paths: Paths, sequence: Ints) -> None:
        self._busy = np.sort(paths.advance, axis=1)[:, 2].astype(np.int64).sum(axis=1) + 1
        own, delayed = _costs_in(shop, sequence)
        self._own = own - loads.floor
        self._follow = np.ascontiguousarray(loads.work.T * delayed)
        usual = math.fsum(self._own + self._moved(self._cold_surrogate(0))) / len(sequence)
        self._usual = usual * (_BOTTLENECK_STEP if shop.takes_maximum else 1)

    def cold(self, number: int) -> Duals:
        surrogate = self._cold_surrogate(number)
        multipliers = self._own + self._moved(surrogate)
        return Duals(surrogate, multipliers, _COLD_STEP * self._usual, self._follow)

    def warm(self, old: Duals, random: Stream) -> Duals:
        """An earlier table's surrogate changed at random, with its multipliers moved to suit."""
        surrogate = _normalised((old.surrogate + 0.02) * random.integers(1, 10, len(old.surrogate)))
        multipliers = old.multipliers + self._moved(surrogate - old.surrogate)
        return Duals(surrogate, multipliers, _WARM_STEP * self._usual, self._follow)

    def _cold_surrogate(self, number: int) -> Floats:
        """First a surrogate of the busy machines, then each of the busiest nearly alone."""
        busy = self._busy
        if number == 0:
            return _normalised(1 / (1 + 100 * np.square(1 - busy / busy.max())))
        surrogate = np.full(len(busy), 0.1 / len(busy))
        surrogate[np.argsort(-busy, kind="stable")[(number - 1) % len(busy)]] = 1
        return _normalised(surrogate)

    def _moved(self, surrogate: Floats) -> Floats:
        moved: Floats = (surrogate[:, None] * self._follow).sum(axis=0)
        return moved


def _costs_in(shop: Shop, sequence: Ints) -> tuple[Floats, Floats]:
    """Each order's tardiness cost, and the late weight from it on; nearly late counts in part."""
    own, delayed = np.zeros(len(sequence)), np.ones(len(sequence))
    if not shop.takes_maximum:
        ends, weight = (
            fronts_of(shop, sequence)[1:, shop.state_size :],
            shop.weight[sequence].astype(float),
        )
        lateness = ends.max(axis=1) - shop.due[sequence]
        unit = max(1.0, int(np.maximum(shop.times, 0).sum()) / shop.times.size)
        late_weight = weight * np.clip(0.5 + lateness / (2 * unit), 0, 1)
        own[sequence] = weight * np.maximum(lateness, 0)
        delayed[sequence] = late_weight[::-1].cumsum()[::-1]
    return own, delayed


def _normalised(surrogate: Floats) -> Floats:
    return surrogate / math.fsum(surrogate)
