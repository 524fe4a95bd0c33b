"""The search for the hybrid flow shop: the two lists first, and then stage by stage."""

import heapq
from collections.abc import Iterator
from operator import methodcaller

import numpy as np

from shopbench.instances import Instance
from shopbench.instances.model.features import Feature
from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.run import Run
from shopbench.solvers.core.scope import NARROW_NUMBERS, Scope
from shopbench.solvers.permutation.allowance import Allowance
from shopbench.solvers.permutation.cooling import between, gain_for
from shopbench.solvers.permutation.problem import SLICE
from shopbench.solvers.runtime.kernels.arrays import Ints, Ints32
from shopbench.solvers.runtime.kernels.lanes import WIDTH
from shopbench.solvers.runtime.kernels.portable import rng_for
from shopbench.solvers.runtime.threads import Workers

from ..plan import plan_with
from ..timing import Found, Timing
from .lists import MOST_UNITS, anneal_lists, lists_for
from .stages import anneal_stages, stages_for

_HYBRID = Scope(
    (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,),
    {Feature.UNITS, Feature.CHOICE_OF_UNITS, Feature.FREE_SEQUENCING},
    NARROW_NUMBERS,
)

# Tuned on a dozen of Pan, Ruiz and Alfaro-Fernández's instances. Pairs are a run's first and last
# values, and lengths are in mean times of a visit.
_ROUNDS = (0.04, 1.0)  # shares of what is left. Many instances meet their bound in the short one
_LISTS = 0.3  # of a round
_RATES = 0.12, 0.02  # the share of steps that raise the energy
_BALANCES = 0.03, 1.0
_MARGIN = 0.5  # units have energy from this far below the best makespan
_SOFTNESS, _SOFT_UNTIL = 0.25, 0.8
_SCALES, _TEMPERATURES = (0.7, 0.11), (0.3, 0.1)

_WORK_PER_TURN = 4
_ORDERS_PER_WORK = 150  # the look-up of a time takes one more unit of work for so many orders


def is_hybrid(instance: Instance) -> bool:
    """Whether this search takes it. A time and an order must fit 30 bits together."""
    if not _HYBRID.covers(instance):
        return False
    most, count = max(resource.units or 0 for resource in instance.resources), len(instance.orders)
    fits = 2 * instance.horizon << count.bit_length() < 2**30
    return 1 < most <= MOST_UNITS and count >= 2 * most and fits


def search_hybrid(run: Run) -> None:
    """Until the run's budget is spent or its bound is met."""
    searches = [_Search(run, stream) for stream in range(run.threads)]
    with Workers(run.threads) as workers:
        try:
            for share in _ROUNDS:
                for found in workers.map(methodcaller("round", share), searches):
                    run.offer_schedule(*found)
                if not run.running():
                    break
        except KeyboardInterrupt:
            run.stopped = True
            raise


class _Search:
    """On one thread."""

    def __init__(self, run: Run, stream: int) -> None:
        self._run, self._stream, self._rng = run, stream, rng_for(run.seed, stream)
        self._times = np.array([order.times for order in run.instance.orders], np.int64).T.copy()
        self._units = np.array([resource.units for resource in run.instance.resources], np.int64)
        self._typical, self._allowance = max(1.0, float(self._times.mean())), Allowance(run)
        self._allowance.grant(run.effort_left)

    def round(self, share: float) -> Found:
        length = share * self._allowance.left
        starts = self._by_lists(share * _LISTS)
        rest = 1.0 if share == 1 else min(1.0, length * (1 - _LISTS) / (1 + self._allowance.left))
        return self._found(self._by_stages(starts, rest))

    def _slices(self, share: float) -> Iterator[tuple[float, float]]:
        """The progress and the whole work, for each slice of that share of what is left."""
        allowance, run, began = self._allowance, self._run, self._allowance.spent
        while (done := allowance.spent - began) < (length := share * (done + allowance.left)):
            started = run.elapsed
            yield done / length, length
            allowance.charge(SLICE, run.elapsed - started)
            run.count(self._stream == 0)

    def _by_lists(self, share: float) -> Ints:
        lists, times = lists_for(self._times, self._units, self._rng), self._times
        state, count = lists.state[0], times.shape[1]
        steps = max(1, int(SLICE / (100 + times.size * (1 + count / _ORDERS_PER_WORK))))
        state["makespan"] = 2**31
        anneal_lists(lists, 0)
        for progress, length in self._slices(share):
            softness = round(_SOFTNESS * self._typical * max(0, 1 - progress / _SOFT_UNTIL))
            if softness != state["softness"]:
                state["softness"], state["makespan"] = softness, 2**31
                anneal_lists(lists, 0)
            state["rate"], state["balance"] = (
                between(*_RATES, progress),
                between(*_BALANCES, progress),
            )
            state["gain"] = gain_for(length / SLICE * steps, state["rate"])
            state["floor"] = state["makespan"] - _MARGIN * self._typical
            anneal_lists(lists, steps)
            self._run.count(0, WIDTH * steps)
            if state["makespan"] <= (self._run.bound or 0):
                break
        first, second = (
            own[1 : 1 + size]
            for own, size in zip(lists.best.reshape(2, -1), lists.sizes, strict=True)
        )
        starts = np.zeros_like(times)
        starts[:, first] = _as_they_arrive(times, self._units, first) - times[:, first]
        backwards = _as_they_arrive(times[::-1], self._units[::-1], second)[::-1]
        starts[:, second] = self._run.instance.horizon * 2 - backwards
        return self._list_scheduled(starts)[0]

    def _by_stages(self, starts: Ints, share: float) -> Ints:
        stages = stages_for(self._times, self._units, starts, self._rng)
        state = stages.state[0]
        for progress, _ in self._slices(share):
            if state["best"] <= (self._run.bound or 0):
                break
            state["scale"] = between(*_SCALES, progress) * self._typical
            state["temperature"] = between(*_TEMPERATURES, progress)
            anneal_stages(stages, SLICE // _WORK_PER_TURN)
        return stages.best_starts

    def _list_scheduled(self, priorities: Ints) -> tuple[Ints, Ints]:
        """Starts and units. If the priorities are a schedule's starts, none gets later."""
        starts, units = np.zeros_like(priorities), np.zeros_like(priorities)
        ends = [0] * priorities.shape[1]
        for stage, own in enumerate(self._times.tolist()):
            free = [(0, unit) for unit in range(self._units[stage])]
            for order in np.lexsort((own, priorities[stage])).tolist():
                starts[stage, order] = start = max(ends[order], free[0][0])
                units[stage, order], ends[order] = free[0][1], start + own[order]
                heapq.heapreplace(free, (ends[order], free[0][1]))
        return starts, units

    def _found(self, priorities: Ints) -> Found:
        timing, (starts, units) = Timing(self._run.instance), self._list_scheduled(priorities)
        queues = units + timing.network.operations["first_queue"][:, None]
        visits = np.lexsort((self._times.ravel(), starts.ravel()))
        found = timing.found(plan_with(timing.network, visits, queues.ravel()[visits]))
        assert found  # on a line, any queues allow a schedule
        return found


def _as_they_arrive(times: Ints, units: Ints, orders: Ints32) -> Ints:
    """The ends of these orders by stage, if each stage takes them as the one before ends them."""
    turns, ends, found = orders.tolist(), [0] * times.shape[1], []
    for own, count in zip(times.tolist(), units.tolist(), strict=True):
        free = [0] * count
        for order in turns:
            ends[order] = max(ends[order], free[0]) + own[order]
            heapq.heapreplace(free, ends[order])
        turns.sort(key=lambda order: (ends[order], order))
        found.append(ends.copy())
    return np.array(found)[:, orders]
