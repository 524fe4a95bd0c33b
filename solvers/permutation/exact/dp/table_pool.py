"""The tables of one search: when to learn a new one, and which one makes way."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopbench.instances.catalogue.generators.stream import Stream
from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.dense import Dense
from shopbench.solvers.permutation.timing.shop import Shop
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.threads import Workers

from ..lagrangian.ascent import Duals, Sample, ascend, ascent_steps
from ..lagrangian.grid import window_from
from ..lagrangian.paths import Paths, paths_of, paths_size
from ..lagrangian.relaxation import RELAXATION, fill, filling_steps
from ..lagrangian.starts import Starts
from ..lagrangian.tables import new_tables
from ..loads import Loads
from ..meter import Meter
from .expansion import bound_labels, new_scratch
from .labels import Layer

_SLOTS = 16
_COARSEST, _FINEST = 128, 512  # nodes in a row; multiples of 32
_PROBED = 512  # labels that stand for their layer
_COLD_STARTS = 2  # tables that start afresh; later ones start from an earlier one
_COLD_ROUNDS, _WARM_ROUNDS = 40, 30
_SOFTNESS = 2  # of the usual gap between a label's bound and the cutoff
_MOST_PER_LAYER = 12
_FINER_FROM = 8  # a finer grid is used once the credit would fill this many such tables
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
        self._slots, self._finest, size = _largest_pool(shop, room)
        self.tables = new_tables(self._slots, dense.orders, shop.machines, self._finest)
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
        self._credit = min(1000 * 2.0**dense.orders, self._steps_for(1, _COARSEST))

    @cached_property
    def _paths(self) -> Paths:
        horizon = self._meter.run.instance.horizon
        return paths_of(self._shop, self._dense, self._loads, horizon, self._meter)

    @cached_property
    def _starts(self) -> Starts:
        return Starts(self._shop, self._loads, self._paths, self._problem.best)

    def probe(self, layer: Layer, position: int, cutoff: float) -> Probe:
        size = int(layer.size[0])
        labels = np.arange(size) if size <= _PROBED else self._random.integers(0, size - 1, _PROBED)
        bounds, winners = np.empty(len(labels)), np.empty_like(labels)
        bound_labels(
            self._dense, self.tables, self.scratches[0], position, layer, labels, bounds, winners
        )
        kept = bounds <= cutoff
        return Probe(labels[kept], bounds[kept], winners[kept], size * float(kept.mean()))

    def learn(self, layer: Layer, position: int, cutoff: float, steps: float) -> None:
        """Spend about `steps`, and what was saved up before, on tables for this layer.

        They hold for its labels and their descendants, and for no other.
        """
        count, meter = self._dense.orders, self._meter
        self._credit += min(steps, meter.left / 8)
        if not self._slots or not 0 < position < count - 2:
            return
        nodes, share = _COARSEST, self._credit / _FINER_FROM
        while nodes < self._finest and filling_steps(count, position, 2 * nodes) < share:
            nodes *= 2
        wanted = _MOST_PER_LAYER
        while wanted:
            steps_each = self._steps_for(position, nodes)
            affordable = int(min(self._credit, meter.left) / steps_each)
            at_once = min(wanted, affordable, 1 if self._cold else self._workers.count, self._slots)
            if at_once < 1 or not (probe := self.probe(layer, position, cutoff)).alive:
                return
            self._credit, wanted = self._credit - at_once * steps_each, wanted - at_once
            self._add_tables(layer, position, cutoff, probe, nodes, at_once)
        self._credit = 0

    @property
    def _cold(self) -> bool:
        return len(self._duals) < min(_COLD_STARTS, self._slots)

    @property
    def _rounds(self) -> int:
        return _COLD_ROUNDS if self._cold else _WARM_ROUNDS

    def _steps_for(self, position: int, nodes: int) -> float:
        count = self._dense.orders
        ascent = self._rounds * ascent_steps(count, position, self._sample_size)
        return ascent + filling_steps(count, position, nodes) + _PYTHON_STEPS

    def _add_tables(
        self, layer: Layer, position: int, cutoff: float, probe: Probe, nodes: int, number: int
    ) -> None:
        """One on each thread, in the empty slots or else in those of the least used tables."""
        paths, rounds, filled = self._paths, self._rounds, len(self._duals)
        latest = layer.front[probe.labels, : self._shop.machines].max(axis=0).astype(float)
        window = window_from(paths, position, layer.least[:-1], latest)
        by_use = np.argsort(np.bincount(probe.winners, minlength=filled), kind="stable").tolist()
        tasks = []
        for slot in [*range(filled, self._slots), *by_use][:number]:
            chosen = self._random.integers(0, len(probe.labels) - 1, self._sample_size)
            sample = self._sample(layer, probe.labels[chosen], probe.bounds[chosen], cutoff)
            if self._cold:
                duals = self._starts.cold(filled)
            else:
                duals = self._starts.warm(self._duals[probe.winners[chosen[0]]], self._random)
            tasks.append((slot, sample, duals))

        def fit(task: tuple[int, Sample, Duals], meter: Meter) -> None:
            slot, sample, duals = task
            ascend(paths, window, sample, duals, rounds, meter)
            fill(self.tables, slot, paths, window, duals.surrogate, duals.multipliers, nodes, meter)
            meter.charge(_PYTHON_STEPS)

        self._meter.share(self._workers, fit, tasks)
        self._duals |= {slot: duals for slot, _, duals in tasks}
        self.tables = self.tables._replace(filled=len(self._duals))

    def _sample(self, layer: Layer, labels: Ints, bounds: Floats, cutoff: float) -> Sample:
        orders = np.arange(len(self._shop.due), dtype=np.uint64)
        waiting = (~layer.done[labels, None] >> orders & np.uint64(1)).astype(np.int64)
        gap = 1 + cutoff - float(np.median(bounds))
        return Sample(
            layer.front[labels, : self._shop.machines].astype(float),
            layer.last[labels].astype(np.int64),
            waiting.astype(float),
            bounds
            - layer.cost[labels] * (not self._shop.takes_maximum)
            - waiting @ self._loads.floor,
            np.inf if self._cold else _SOFTNESS * gap,
        )


def _largest_pool(shop: Shop, memory: int) -> tuple[int, int, int]:
    """How many tables fit, their most nodes, and the bytes with all that making them takes."""
    count = len(shop.due)
    finest = _FINEST if count > 16 else _COARSEST
    choices = [(_SLOTS, finest), *((slots, _COARSEST) for slots in range(_SLOTS, 0, -1))]
    for slots, nodes in choices:
        numbers = (count + 1) ** 2 * ((slots + 3) * (nodes + 32) + count)
        if (size := paths_size(shop) + 4 * numbers) <= memory:
            return slots, nodes, size
    return 0, _COARSEST, 0
