"""The tables of one search: when to learn a new one, and which one makes way."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopbench.instances.catalogue.generators.stream import Stream
from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.dense import Dense
from shopbench.solvers.permutation.timing.shop import SKIP, Shop
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.threads import Workers

from ..lagrangian.ascent import Duals, Goal, ascend, ascent_steps
from ..lagrangian.grid import Sample, Shape
from ..lagrangian.paths import Paths, paths_of, paths_size
from ..lagrangian.relaxation import RELAXATION, fill, filling_bytes, filling_steps
from ..lagrangian.starts import Change, Starts
from ..lagrangian.tables import new_tables, table_size
from ..loads import Loads
from ..meter import Meter
from .expansion import bound_labels, new_scratch
from .labels import Layer


class Plan(NamedTuple):
    """What tables a search makes."""

    slots: int
    #: From the cheapest to the best. A table loses a little to its grid at every position.
    shapes: tuple[Shape, ...]
    tables_ahead: float  # a shape is used if the search ahead takes as long as so many such tables
    most_per_layer: int
    warm_rounds: int
    change: Change
    softness: float  # of the usual gap between a label's bound and the cutoff


#: With a lag, a few fine tables cut the most. Without, many that differ widely do.
_WITH_LAGS = Plan(
    slots=8,
    shapes=(
        Shape(64, 0),
        Shape(128, 0),
        Shape(64, 32),
        Shape(64, 48),
        Shape(96, 64),
        Shape(128, 96),
    ),
    tables_ahead=8,
    most_per_layer=6,
    warm_rounds=20,
    change=Change(least_factor=3, step=0.035),
    softness=3,
)
_WITHOUT_LAGS = Plan(
    slots=16,
    shapes=(Shape(128, 0), Shape(256, 0), Shape(512, 0)),
    tables_ahead=300,
    most_per_layer=12,
    warm_rounds=30,
    change=Change(least_factor=1, step=0.07),
    softness=2,
)
#: With fewer the search is over too soon, and with more the grid loses what the lag gains.
_ORDERS_FOR_LAGS = range(22, 41)

_PROBED = 512  # labels that stand for their layer
_COLD_STARTS = 2  # tables that start afresh; later ones start from an earlier one
_COLD_ROUNDS = 40
_TRIAL_ROUNDS = 8  # for each of several starts; only the best goes on
_NODES_PER_TRIAL = 3000  # so that the trials take less than filling the table does
_PYTHON_STEPS = 400_000  # for each table


class Probe(NamedTuple):
    """Random labels of a layer, without those above the cutoff."""

    labels: Ints
    bounds: Floats
    winners: Ints
    alive: float  # how many of the layer they stand for


class TablePool:
    """Keeps the tables, and fits new ones as the search goes on.

    Each table is fitted to labels that have survived the others, so it cuts where they fail.
    """

    def __init__(
        self,
        problem: Problem,
        dense: Dense,
        loads: Loads,
        workers: Workers,
        meter: Meter,
        memory: int,
    ) -> None:
        self._problem, shop = problem, problem.shop
        room = memory * 3 // 4 if RELAXATION.covers(problem.instance) else 0
        self._shop, self._dense, self._loads, self._meter = shop, dense, loads, meter
        self._plan, size = _largest_pool(shop, workers.count, room)
        self._slots, self._shapes = self._plan.slots, self._plan.shapes
        largest = max(table_size(dense.orders, shape) for shape in self._shapes)
        self.tables = new_tables(self._slots, dense.orders, shop.machines, largest)
        self._workers, each = workers, memory // 4 // workers.count
        self.scratches = [
            new_scratch(dense, loads, self.tables, each) for _ in range(workers.count)
        ]
        buckets = self.scratches[0].buckets
        self.bytes = size + workers.count * (buckets.blocks.nbytes + buckets.parent.nbytes)
        self._duals: dict[int, Duals] = {}
        self._sample_size = max(16, 3 * dense.orders - 20)
        self._random = Stream("exact")
        # A search that is bound to be long should not wait for its first table.
        self._credit = min(1000 * 2.0**dense.orders, self._steps_for(1, self._shapes[0]))

    @cached_property
    def _paths(self) -> Paths:
        horizon = self._meter.run.instance.horizon
        has_lags = self._shapes[-1].lags > 0
        return paths_of(self._shop, self._dense, self._loads, horizon, has_lags, self._meter)

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self._shop, self._loads, self._paths, self._problem.best, self._plan.change)

    def probe(self, layer: Layer, position: int, cutoff: float) -> Probe:
        size = int(layer.size[0])
        labels = np.arange(size) if size <= _PROBED else self._random.integers(0, size - 1, _PROBED)
        bounds, winners = np.empty(len(labels)), np.empty_like(labels)
        bound_labels(
            self._dense, self.tables, self.scratches[0], position, layer, labels, bounds, winners
        )
        kept = bounds <= cutoff
        return Probe(labels[kept], bounds[kept], winners[kept], size * float(kept.mean()))

    def learn(self, layer: Layer, position: int, cutoff: float, steps: float, ahead: float) -> None:
        """Spend about `steps`, and what was saved up before, on tables for this layer.

        They hold from its position on. The more steps the search has `ahead`, the finer they are.
        One is made as soon as half of it is paid for.
        """
        meter = self._meter
        self._credit += min(steps, meter.left / 8)
        if not self._slots or not 0 < position < self._dense.orders - 2:
            return
        most, wanted = min(ahead, meter.left) / self._plan.tables_ahead, self._plan.most_per_layer
        while wanted:
            fitting = [shape for shape in self._shapes if self._steps_for(position, shape) < most]
            shape = fitting[-1] if fitting and not self._cold else self._shapes[0]
            steps_each = self._steps_for(position, shape)
            threads = 1 if self._cold else self._workers.count  # so that none stands idle
            at_once = min(wanted, threads, self._slots)
            if steps_each > 2 * self._credit or at_once * steps_each > meter.left / 2:
                return
            if not (probe := self.probe(layer, position, cutoff)).alive:
                return
            self._credit, wanted = self._credit - at_once * steps_each, wanted - at_once
            self._add_tables(layer, position, cutoff, probe, shape, at_once)
        self._credit = min(self._credit, 0)

    @property
    def _cold(self) -> bool:
        return len(self._duals) < min(_COLD_STARTS, self._slots)

    @property
    def _rounds(self) -> int:
        return _COLD_ROUNDS if self._cold else self._plan.warm_rounds

    def _steps_for(self, position: int, shape: Shape) -> float:
        count, machines = self._dense.orders, self._dense.machines
        each_round = ascent_steps(count, machines, position, self._sample_size, shape.lags > 0)
        rounds = self._rounds + _TRIAL_ROUNDS * _trials(shape) * (_trials(shape) > 1)
        return rounds * each_round + filling_steps(count, position, shape) + _PYTHON_STEPS

    def _add_tables(
        self, layer: Layer, position: int, cutoff: float, probe: Probe, shape: Shape, number: int
    ) -> None:
        """One on each thread, in the empty slots or else in those of the least used tables."""
        paths, rounds, filled = self._paths, self._rounds, len(self._duals)
        by_use = np.argsort(np.bincount(probe.winners, minlength=filled), kind="stable").tolist()
        tasks = []
        for slot in [*range(filled, self._slots), *by_use][:number]:
            chosen = self._random.integers(0, len(probe.labels) - 1, self._sample_size)
            sample = self._sample(layer, position, probe.labels[chosen])
            goal = self._goal(layer, probe, chosen, sample, cutoff)
            if self._cold:
                starts = [self._starts.cold(filled)]
            else:
                winners = probe.winners[chosen[: _trials(shape)]]
                has_lag = shape.lags > 0
                starts = [self._starts.warm(self._duals[w], has_lag, self._random) for w in winners]
            tasks.append((slot, sample, goal, starts))

        def fit(task: tuple[int, Sample, Goal, list[Duals]], meter: Meter) -> None:
            slot, sample, goal, starts = task
            if len(starts) > 1:
                starts.sort(key=lambda one: -ascend(paths, sample, goal, one, _TRIAL_ROUNDS, meter))
            duals = starts[0]
            ascend(paths, sample, goal, duals, rounds, meter)
            surrogates, multipliers = duals.surrogates, duals.multipliers
            fill(self.tables, slot, paths, sample, surrogates, multipliers, shape, meter)
            meter.charge(_PYTHON_STEPS)

        self._meter.share(self._workers, fit, tasks)
        self._duals |= {slot: starts[0] for slot, *_, starts in tasks}
        has_lags = any(duals.has_lag for duals in self._duals.values())
        self.tables = self.tables._replace(filled=len(self._duals), has_lags=has_lags)

    def _sample(self, layer: Layer, position: int, labels: Ints) -> Sample:
        orders = np.arange(len(self._shop.due), dtype=np.uint64)
        waiting = ~layer.done[labels, None] >> orders & np.uint64(1)
        times = layer.front[labels, : self._shop.machines].astype(float)
        return Sample(position, times, layer.last[labels].astype(np.int64), waiting.astype(float))

    def _goal(
        self, layer: Layer, probe: Probe, chosen: Ints, sample: Sample, cutoff: float
    ) -> Goal:
        bounds = probe.bounds[chosen]
        paid = layer.cost[probe.labels[chosen]] * (not self._shop.takes_maximum)
        floors = sample.waiting.astype(np.int64) @ self._loads.floor
        gap = 1 + cutoff - float(np.median(bounds))
        return Goal(bounds - paid - floors, np.inf if self._cold else self._plan.softness * gap)


def _trials(shape: Shape) -> int:
    """How many starts are tried for a table."""
    return 1 + shape.nodes * shape.lags // _NODES_PER_TRIAL


def _gains_from_lags(shop: Shop) -> bool:
    """Skips break the paths by which a surrogate waits. On a maximum, suffixes do better."""
    has_skips = bool((shop.times == SKIP).any())
    is_suited = shop.machines > 1 and not has_skips and not shop.takes_maximum
    return is_suited and len(shop.due) in _ORDERS_FOR_LAGS


def _largest_pool(shop: Shop, threads: int, memory: int) -> tuple[Plan, int]:
    """The plan, cut down to the memory, and its bytes with all that making the tables takes."""
    count, plan = len(shop.due), _WITH_LAGS if _gains_from_lags(shop) else _WITHOUT_LAGS
    choices = [(plan.slots, plan.shapes[:stop]) for stop in range(len(plan.shapes), 1, -1)]
    choices += [(slots, plan.shapes[:1]) for slots in range(plan.slots, 0, -1)]
    for slots, shapes in choices:
        size = paths_size(shop, shapes[-1].lags > 0) + 4 * slots * table_size(count, shapes[-1])
        size += min(threads, slots) * filling_bytes(count, shapes[-1])
        if size <= memory:
            return plan._replace(slots=slots, shapes=shapes), size
    return plan._replace(slots=0, shapes=plan.shapes[:1]), 0
