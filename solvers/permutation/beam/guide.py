"""Learn from good sequences what a partial sequence has still to pay.

The shop is seen as one machine with one *clock*: a weighted mean of the times at which the
machines are free, each put forward by its usual lag. An order uses up a *size* of that clock.
The rule that it does one order at a time is relaxed, with a Lagrange multiplier for each period,
set so that orders which each choose their cheapest period fill all periods evenly. The cost to
come is then what the open orders would pay at best from now on, less the multipliers of the time
that is left.

For example, let a minute now have the multiplier 12, because orders of total weight 12 will be
late. Order X needs a changeover of 5 minutes, and this is its cheapest period. Order Y needs one of
20, and every later period costs it at least 100 more than this one. Taking X costs 5 × 12 + 100 =
160, and taking Y costs 20 × 12 = 240, so X goes first. Were the multiplier 4, Y would.

The cost so far would be a bad guide by itself: it prefers to put off every order that is late.
"""

import math

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH

from ..timing.cost import STEP
from ..timing.shop import SKIP, mean_changeovers
from .multipliers import balance_periods
from .neighbours import usual_changeovers
from .nodes import STEEPEST, Guide
from .profile import Observer, Profile
from .view import View

# Tuned on generated instances. The unit of time is the mean operation time, or more where times
# vary widely, as with skips. Costs are in what that much lateness costs an order of mean weight.
_SPREAD = 1.6  # the least unit, in standard deviations of the times
_UNEVENNESS = 0.066  # the time that a squared departure from the usual lags counts as
_TUNED_LENGTH = 200  # orders; it falls with the fourth root beyond, as there is time to even out
_OWN_DELAY = 0.2  # how much of an order's extra work delays its own completion
_LEAST_SIZE = 20  # an order takes at least one part in so many of the pace, so none is free
_CORNER = 1.4  # how far on either side of the due date the tardiness cost is rounded
_STEP_SLOPE = 0.1  # the share of a step's cost that counts as that much lateness
_SAVING = 0.01  # of a changeover: the next beam is expected to take that much less for each order
_FIRST_SAVING = 0.18  # more, divided by the guides so far
_DISCOUNT = 0.89  # on the multipliers, which the blur and the rounded corner make too high
_LOOSE_DISCOUNT = 0.83  # on those by which orders choose a period, if none is late; 1 if all are
_FEWEST_PERIODS, _ORDERS_PER_PERIOD = 48, 32  # one period more for so many orders

# The part of the clock that the busiest machines share equally. Changeovers let a long sequence
# shift its load among the machines, so which of them happened to be critical says less.
_LEAST_EVENED, _MOST_EVENED = 0.035, 0.5
_ORDERS_TO_EVEN = 350  # it rises by the changeovers' share of the time for so many orders

# A blur is the difference in cost within which periods count as about equally cheap.
_DUAL_BLUR = 0.8  # while the multipliers are balanced; a sharp choice would make them oscillate
_CHOICE_BLUR = 0.25  # in what an order pays at best
_LOOSE_TIME_BLUR, _TIGHT_TIME_BLUR = 0.018, 0.075  # on top of that, in units at the mean multiplier
_LEAST_BLUR = 0.1  # for makespan, blurs shrink with the changeovers, down to this share
_BLUR_DECAY = 0.94  # of the first guide's extra blur, in each round
_ROUNDS = 15  # of dual ascent for each guide
_EARLY_ROUNDS = 60  # more, divided by the guides so far
_FIRST_ROUNDS = 100  # more for the first

# The soft minimum of two costs, in blurs. It is close to −log(exp(−a) + exp(−b)), but needs no
# logarithm, whose rounding varies by machine.
_TIE_BONUS = 0.7  # what it takes off equal costs: about log 2
_BONUS_RANGE = 8  # the difference from which it takes off nothing

# Shares become factors of 16 bits, of which a child's advance is the sum.
_LARGEST_FACTOR = (2**15 - 1) / STEEPEST
_MOST_GAIN = 2.0**19  # so that the sum holds several usual advances, even with many machines

_WORK_PER_GUIDE, _WORK_PER_OPERATION = 600_000, 100  # in Python, and to observe a sequence


class Forecaster:
    """Makes each guide, starting from the multipliers of the one before."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._shop = shop = view.flattened()
        times, changeovers = np.maximum(shop.times, 0), mean_changeovers(shop)
        count, taken = len(times), times + (shop.times != SKIP) * changeovers
        self._excess = taken - taken.sum(axis=0) / count  # over the mean order's
        self._weight = np.zeros_like(shop.weight) if shop.takes_maximum else shop.weight
        mean_time = max(1.0, int(times.sum()) / times.size)
        self._unit = max(mean_time, _SPREAD * float(self._excess.std()))
        mean_weight = 1.0 if shop.takes_maximum else max(1.0, sum(shop.weight.tolist()) / count)
        self._unit_cost = mean_weight * (_STEP_SLOPE / self._unit if shop.penalty == STEP else 1)
        self._changeover = changeover = int(changeovers.sum()) / times.shape[1]
        self._blur_unit = self._unit * (
            min(1, _LEAST_BLUR + changeover / mean_time) if shop.takes_maximum else 1
        )
        rise = count / _ORDERS_TO_EVEN * changeover / (changeover + mean_time)
        evened = min(_MOST_EVENED, _LEAST_EVENED + rise)
        self._observer = Observer(view, shop, self._unit, evened)
        self._multipliers = np.zeros(min(count, _FEWEST_PERIODS + count // _ORDERS_PER_PERIOD))
        self._urgency: Floats | None = None
        self._made = 0  # guides
        self._entry, self._exit = usual_changeovers(shop)

    @property
    def work(self) -> int:
        """The work of making the next guide."""
        rounds = self._rounds + (0 if self._made else _FIRST_ROUNDS)
        count, operations = len(self._excess), len(self._shop.machine)
        per_period = rounds + operations
        per_order = len(self._multipliers) * per_period + _WORK_PER_OPERATION * operations
        return _WORK_PER_GUIDE + count * per_order

    @property
    def _rounds(self) -> int:
        return _ROUNDS + _EARLY_ROUNDS // (1 + self._made)

    def guide(self, ranking: Ints) -> Guide:
        """A guide learnt from this sequence and all earlier ones. Its arrays go by this one."""
        profile = self._observer.observe(ranking, self._urgency)
        saving = (_SAVING + _FIRST_SAVING / (1 + self._made)) * self._changeover
        profile = profile._replace(clock=profile.clock - saving * np.arange(len(ranking)))
        share, lag, _, clock, latency = profile
        pace = max(clock[-1] - clock[0], 1.0) / (len(clock) - 1)
        period = pace * len(clock) / len(self._multipliers)
        middles = clock[0] - pace + period * (np.arange(len(self._multipliers) + 2) + 0.5)
        sizes = self._sizes(profile, middles, pace)
        lateness = self._lateness(middles + pace / 2, float(latency))
        balanced = self._balanced(lateness, sizes, pace)
        multipliers = _DISCOUNT * balanced
        self._urgency, self._made = _fall_by_level(multipliers[:-2], len(ranking)), self._made + 1
        padded = np.append(ranking, np.zeros(-len(ranking) % WIDTH, np.int64))
        mean = math.fsum(multipliers) / len(multipliers)
        least = self._least_costs((lateness + sizes * multipliers)[padded], pace * balanced, mean)
        return Guide(
            share=share,
            lag=lag,
            multiplier=multipliers,
            to_come=np.cumsum(multipliers[::-1] * period)[::-1].copy(),
            worth=least[0].astype(np.float32),
            bonus=(least[0] - self._exit[padded] * mean).astype(np.float32),
            gain=min(_LARGEST_FACTOR / share.max(), _MOST_GAIN),
            rise=np.ascontiguousarray(least - least[0], np.float32),
            first_clock=float(clock[0]),
            pace=float(pace),
            period=float(period),
            unevenness=_UNEVENNESS
            / self._unit
            * math.sqrt(math.sqrt(_TUNED_LENGTH / len(ranking))),
        )

    def _least_costs(self, costs: Floats, turns: Floats, multiplier: float) -> Floats:
        """[period, order]: what it pays at best from then on.

        `turns` is what a usual order's time costs in each period, before the discount. The more
        orders are late, the less of that discount holds for their choice of a period.
        """
        late = self._observer.late
        discount = _LOOSE_DISCOUNT + (1 - _LOOSE_DISCOUNT) * late
        time_blur = _LOOSE_TIME_BLUR + (_TIGHT_TIME_BLUR - _LOOSE_TIME_BLUR) * late
        blur = self._blur_unit * (_CHOICE_BLUR * self._unit_cost + time_blur * multiplier)
        return _least_from((costs + (discount - _DISCOUNT) * turns).T, blur)

    def _sizes(self, profile: Profile, moments: Floats, pace: float) -> Floats:
        """[order, period]: how much of the clock the order uses up there."""
        load = profile.load[
            np.minimum(np.searchsorted(profile.clock, moments), len(profile.load) - 1)
        ]
        sizes: Floats = np.repeat(pace + (self._entry + self._exit)[:, None], len(moments), axis=1)
        for k in range(load.shape[1]):  # not a matrix product, whose rounding varies by machine
            sizes += self._excess[:, k, None] * load[:, k]
        return np.maximum(sizes, pace / _LEAST_SIZE)

    def _lateness(self, moments: Floats, latency: float) -> Floats:
        """[order, period]: the tardiness cost with its corner rounded; dear before the release."""
        shop, corner = self._shop, _CORNER * self._unit
        longer = self._excess.sum(axis=1) * _OWN_DELAY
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
        multipliers, blur = self._multipliers, _DUAL_BLUR * self._blur_unit * self._unit_cost
        blurs = np.full(self._rounds, blur)
        if not self._made:  # a wide blur settles the broad shape quickly
            widest = 1 if self._shop.takes_maximum else len(sizes)
            extra = widest * np.cumprod(np.full(_FIRST_ROUNDS, _BLUR_DECAY))
            blurs = np.append(blur * (1 + extra), blurs)
        lateness, sizes = (np.ascontiguousarray(table[:, :-2]) for table in (lateness, sizes))
        balance_periods(
            lateness, sizes, multipliers, blurs, 1 / pace, np.zeros((3, len(multipliers)))
        )
        multipliers += self._unit_cost - multipliers.min()  # time is never free
        return np.append(multipliers, np.full(2, multipliers[-1]))


def _fall_by_level(multipliers: Floats, count: int) -> Floats:
    """What a delay of each level's order costs in the relaxation: the fall in the multiplier."""
    edges = np.arange(count + 1) * ((len(multipliers) - 1) / count)
    period = np.minimum(edges.astype(np.int64), len(multipliers) - 2)
    values = multipliers[period] + (edges - period) * np.diff(multipliers)[period]
    fall: Floats = np.maximum(-np.diff(values), 0)
    return fall


def _least_from(costs: Floats, blur: float) -> Floats:
    """A soft minimum over each row and all later ones: many near chances beat a single one."""
    least = costs.copy()
    for period in range(len(costs) - 2, -1, -1):
        now, later = least[period], least[period + 1]
        near = np.maximum(1 - np.abs(now - later) / (_BONUS_RANGE * blur), 0)
        near *= near
        least[period] = np.minimum(now, later) - _TIE_BONUS * blur * near * near * near
    return least
