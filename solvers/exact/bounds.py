"""The tables of one search: when to learn a new one, and which one makes way."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from shopbench.instances.generators.stream import Stream

from ..kernels.shop import Floats, Ints, Shop
from .arcs import Arcs, arcs_of, arcs_size
from .expansion import new_scratch, survey
from .grid import window_from
from .guesses import Guesses
from .labels import Layer
from .loads import Loads
from .meter import Meter
from .moves import Moves
from .relaxation import fill, filling_steps
from .tables import new_tables
from .training import Sample, Trainee, train, training_steps

_SLOTS = 16
_COARSEST, _FINEST = 128, 512  # nodes in a row; multiples of 32
_POLLED = 512  # labels that stand for their layer
_FOUNDERS = 2  # tables that start afresh; later ones start from an earlier one
_FOUNDER_ROUNDS, _HEIR_ROUNDS = 40, 30
_SOFTNESS = 2  # of the usual gap between a label's bound and the ceiling
_MOST_PER_LAYER = 12
_FINER_FROM = 8  # a finer grid is used once the credit would fill this many such tables
_PYTHON_STEPS = 400_000  # for each table


class Poll(NamedTuple):
    """Random labels of a layer, without those above the ceiling."""

    labels: Ints
    bounds: Floats
    winners: Ints
    alive: float  # how many of the layer they stand for


class Bounds:
    """Each table is trained on labels that have survived the others, so it cuts where they fail."""

    def __init__(self, shop: Shop, moves: Moves, loads: Loads, meter: Meter, memory: int) -> None:
        self._shop, self._moves, self._loads, self._meter = shop, moves, loads, meter
        self._slots, self._finest, size = _largest_pool(shop, memory * 3 // 4)
        self.tables = new_tables(self._slots, moves.orders, shop.machines, self._finest)
        self.scratch = new_scratch(moves, self.tables, memory // 4)
        self.bytes = size + self.scratch.buckets.blocks.nbytes + self.scratch.buckets.parent.nbytes
        self._trained: dict[int, Trainee] = {}
        self._trained_on = max(16, 3 * moves.orders - 20)
        self._random = Stream("exact")
        # A search that is bound to be long should not wait for its first table.
        self._credit = min(1000 * 2.0**moves.orders, self._price(1, _COARSEST))

    @cached_property
    def _arcs(self) -> Arcs:
        horizon = self._meter.run.instance.horizon
        return arcs_of(self._shop, self._moves, self._loads, horizon, self._meter)

    @cached_property
    def _guesses(self) -> Guesses:
        sequence = np.array(self._meter.run.sequence, np.int64)
        return Guesses(self._shop, self._loads, self._arcs, sequence)

    def poll(self, layer: Layer, position: int, ceiling: float) -> Poll:
        size = int(layer.size[0])
        labels = np.arange(size) if size <= _POLLED else self._random.integers(0, size - 1, _POLLED)
        bounds, winners = np.empty(len(labels)), np.empty_like(labels)
        survey(self._moves, self.tables, self.scratch, position, layer, labels, bounds, winners)
        kept = bounds <= ceiling
        return Poll(labels[kept], bounds[kept], winners[kept], size * float(kept.mean()))

    def learn(self, layer: Layer, position: int, ceiling: float, steps: float) -> None:
        """Spend about `steps`, and what was saved up before, on tables for this layer."""
        count, meter = self._moves.orders, self._meter
        self._credit += min(steps, meter.left / 8)
        if not self._slots or not 0 < position < count - 2:
            return
        nodes, share = _COARSEST, self._credit / _FINER_FROM
        while nodes < self._finest and filling_steps(count, position, 2 * nodes) < share:
            nodes *= 2
        for _ in range(_MOST_PER_LAYER):
            price = self._price(position, nodes)
            if price > min(self._credit, meter.left):
                return
            poll = self.poll(layer, position, ceiling)
            if not poll.alive:
                return
            self._credit -= price
            self._add_table(layer, position, ceiling, poll, nodes)
        self._credit = 0

    @property
    def _founding(self) -> bool:
        return len(self._trained) < min(_FOUNDERS, self._slots)

    @property
    def _rounds(self) -> int:
        return _FOUNDER_ROUNDS if self._founding else _HEIR_ROUNDS

    def _price(self, position: int, nodes: int) -> float:
        count = self._moves.orders
        training = self._rounds * training_steps(count, position, self._trained_on)
        return training + filling_steps(count, position, nodes) + _PYTHON_STEPS

    def _add_table(
        self, layer: Layer, position: int, ceiling: float, poll: Poll, nodes: int
    ) -> None:
        arcs, meter, filled = self._arcs, self._meter, len(self._trained)
        latest = layer.front[poll.labels, : self._shop.machines].max(axis=0).astype(float)
        window = window_from(arcs, position, layer.least[:-1], latest)
        chosen = self._random.integers(0, len(poll.labels) - 1, self._trained_on)
        sample = self._sample(layer, poll.labels[chosen], poll.bounds[chosen], ceiling)
        if self._founding:
            trainee = self._guesses.founder(filled)
        else:
            trainee = self._guesses.heir(self._trained[poll.winners[chosen[0]]], self._random)
        train(arcs, window, sample, trainee, self._rounds, meter)
        least_used = np.bincount(poll.winners, minlength=filled).argmin()
        slot = filled if filled < self._slots else int(least_used)
        fill(self.tables, slot, arcs, window, trainee.blend, trainee.prices, nodes, meter)
        self._trained[slot] = trainee
        self.tables = self.tables._replace(filled=len(self._trained))
        meter.charge(_PYTHON_STEPS)

    def _sample(self, layer: Layer, labels: Ints, bounds: Floats, ceiling: float) -> Sample:
        orders = np.arange(len(self._shop.due), dtype=np.uint64)
        waiting = (~layer.done[labels, None] >> orders & np.uint64(1)).astype(np.int64)
        gap = 1 + ceiling - float(np.median(bounds))
        return Sample(
            layer.front[labels, : self._shop.machines].astype(float),
            layer.last[labels].astype(np.int64),
            waiting.astype(float),
            bounds - layer.cost[labels] - waiting @ self._loads.floor,
            np.inf if self._founding else _SOFTNESS * gap,
        )


def _largest_pool(shop: Shop, memory: int) -> tuple[int, int, int]:
    """How many tables fit, their most nodes, and the bytes with all that making them takes."""
    count = len(shop.due)
    finest = _FINEST if count > 16 else _COARSEST
    choices = [(_SLOTS, finest), *((slots, _COARSEST) for slots in range(_SLOTS, 0, -1))]
    for slots, nodes in choices:
        numbers = (count + 1) ** 2 * ((slots + 3) * (nodes + 32) + count)
        if (size := arcs_size(shop) + 4 * numbers) <= memory:
            return slots, nodes, size
    return 0, _COARSEST, 0
