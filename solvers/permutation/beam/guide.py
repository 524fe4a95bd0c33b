"""Learn from good sequences what a partial sequence has still to pay.

The shop is seen as one machine with one *clock*: a weighted mean of the times at which the
machines are free, each put forward by its usual lag. An order uses up a *size* of that clock.
The rule that it does one order at a time is relaxed, with a Lagrange multiplier for each period,
set so that orders which each choose their cheapest period fill all periods evenly. The cost to
come is then what the open orders would pay at best from now on, less the multipliers of the time
that is left.
"""

import math

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ..timing.cost import STEP
from ..timing.shop import SKIP, mean_changeovers
from .multipliers import balance_periods
from .neighbours import usual_changeovers
from .nodes import Guide
from .profile import Observer, Profile
from .view import View

# Tuned on generated instances. The unit of time is the mean operation time, or more where times
# vary widely, as with skips. Costs are in what that much lateness costs an order of mean weight.
_SPREAD = 1.7  # the least unit, in standard deviations of the times
_UNEVENNESS = 0.11  # at 200 orders; a longer sequence has more time to even out
_OWN_DELAY = 0.1  # how much of an order's extra work delays its own completion
_CORNER = 2.0  # how far on either side of the due date the tardiness cost is rounded
_STEP_SLOPE = 0.1  # the share of a step's cost that counts as that much lateness
_LOOSE, _TIGHT = 0.72, 0.92  # discounts on the multipliers: no order late, and half or more
_DUAL_BLUR = 1.5
_CHOICE_BLUR = 0.5
_ROUNDS = 40  # of dual ascent for each guide
_FIRST_ROUNDS = 100  # more for the first


class Forecaster:
    def __init__(self, view: View) -> None:
        self._view = view
        self._shop = shop = view.flattened()
        times, changeovers = np.maximum(shop.times, 0), mean_changeovers(shop)
        count, taken = len(times), times + (shop.times != SKIP) * changeovers
        self._excess = taken - taken.sum(axis=0) / count  # over the mean order's
        self._weight = shop.weight * (not shop.bottleneck)
        mean_time = max(1.0, int(times.sum()) / times.size)
        self._unit = max(mean_time, _SPREAD * float(self._excess.std()))
        mean_weight = 1.0 if shop.bottleneck else max(1.0, sum(shop.weight.tolist()) / count)
        self._unit_cost = mean_weight * (_STEP_SLOPE / self._unit if shop.penalty == STEP else 1)
        # Changeovers let a long sequence shift its load among the machines, so which of them
        # happened to be critical says less.
        changeover = int(changeovers.sum()) / times.shape[1]
        evened = min(0.5, 0.08 + count / 350 * changeover / (changeover + mean_time))
        self._observer = Observer(view, shop, self._unit, evened)
        self._multipliers = np.zeros(min(count, 48 + count // 32))
        self._entry, self._exit = usual_changeovers(shop)

    @property
    def work(self) -> int:
        """What the next guide will take."""
        rounds = _ROUNDS + (0 if self._multipliers.any() else _FIRST_ROUNDS)
        count, operations = len(self._excess), len(self._shop.machine)
        return 600_000 + count * (
            len(self._multipliers) * (2 * rounds + 2 * operations) + 100 * operations
        )

    def guide(self, ranking: Ints) -> Guide:
        """From this sequence and all earlier ones, with the orders in its order."""
        profile = self._observer.observe(ranking)
        share, lag, _, clock, latency = profile
        pace = max(clock[-1] - clock[0], 1.0) / (len(clock) - 1)
        period = pace * len(clock) / len(self._multipliers)
        middles = clock[0] - pace + period * (np.arange(len(self._multipliers) + 2) + 0.5)
        sizes = self._sizes(profile, middles, pace)
        lateness = self._lateness(middles + pace / 2, float(latency))
        discount = _LOOSE + (_TIGHT - _LOOSE) * min(1.0, 2 * self._observer.late)
        multipliers = discount * self._balanced(lateness, sizes, pace)
        least = _least_from(
            (lateness + sizes * multipliers)[ranking].T, _CHOICE_BLUR * self._unit * self._unit_cost
        )
        least = np.pad(least, ((0, 0), (0, -len(ranking) % WIDTH)))
        return Guide(
            share,
            lag,
            multipliers,
            np.cumsum(multipliers[::-1] * period)[::-1].copy(),
            least[0].astype(np.float32),
            (np.pad(self._exit[ranking], (0, -len(ranking) % WIDTH))).astype(np.float32),
            np.ascontiguousarray(least - least[0], np.float32),
            float(clock[0]),
            float(pace),
            float(period),
            _UNEVENNESS / self._unit * math.sqrt(math.sqrt(200 / len(ranking))),
        )

    def _sizes(self, profile: Profile, moments: Floats, pace: float) -> Floats:
        """[order, period]"""
        load = profile.load[
            np.minimum(np.searchsorted(profile.clock, moments), len(profile.load) - 1)
        ]
        sizes: Floats = np.repeat(pace + (self._entry + self._exit)[:, None], len(moments), axis=1)
        for k in range(load.shape[1]):  # not a matrix product, whose rounding varies by machine
            sizes += self._excess[:, k, None] * load[:, k]
        return np.maximum(sizes, pace / 20)

    def _lateness(self, moments: Floats, latency: float) -> Floats:
        """[order, period]: the tardiness cost with its corner rounded; dear before the release."""
        shop, corner = self._shop, _CORNER * self._unit
        longer = self._excess.sum(axis=1) * (_OWN_DELAY + 0.5 / self._excess.shape[1])
        late = self._view.wall(moments + latency + longer[:, None]) - self._view.shop.due[:, None]
        rounded = np.clip(late + corner, 0, 2 * corner)
        if shop.penalty == STEP:
            tardiness = rounded / (2 * corner)
        else:
            tardiness = rounded * rounded / (4 * corner) + np.maximum(late - corner, 0)
        ready = np.where(shop.release > 0, shop.release + moments[0] + longer, -np.inf)
        too_soon = np.maximum(ready[:, None] - moments, 0) * len(ready) * self._unit_cost
        cost: Floats = tardiness * self._weight[:, None] + too_soon
        return cost

    def _balanced(self, lateness: Floats, sizes: Floats, pace: float) -> Floats:
        """The multipliers, with the last repeated for the two periods past the end."""
        multipliers, blur = self._multipliers, _DUAL_BLUR * self._unit * self._unit_cost
        blurs = np.full(_ROUNDS, blur)
        if not multipliers.any():  # a wide blur settles the broad shape quickly
            widest = 1 if self._shop.bottleneck else len(sizes)
            blurs = np.append(blur * (1 + widest * np.cumprod(np.full(_FIRST_ROUNDS, 0.94))), blurs)
        lateness, sizes = (np.ascontiguousarray(table[:, :-2]) for table in (lateness, sizes))
        balance_periods(
            lateness, sizes, multipliers, blurs, 1 / pace, np.zeros((3, len(multipliers)))
        )
        multipliers += self._unit_cost - multipliers.min()  # time is never free
        return np.append(multipliers, np.full(2, multipliers[-1]))


def _least_from(costs: Floats, blur: float) -> Floats:
    """A soft minimum over each row and all later ones: many near chances beat a single one."""
    least = costs.copy()
    for period in range(len(costs) - 2, -1, -1):
        near = np.maximum(1 - np.abs(least[period] - least[period + 1]) / (8 * blur), 0)
        near *= near
        least[period] = (
            np.minimum(least[period], least[period + 1]) - 0.7 * blur * near * near * near
        )
    return least
