"""How good sequences run, level by level: which machines hold them up, and how far each lags."""

import math
from typing import NamedTuple

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints

from ..timing.cost import STEP
from ..timing.shop import SKIP, Shop, mean_changeovers
from ..timing.step import fronts_of
from .multipliers import sensitivities
from .view import View

# Tuned on generated instances. A *step* is the latest sequence's weight in a running mean.
_SHARE_STEP, _LEAST_SHARE_STEP = 0.8, 0.03  # the former is divided by the sequences seen
_FIRST_LAG_STEP, _LEAST_LAG_STEP = 0.42, 0.2
_LAG_STEP_HALVED = 7  # sequences
_CLOCK_STEP = 0.47
_SHARE_RADIUS, _LAG_RADIUS = 0.019, 0.007  # of smoothing, as shares of the sequence
_LEAST_RADIUS = 4  # levels on top of those, so that short sequences are smoothed too
_FIRST_EVENED = 0.52  # of the rest of the clock is evened too, at first
_EVENED_HALVED = 2  # sequences
_IDLE = 0.3  # times the orders: how fast a machine's even share falls with its squared idle part

# The correction for growing queues: see `_without_growth`.
_FIRST_CORRECTION = 0.7
_CORRECTION_FADE = 0.25  # the share of it that goes with each sequence, as those get better
_EARLY_FROM, _EARLY_TO = 10, 4  # the early queues are those from a tenth to a quarter of the way
_CORRECTED_FROM = 6  # they stand in for the queues from a sixth of the way on

# Urgency, as a share of an order's weight. Lateness is in the guide's unit of time.
_LEAST_URGENCY = 0.01  # so that machines have shares even where no order is late
_RELAXED_URGENCY = 0.5  # the part that comes from the relaxation, and not from the sequence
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
    that is shared out equally among the busiest machines.

    A beam overloads whichever machine has too small a share, and that one then holds up its
    sequence. So the latest shares alone would swing to and fro, but their mean over all sequences
    settles, as in fictitious play (Brown 1951). The lags do not swing, and forget sooner.
    """

    def __init__(self, view: View, shop: Shop, unit: float, evened: float) -> None:
        self._view, self._shop, self._unit, self._evened = view, shop, unit, evened
        self._seen = 0
        work = np.maximum(shop.times, 0) + (shop.times != SKIP) * mean_changeovers(shop)
        busy = np.bincount(shop.machine, work.sum(axis=0)) + 1e-9
        self._counts = view.units > 0 if view.units.any() else view.units == 0  # not the waits
        even = self._counts / (1 + _IDLE * len(work) * np.square(1 - busy / busy.max()))
        self._even = even / math.fsum(even)
        self._correction = _FIRST_CORRECTION  # how far later queues are replaced by the early ones
        self._profile: Profile | None = None
        #: The share of the orders that the latest sequence makes late.
        self.late = 1.0

    def observe(self, sequence: Ints, relaxed_urgency: Floats | None = None) -> Profile:
        """A sequence's profile, averaged with those seen before.

        The first is no beam's, so its shares are mostly forgotten at the second.
        """
        profile = self._profile_of(sequence, relaxed_urgency)
        slow = max(_LEAST_SHARE_STEP, _SHARE_STEP / max(1, self._seen))
        fast = max(_LEAST_LAG_STEP, _FIRST_LAG_STEP / (1 + self._seen / _LAG_STEP_HALVED))
        parts = zip(
            self._profile or profile, profile, (slow, fast, slow, _CLOCK_STEP, fast), strict=True
        )
        self._profile = Profile(*(old + step * (new - old) for old, new, step in parts))
        self._seen += 1
        self._correction *= 1 - _CORRECTION_FADE
        return self._profile

    def _profile_of(self, sequence: Ints, relaxed_urgency: Floats | None) -> Profile:
        view, shop = self._view, self._shop
        fronts, free, completions = view.timed(sequence)
        clock, latency = free.max(axis=1), 0.0
        if view.shop.plant is not None:
            fronts, latency = fronts_of(shop, sequence), math.fsum(completions - clock) / len(clock)
        excess = completions - view.working(view.shop.due[sequence])
        urgency = self._urgency(sequence, excess)
        if relaxed_urgency is not None and not shop.takes_maximum:
            urgency = urgency + _RELAXED_URGENCY * (relaxed_urgency - urgency)
        share, load = self._shares_and_loads(sequence, fronts, urgency)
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
        shop, count = self._shop, len(sequence)
        on_machine, on_operation = np.zeros((count + 1, shop.machines)), np.zeros(shop.times.shape)
        sensitivities(shop, sequence, self._unit, fronts, urgency, on_machine, on_operation)
        done = shop.times[sequence] != SKIP
        radius = _LEAST_RADIUS + int(count * _SHARE_RADIUS)
        on_machine = _smoothed(_smoothed(on_machine + 1e-9, radius), radius)
        loads = _smoothed(_smoothed(np.hstack([on_operation * done, done]), radius), radius)
        on_operation, doing = np.split(loads, 2, axis=1)
        whole = on_machine.sum(axis=1, keepdims=True)
        seen = on_machine / whole
        evened = self._evened + (1 - self._evened) * _FIRST_EVENED / (
            1 + self._seen / _EVENED_HALVED
        )
        evening = evened * (self._even - seen)
        load = np.minimum(on_operation / doing / whole[:-1], 1) + evening[:-1, shop.machine]
        return (seen + evening)[1:] * self._counts, load

    def _without_growth(self, lag: Floats) -> Floats:
        """The lags, smoothed, and corrected for the queues that build up in a poor sequence.

        A beam would copy such queues. In a good sequence they hardly grow, so the later lags are
        drawn towards the early ones: most for the first sequence, and less for each after it.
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
