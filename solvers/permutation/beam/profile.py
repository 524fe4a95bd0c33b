"""How good sequences run, level by level: which machines hold them up, and how far each lags."""

import math
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..timing.cost import STEP
from ..timing.shop import SKIP, Shop
from ..timing.step import fronts_of
from .multipliers import sensitivities
from .view import View

# Tuned on generated instances.
_MEMORY = 0.78  # the weight of earlier sequences against the latest
_TRUST = 0.2  # how much of the doubt about the queues goes with each sequence
_SHARE_RADIUS, _LAG_RADIUS = 0.06, 0.02  # of smoothing, as shares of the sequence


class Profile(NamedTuple):
    share: Floats  # [level, machine], summing to one
    lag: Floats
    load: Floats  # [level, operation]: how much of an operation's time goes into the size
    clock: Floats
    latency: Floats  # one number: how long after the clock an order of a plant completes


class Observer:
    """`shop` is the flattened view, `unit` its unit of time, and `evened` the part of the clock
    that is shared out equally among the machines.
    """

    def __init__(self, view: View, shop: Shop, unit: float, evened: float) -> None:
        self._view, self._shop, self._unit, self._evened = view, shop, unit, evened
        self._seen, self._doubt = 0, 1.0
        self._profile: Profile | None = None
        #: The share of the orders that the latest sequence makes late.
        self.late = 1.0

    def observe(self, sequence: Ints) -> Profile:
        """A sequence's profile, averaged with those seen before."""
        profile = self._profile_of(sequence)
        keep = min(_MEMORY, self._seen / (self._seen + 1))
        pairs = zip(self._profile or profile, profile, strict=True)
        self._profile = Profile(*(keep * old + (1 - keep) * new for old, new in pairs))
        self._seen, self._doubt = self._seen + 1, self._doubt * (1 - _TRUST)
        return self._profile

    def _profile_of(self, sequence: Ints) -> Profile:
        view, shop = self._view, self._shop
        fronts, free, completions = view.timed(sequence)
        clock, latency = free.max(axis=1), 0.0
        if view.shop.plant is not None:
            fronts, latency = fronts_of(shop, sequence), math.fsum(completions - clock) / len(clock)
        excess = completions - view.working(view.shop.due[sequence])
        share, load = self._shares_and_loads(sequence, fronts, self._urgency(sequence, excess))
        if not shop.bottleneck:
            self.late = np.count_nonzero(excess > 0) / len(excess)
        lag = self._steadied(clock[:, None] - free)
        return Profile(share, lag, load, clock, np.array(latency))

    def _shares_and_loads(
        self, sequence: Ints, fronts: Ints, urgency: Floats
    ) -> tuple[Floats, Floats]:
        """An operation's load is taken over the orders that do not skip it."""
        shop, units, count = self._shop, self._view.units, len(sequence)
        on_machine, on_operation = np.zeros((count + 1, shop.machines)), np.zeros(shop.times.shape)
        sensitivities(shop, sequence, self._unit, fronts, urgency, on_machine, on_operation)
        done, radius = shop.times[sequence] != SKIP, 4 + int(count * _SHARE_RADIUS)
        on_machine, on_operation, doing = (
            _smoothed(_smoothed(rows, radius), radius)
            for rows in (on_machine + 1e-9, on_operation * done, done * 1.0)
        )
        whole, counts = (
            on_machine.sum(axis=1, keepdims=True),
            units > 0 if units.any() else units == 0,
        )
        seen = on_machine / whole
        evening = self._evened * (counts / counts.sum() - seen)
        load = np.minimum(on_operation / doing / whole[:-1], 1) + evening[:-1, shop.machine]
        return (seen + evening)[1:] * counts, load

    def _steadied(self, lag: Floats) -> Floats:
        """Queues grow along a poor sequence, and a beam would copy them. In a good one they hardly
        do, so the first sequences count as if they had kept their early queues.
        """
        count = len(lag)
        lag = _smoothed(lag, 4 + int(count * _LAG_RADIUS))
        early, later = lag[count // 10 : count // 4 + 1].mean(axis=0), lag[count // 6 :]
        later += self._doubt * (early - later)
        return lag

    def _urgency(self, sequence: Ints, excess: Floats) -> Floats:
        """What a delay of each position's completion costs. Nearly late counts in part."""
        if self._shop.bottleneck:
            return np.append(np.zeros(len(sequence) - 1), 1.0)
        late = excess / self._unit
        share = 1 + late / 4 - (late > 0) * late if self._shop.penalty == STEP else 0.5 + late / 2
        urgency: Floats = np.clip(share, 0.01, 1) * self._shop.weight[sequence]
        return urgency


def _smoothed(rows: Floats, radius: int) -> Floats:
    """The mean of each row and those within `radius` of it."""
    sums = np.cumsum(np.vstack([np.zeros(rows.shape[1]), rows]), axis=0)
    first = np.maximum(np.arange(len(rows)) - radius, 0)
    stop = np.minimum(np.arange(len(rows)) + radius + 1, len(rows))
    means: Floats = (sums[stop] - sums[first]) / (stop - first)[:, None]
    return np.maximum(means, 1e-12)
