"""The surrogates and the multipliers that a table's ascent starts from."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.catalogue.generators.stream import Stream
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.permutation.timing.step import fronts_of
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..loads import Loads
from .ascent import Duals
from .paths import Paths

_COLD_STEP = 0.2  # of the usual multiplier
_SHAKE = 0.02  # added to each share, so that a machine without any may return
_MOST_FACTOR = 10
_NEW_SPLITS = 40  # percent of the tables with a lag; the others keep an earlier one's machines
_BOTTLENECK_STEP = 0.25  # makespan multipliers start close to their best values


class Change(NamedTuple):
    """How far a warm start goes from the earlier table."""

    least_factor: int  # each share is multiplied by a number from this up to _MOST_FACTOR
    step: float  # of the usual multiplier


class Starts:
    """Makes the starting points, afresh or from an earlier table.

    An order's multiplier is about what it costs in a good sequence.

    That is its own tardiness, and its time on the surrogate times the weight of the orders it
    delays.
    """

    def __init__(
        self, shop: Shop, loads: Loads, paths: Paths, sequence: Ints, change: Change
    ) -> None:
        self._change = change
        self._busy = np.sort(paths.advance, axis=1)[:, 2].astype(np.int64).sum(axis=1) + 1
        #: [machine, other]: whether a path always leads from one to the other.
        self._feeds = np.asarray((paths.crossing >= 0).all(axis=(2, 3)))
        own, delayed = _costs_in(shop, sequence)
        self._own = own - loads.floor
        self._work, self._delayed = paths.work, delayed
        usual = math.fsum(self._cold_multipliers(self._cold_surrogate(0))) / len(sequence)
        self._usual = usual * (_BOTTLENECK_STEP if shop.takes_maximum else 1)

    def cold(self, number: int) -> Duals:
        surrogate = self._cold_surrogate(number)
        surrogates, delayed = np.array([surrogate] * 2), np.array([self._delayed / 2] * 2)
        multipliers = self._cold_multipliers(surrogate)
        return Duals(surrogates, False, multipliers, _COLD_STEP * self._usual, delayed)

    def warm(self, old: Duals, has_lag: bool, random: Stream) -> Duals:
        """An earlier table's surrogates changed at random, with its multipliers moved to suit."""
        mean, delayed = old.surrogates.mean(axis=0), np.array([old.delayed.mean(axis=0)] * 2)
        if not has_lag:
            surrogates = np.array([self._shaken(mean, np.True_, random)] * 2)
        elif old.has_lag and random.integers(0, 99, 1)[0] >= _NEW_SPLITS:
            surrogates = np.array([self._shaken(row, row > 0, random) for row in old.surrogates])
            delayed = old.delayed.copy()
        else:
            surrogates = self._split(self._shaken(mean, np.True_, random), random)
        multipliers = old.multipliers.copy()
        for side in range(2):
            multipliers += self._work_on(surrogates[side]) * delayed[side]
            multipliers -= self._work_on(old.surrogates[side]) * old.delayed[side]
        return Duals(surrogates, has_lag, multipliers, self._change.step * self._usual, delayed)

    def _shaken(
        self, shares: Floats, allowed: NDArray[np.bool_] | np.bool_, random: Stream
    ) -> Floats:
        factors = random.integers(self._change.least_factor, _MOST_FACTOR, len(shares))
        return _normalised((shares + _SHAKE * allowed) * factors)

    def _split(self, shares: Floats, random: Stream) -> Floats:
        """Two surrogates of one, by a pair of machines that is drawn by their shares.

        If the first feeds the second, the cut is at a machine on the way, so that the second
        surrogate waits for the first. If not, each of the two makes up half of a surrogate.
        """
        pairs = np.triu(shares[:, None] * shares, 1)
        first, second = divmod(_drawn(pairs.ravel(), random), len(shares))
        if self._feeds[second, first]:
            first, second = second, first
        if not self._feeds[first, second]:
            alone = np.eye(len(shares))[[first, second]]
            return np.array([_normalised(row + shares) for row in alone])
        cut = _drawn(1.0 * (self._feeds[first] & self._feeds[:, second]), random)
        sides = self._feeds[:, cut], self._feeds[cut]
        return np.array([_normalised(shares * side) for side in sides])

    def _cold_surrogate(self, number: int) -> Floats:
        """First a surrogate of the busy machines, then each of the busiest nearly alone."""
        busy = self._busy
        if number == 0:
            return _normalised(1 / (1 + 100 * np.square(1 - busy / busy.max())))
        surrogate = np.full(len(busy), 0.1 / len(busy))
        surrogate[np.argsort(-busy, kind="stable")[(number - 1) % len(busy)]] = 1
        return _normalised(surrogate)

    def _cold_multipliers(self, surrogate: Floats) -> Floats:
        return self._own + self._work_on(surrogate) * self._delayed

    def _work_on(self, surrogate: Floats) -> Floats:
        work: Floats = (surrogate[:, None] * self._work).sum(axis=0)
        return work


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


def _drawn(odds: Floats, random: Stream) -> int:
    """An index, with a probability in proportion to its odds."""
    sums = np.cumsum(odds)
    return int(np.searchsorted(sums, sums[-1] * random.integers(1, 1000, 1)[0] / 1001))


def _normalised(surrogate: Floats) -> Floats:
    return surrogate / math.fsum(surrogate)
