"""The blend and the prices that a table's training starts from."""

import math

import numpy as np

from shopbench.instances.generators.stream import Stream

from ..kernels.shop import Floats, Ints, Shop
from ..kernels.timing import append, empty_front
from .arcs import Arcs
from .loads import Loads
from .training import Trainee

_FOUNDER_STEP, _HEIR_STEP = 0.2, 0.07  # of the usual price
_MAKESPAN_STEP = 0.25  # makespan prices start close to their best values


class Guesses:
    """An order's price is about what it costs in a good sequence.

    That is its own tardiness, and its time on the blend times the weight of the orders it delays.
    """

    def __init__(self, shop: Shop, loads: Loads, arcs: Arcs, sequence: Ints) -> None:
        self._busy = np.sort(arcs.advance, axis=1)[:, 2].astype(np.int64).sum(axis=1) + 1
        own, delayed = _costs_in(shop, sequence)
        self._own = own - loads.floor
        self._follow = np.ascontiguousarray(loads.work.T * delayed)
        usual = math.fsum(self._own + self._moved(self._founding_blend(0))) / len(sequence)
        self._usual_price = usual * (_MAKESPAN_STEP if shop.makespan else 1)

    def founder(self, number: int) -> Trainee:
        blend = self._founding_blend(number)
        prices = self._own + self._moved(blend)
        return Trainee(blend, prices, _FOUNDER_STEP * self._usual_price, self._follow)

    def heir(self, old: Trainee, random: Stream) -> Trainee:
        """A trained blend changed at random, with its prices moved to suit."""
        blend = _normalised((old.blend + 0.02) * random.integers(1, 10, len(old.blend)))
        prices = old.prices + self._moved(blend - old.blend)
        return Trainee(blend, prices, _HEIR_STEP * self._usual_price, self._follow)

    def _founding_blend(self, number: int) -> Floats:
        """First a blend of the busy machines, then each of the busiest nearly alone."""
        busy = self._busy
        if number == 0:
            return _normalised(1 / (1 + 100 * np.square(1 - busy / busy.max())))
        blend = np.full(len(busy), 0.1 / len(busy))
        blend[np.argsort(-busy, kind="stable")[(number - 1) % len(busy)]] = 1
        return _normalised(blend)

    def _moved(self, blend: Floats) -> Floats:
        moved: Floats = (blend[:, None] * self._follow).sum(axis=0)
        return moved


def _costs_in(shop: Shop, sequence: Ints) -> tuple[Floats, Floats]:
    """Each order's tardiness cost, and the late weight from it on; nearly late counts in part."""
    own, delayed = np.zeros(len(sequence)), np.ones(len(sequence))
    if not shop.makespan:
        front, weight = empty_front(shop), shop.weight[sequence].astype(float)
        lateness = np.array([append(shop, front, order) for order in sequence]) - shop.due[sequence]
        unit = max(1.0, int(np.maximum(shop.times, 0).sum()) / shop.times.size)
        late_weight = weight * np.clip(0.5 + lateness / (2 * unit), 0, 1)
        own[sequence] = weight * np.maximum(lateness, 0)
        delayed[sequence] = late_weight[::-1].cumsum()[::-1]
    return own, delayed


def _normalised(blend: Floats) -> Floats:
    return blend / math.fsum(blend)
