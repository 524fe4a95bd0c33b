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
_SHARE_RADIUS, _LAG_RADIUS = 0.06, 0.02  # of smoothing, as shares of the sequence
_LEAST_RADIUS = 4  # levels on top of those, so that short sequences are smoothed too

# The correction for growing queues: see `_without_growth`.
_CORRECTION_FADE = 0.2  # the share of it that goes with each sequence, as those get better
_EARLY_FROM, _EARLY_TO = 10, 4  # the early queues are those from a tenth to a quarter of the way
_CORRECTED_FROM = 6  # they stand in for the queues from a sixth of the way on

# Urgency, as a share of an order's weight. Lateness is in the guide's unit of time.
_LEAST_URGENCY = 0.01  # so that machines have shares even where no order is late
_EARLY_RANGE = 4  # under a step cost, an order this much early is no longer urgent


class Profile(NamedTuple):
    """What the guide knows of the course of a good sequence."""

    share: Floats  # [level, machine], summing to one
    lag: Floats  # [level, machine]: how far it is behind the clock
    load: Floats  # [level, operation]: how much of an operation's time goes into the size
    clock: Floats  # [level]: when the last machine is free
    latency: Floats  # one number: how long after the clock an order of a plant completes


class Observer:
    """Keeps a running mean of the profiles of the sequences that it is shown.

    `shop` is the flattened view, `unit` its unit of time, and `evened` the part of the clock
    that is shared out equally among the machines.
    """

    def __init__(self, view: View, shop: Shop, unit: float, evened: float) -> None:
        self._view, self._shop, self._unit, self._evened = view, shop, unit, evened
        self._seen = 0
        self._correction = 1.0  # how far later queues are replaced by the early ones
        self._profile: Profile | None = None
        #: The share of the orders that the latest sequence makes late.
        self.late = 1.0

    def observe(self, sequence: Ints) -> Profile:
        """A sequence's profile, averaged with those seen before."""
        profile = self._profile_of(sequence)
        keep = min(_MEMORY, self._seen / (self._seen + 1))
        pairs = zip(self._profile or profile, profile, strict=True)
        self._profile = Profile(*(keep * old + (1 - keep) * new for old, new in pairs))
        self._seen += 1
        self._correction *= 1 - _CORRECTION_FADE
        return self._profile

    def _profile_of(self, sequence: Ints) -> Profile:
        view, shop = self._view, self._shop
        fronts, free, completions = view.timed(sequence)
        clock, latency = free.max(axis=1), 0.0
        if view.shop.plant is not None:
            fronts, latency = fronts_of(shop, sequence), math.fsum(completions - clock) / len(clock)
        excess = completions - view.working(view.shop.due[sequence])
        share, load = self._shares_and_loads(sequence, fronts, self._urgency(sequence, excess))
        if not shop.takes_maximum:
            self.late = np.count_nonzero(excess > 0) / len(excess)
        lag = self._without_growth(clock[:, None] - free)
        return Profile(share, lag, load, clock, np.array(latency))

    def _shares_and_loads(
        self, sequence: Ints, fronts: Ints, urgency: Floats
    ) -> tuple[Floats, Floats]:
        """How much each machine and each operation holds the sequence up, at each level.

        An operation's load is taken over the orders that do not skip it.
        """
        shop, units, count = self._shop, self._view.units, len(sequence)
        on_machine, on_operation = np.zeros((count + 1, shop.machines)), np.zeros(shop.times.shape)
        sensitivities(shop, sequence, self._unit, fronts, urgency, on_machine, on_operation)
        done = shop.times[sequence] != SKIP
        radius = _LEAST_RADIUS + int(count * _SHARE_RADIUS)
        on_machine, on_operation, doing = (
            _smoothed(_smoothed(rows, radius), radius)
            for rows in (on_machine + 1e-9, on_operation * done, done * 1.0)
        )
        whole = on_machine.sum(axis=1, keepdims=True)
        counts = units > 0 if units.any() else units == 0  # a wait counts only if all are waits
        seen = on_machine / whole
        evening = self._evened * (counts / counts.sum() - seen)
        load = np.minimum(on_operation / doing / whole[:-1], 1) + evening[:-1, shop.machine]
        return (seen + evening)[1:] * counts, load

    def _without_growth(self, lag: Floats) -> Floats:
        """The lags, smoothed, and corrected for the queues that build up in a poor sequence.

        A beam would copy such queues. In a good sequence they hardly grow, so the later lags are
        drawn towards the early ones: wholly for the first sequence, and less for each after it.
        """
        count = len(lag)
        lag = _smoothed(lag, _LEAST_RADIUS + int(count * _LAG_RADIUS))
        early = lag[count // _EARLY_FROM : count // _EARLY_TO + 1].mean(axis=0)
        later = lag[count // _CORRECTED_FROM :]
        later += self._correction * (early - later)
        return lag

    def _urgency(self, sequence: Ints, excess: Floats) -> Floats:
        """What a delay of each position's completion costs. Nearly late counts in part."""
        if self._shop.takes_maximum:
            return np.append(np.zeros(len(sequence) - 1), 1.0)
        late = excess / self._unit
        if self._shop.penalty == STEP:  # most urgent just on time; one that is well late is lost
            share = 1 + late / _EARLY_RANGE - np.maximum(late, 0)
        else:  # from nothing at one unit early to all at one unit late
            share = 0.5 + late / 2
        urgency: Floats = np.clip(share, _LEAST_URGENCY, 1) * self._shop.weight[sequence]
        return urgency


def _smoothed(rows: Floats, radius: int) -> Floats:
    """The mean of each row and those within `radius` of it."""
    sums = np.cumsum(np.vstack([np.zeros(rows.shape[1]), rows]), axis=0)
    first = np.maximum(np.arange(len(rows)) - radius, 0)
    stop = np.minimum(np.arange(len(rows)) + radius + 1, len(rows))
    means: Floats = (sums[stop] - sums[first]) / (stop - first)[:, None]
    return np.maximum(means, 1e-12)
