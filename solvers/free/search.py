"""The search under free sequencing: annealing from a given schedule, on each thread.

A delay costs far more early in a schedule than late, so the orders are split into *zones* by time,
and each zone has its own temperature. permutation/cooling.py tells how those are steered.
"""

import itertools
import math
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from shopbench.instances import Instance, Schedule
from shopbench.instances.model.objectives import CHANGEOVER_TIME, Property

from ..core.run import Run
from ..core.scope import BETWEEN_OPERATIONS
from ..permutation.allowance import Allowance
from ..permutation.cooling import gain_for, rate_at
from ..permutation.problem import SLICE
from ..permutation.timing.shop import NEVER
from ..runtime.kernels.arrays import Records
from ..runtime.kernels.lanes import WIDTH
from ..runtime.kernels.noise import gumbel_noise
from ..runtime.kernels.portable import rng_for
from ..runtime.threads import Workers
from .annealing import STATE, Walk, anneal
from .moves import Move, empty_move, patterns_for
from .network import Network
from .plan import leading_visits, plan_of
from .prices import NEW, Prices
from .scan import SCAN, scanner_for
from .timing import Found, Timing

Visit = tuple[int, int]  # an order and an operation

# All were tuned on generated lines and weeks. A *rate* is the share of steps that raise the energy.
_FIRST_SHARE, _HOT_SHARE = 0.05, 0.9  # of what is left, for the first two of three runs
_COOL_RATE = 0.012  # the first gives a good plan early, and the last polishes the best
_HOTTEST_RATE = 0.07  # above it a plan is as good as random
_RATE_PER_ROOT_STEP = 0.001  # times the root of the steps for each visit
_COOLING = 12  # the first rate of a run over its last
_FIRST_TEMPERATURE = 0.03  # times what one order costs if it is late by one visit
_ORDERS_PER_ZONE, _MOST_ZONES, _SLICES_PER_ZONING = 8, 16, 10

# In typical times of a visit.
_MARGIN = 0.5  # the energy of a maximum counts from this far below the best
_RAMP = 3  # a tardy order has its whole energy when it is this late

_CHANGEOVER_PRICE = 0.05  # of what an order costs in as much time. Lateness must weigh far more
_REPORTING = 0.03  # of the time, at most, goes to making schedules of new bests


@dataclass(frozen=True)
class Preferences:
    """What counts beside the objective."""

    #: Of the plans with the best objective, seek one with the least changeover time.
    fewer_changeovers: bool = False
    #: An earlier plan's queues by machine and unit, with only the visits that the instance has.
    earlier: Mapping[tuple[int, int], Sequence[Visit]] = field(default_factory=dict)
    #: What a visit must gain, in the objective's integers, to leave its unit or its predecessor.
    displacement: int = 0
    #: These keep the places that they have at the start, and so does all before them in a queue.
    held: Collection[Visit] = ()


def search_queues(
    run: Run, start: Schedule, effort: float = math.inf, preferences: Preferences | None = None
) -> Found | None:
    """Anneal until the run's time or `effort` more iterations are spent, and return the best.

    Each new best is offered to the run. None if the start's queues allow no schedule.
    """
    walkers = [Walker(run, start, preferences or Preferences(), n) for n in range(run.threads)]
    try:
        with Workers(run.threads) as workers:
            workers.map(lambda walker: walker.search(effort, walkers), walkers)
    finally:
        found = min(walkers, key=Walker.rank).report()
    return found


class Walker:
    """One thread's annealing. `stream` tells its random numbers from those of the other threads."""

    def __init__(self, run: Run, start: Schedule, preferences: Preferences, stream: int) -> None:
        self._run, self._stream, instance = run, stream, run.instance
        self._allowance, self._is_over = Allowance(run), False
        self._timing = Timing(instance)
        self._network, self._timer = network, _ = self._timing.network, self._timing.timer
        is_scanned = SCAN.covers(instance)
        self._scanner = scanner_for(network, self._timer.calendars) if is_scanned else None
        self._patterns, self._move = patterns_for(network, run.seed), empty_move(network)
        plan, rng = plan_of(network, start), rng_for(run.seed, stream)
        _hold(network, plan, self._move, {*leading_visits(instance), *preferences.held})
        self._prices = _prices(instance, network, preferences)
        self._typical_time = max(1.0, float(plan["time"].sum(dtype=float)) / len(network.visits))
        is_step = Property.STEP in instance.criterion.properties
        one_visit = max(1, self._timer.costs.weight.mean()) * (1 if is_step else self._typical_time)
        zones = min(_MOST_ZONES, -(-len(network.orders) // _ORDERS_PER_ZONE))
        self._walk = Walk(
            state=np.zeros(1, STATE),
            plan=plan,
            best=plan.copy(),
            temperatures=np.full(zones, _FIRST_TEMPERATURE * one_visit),
            zone=np.zeros(len(network.orders), np.int64),
            noise=gumbel_noise(rng),
            scratch=np.zeros(WIDTH, np.float32),
            rng=rng,
        )
        self._state = state = self._walk.state[0]
        state["best_cost"] = state["best_rank"] = NEVER
        state["ramp"] = _RAMP * self._typical_time
        state["is_exact"] = is_scanned and instance.features.isdisjoint(BETWEEN_OPERATIONS)
        state["key_shift"] = max(0, instance.horizon.bit_length() - 30)
        state["work_per_order"] = 2 if self._timer.calendars else 1
        self._reported, self._next_report = 0, 0.0

    def rank(self) -> tuple[int, int]:
        return int(self._state["best_rank"]), int(self._state["best_changeovers"])

    def search(self, effort: float, team: Sequence["Walker"]) -> None:
        self._allowance.grant(effort)
        try:
            self._advance(0, afresh=True)
            if self._state["best_rank"] < NEVER and len(self._patterns.pivot):
                self._cool(_FIRST_SHARE, _COOL_RATE)
                self._cool(_HOT_SHARE, self._hottest())
                while self._goes_on():
                    self._cool(1.0, min(_COOL_RATE, self._hottest()))
        finally:  # also at Ctrl-C, which only the first thread gets
            if self._run.budget.iterations is None or sys.exception():
                for walker in team:
                    walker._is_over = True

    def _goes_on(self) -> bool:
        if self._is_over or self._allowance.left <= 0:
            return False
        is_settled = self._state["best_rank"] <= (self._run.bound or 0)
        return not (is_settled and self._state["best_changeovers"] == 0)

    def _steps(self, work: float) -> float:
        return float(work * (self._state["moves"] + 1) / (self._state["work"] + 1))

    def _hottest(self) -> float:
        """A plan can only be shaken as much as there are steps left to settle it again."""
        steps = self._steps(self._allowance.left) / len(self._network.visits)
        return min(_HOTTEST_RATE, _RATE_PER_ROOT_STEP * math.sqrt(steps))

    def _cool(self, share: float, hottest: float) -> None:
        """From the best plan, for this share of what is left of the budget."""
        allowance, state, walk = self._allowance, self._state, self._walk
        walk.plan[:] = walk.best
        began, afresh = allowance.spent, True
        for done_slices in itertools.count():
            done = allowance.spent - began
            length = share * (done + allowance.left)
            if done >= length or not self._goes_on():
                break
            state["rate"] = rate_at(done / length, hottest, _COOLING)
            state["gain"] = gain_for(self._steps(length) / len(walk.temperatures), state["rate"])
            if done_slices % _SLICES_PER_ZONING == 0:
                self._assign_zones()
            afresh = self._advance(SLICE, afresh)

    def _assign_zones(self) -> None:
        count, zones = len(self._network.orders), len(self._walk.temperatures)
        ends = self._move.ends[: len(self._network.visits)].reshape(-1, count).sum(axis=0)
        self._walk.zone[np.argsort(ends, kind="stable")] = np.arange(count) * zones // count

    def _advance(self, work: int, afresh: bool) -> bool:
        """Return whether the energy's settings have changed since."""
        run, state, allowance = self._run, self._state, self._allowance
        began, effort, before = run.elapsed, allowance.effort, state.copy()
        anneal(
            self._network,
            self._scanner,
            self._timer,
            self._prices,
            self._patterns,
            self._move,
            self._walk,
            afresh,
            work,
        )
        is_due = run.budget.iterations is None and run.elapsed >= self._next_report
        if is_due and state["improvements"] > self._reported:
            self.report()
        allowance.charge(int(state["work"] - before["work"]), run.elapsed - began)
        candidates = (state["moves"] - before["moves"]) * (WIDTH if self._scanner else 1)
        run.count(allowance.effort - effort if self._stream == 0 else 0, candidates)
        floor = max(0, state["best_cost"] - _MARGIN * self._typical_time)
        state["floor"] = floor
        return bool(self._timer.costs.takes_maximum and floor != before["floor"])

    def report(self) -> Found | None:
        """Offer the best plan to the run."""
        run, self._reported = self._run, int(self._state["improvements"])
        began = run.elapsed
        if found := self._timing.found(self._walk.best):
            run.offer_schedule(*found)
        self._next_report = began + (run.elapsed - began) / _REPORTING
        return found


def _hold(network: Network, plan: Records, move: Move, visits: Collection[Visit]) -> None:
    """Mark these visits, and those before them in their queues."""
    heads = len(network.visits)
    for order, operation in visits:
        last = node = operation * len(network.orders) + order
        if network.visits[node]["is_skipped"] or network.operations[operation]["is_wait"]:
            continue
        if not move.is_held[node]:
            move.last_held[plan[node]["queue"]] = last
        while node < heads and not move.is_held[node]:
            move.is_held[node], node = True, plan[node]["previous"]


def _prices(instance: Instance, network: Network, preferences: Preferences) -> Prices | None:
    counts_changeovers = instance.criterion is CHANGEOVER_TIME
    if not (counts_changeovers or preferences.fewer_changeovers or preferences.displacement):
        return None
    heads = len(network.visits)
    was_behind, was_in = np.full(heads, NEW, np.int64), np.zeros(heads, np.int64)
    for (machine, unit), visits in preferences.earlier.items():
        first, stop = np.searchsorted(network.queues["machine"], [machine, machine + 1])
        queue = min(first + unit, stop - 1)
        nodes = [operation * len(network.orders) + order for order, operation in visits]
        was_behind[nodes], was_in[nodes] = [heads + queue, *nodes][:-1], queue
    weight = max(1.0, float(network.orders["weight"].mean()))
    if Property.STEP in instance.criterion.properties:
        weight /= max(1.0, float(network.times.mean()))
    changeover = _CHANGEOVER_PRICE * weight if preferences.fewer_changeovers else 0.0
    changeover = 1.0 if counts_changeovers else changeover
    return Prices(
        changeover, min(preferences.displacement, NEVER // (2 * heads)), was_behind, was_in
    )
