"""Dynamic programming over (set of orders done, last order), one position at a time."""

import math

import numpy as np
from numpy.typing import NDArray

from ..kernels.shop import Ints, Shop
from ..kernels.timing import sequence_cost
from .bounds import Bounds, Poll
from .endings import endings_of, weed
from .expansion import FULL, Cut, expand
from .labels import NONE, Layer, label_bytes, new_layer, root_layer
from .loads import Loads
from .meter import Meter
from .moves import moves_of
from .pace import Pace

_Links = tuple[NDArray[np.uint8], NDArray[np.int32]]  # each label's last order and parent
_LINK_BYTES = 5
_CROWDED, _DIVES_FROM = 1000, 10_000  # labels in a layer


class Sweep:
    """Finds the best sequence among all that cost at most the *ceiling*.

    The ceiling starts just under the incumbent, and an empty layer is then a proof. Where the
    labels would not fit the time or the memory, it comes down, and ends as the lower bound.
    """

    def __init__(self, shop: Shop, loads: Loads, meter: Meter, memory: int) -> None:
        self._shop, self._meter, self._run = shop, meter, meter.run
        self._lowered = math.inf
        self._moves = moves_of(shop, meter.run.instance.horizon, self._cut.incumbent)
        self._bounds = Bounds(shop, self._moves, loads, meter, memory // 2)
        self._endings = endings_of(shop, self._moves, loads, memory // 16)
        self._memory = memory - self._bounds.bytes - self._endings.bytes
        self._links: list[_Links] = []
        self._pace = Pace()

    def search(self) -> None:
        layer = root_layer(self._moves)
        for position in range(self._moves.orders):
            layer = self._advance(layer, position)
            self._report(layer.least[-1])
            if not layer.size[0]:
                return
            self._links.append((layer.last, layer.parent))
            self._memory -= _LINK_BYTES * int(layer.size[0])
        self._offer_best(layer, self._links)
        self._report(math.inf)

    def _advance(self, layer: Layer, position: int) -> Layer:
        size, pace, meter = int(layer.size[0]), self._pace, self._meter
        each = label_bytes(self._moves)
        room = min(self._memory - size * each, self._memory * 0.55) // (each + _LINK_BYTES)
        alive, spared, began = float(size), 1.0, meter.spent
        if size > _CROWDED:
            poll = self._bounds.poll(layer, position, self._cut.ceiling)
            alive = pace.affordable(poll.alive, self._moves.orders - position, meter.left, room)
            if alive < poll.alive:
                self._lower(poll, alive / poll.alive)
            spared = self._weed_if_it_pays(layer, position, poll.labels, alive)
        weeding = meter.spent - began
        self._bounds.learn(layer, position, self._cut.ceiling, pace.for_learning(alive))
        if alive > _DIVES_FROM:
            self._dive(layer, position, int(alive))
        began = meter.spent
        children = self._next_layer(layer, position, room)
        pace.record(alive, spared, int(children.size[0]), weeding + meter.spent - began)
        return children

    @property
    def _cut(self) -> Cut:
        incumbent = self._run.cost or 0
        ceiling = min(self._lowered, incumbent - 1.0)
        return Cut(incumbent, ceiling, ceiling)

    def _report(self, least: float) -> None:
        """Whatever was cut costs more than the ceiling, and costs are whole numbers."""
        bounds = [self._cut.incumbent]
        bounds += [math.ceil(least)] if least < math.inf else []
        bounds += [math.floor(self._lowered) + 1] if self._lowered < math.inf else []
        self._run.prove(min(bounds))

    def _weed_if_it_pays(self, layer: Layer, position: int, polled: Ints, alive: float) -> float:
        """A trial on a few labels decides. Return the share of the layer that is spared."""
        trial, spent = polled[: min(100, 5 + layer.size[0] // 150)], self._meter.spent
        self._weed(layer, trial)
        steps, gone = self._meter.spent - spent, int(np.isinf(layer.bound[trial]).sum())
        share = gone / max(1, len(trial))
        # Where few go, they are those that the tables would soon rule out anyway.
        saved = gone * share * self._pace.saved_by_weeding(self._moves.orders - position)
        if saved <= steps or steps * alive >= len(trial) * self._meter.left / 3:
            return 1.0
        for first in range(0, layer.size[0], 10_000):
            self._weed(layer, np.arange(first, min(first + 10_000, layer.size[0])))
        return 1 - share

    def _weed(self, layer: Layer, labels: Ints) -> None:
        while len(labels):
            done, steps = weed(self._moves, self._endings, layer, labels, self._cut.ceiling)
            labels = labels[done:]
            self._meter.charge(steps)

    def _next_layer(self, parents: Layer, position: int, room: float) -> Layer:
        most = int(parents.size[0]) * (self._moves.orders - position)
        while True:
            children = new_layer(self._moves, int(max(1, min(most, room, 2**31 - 1))))
            if self._expand(parents, position, self._cut, children):
                return children
            crowd = (children, position + 1) if children.size[0] else (parents, position)
            self._lower(self._bounds.poll(*crowd, self._cut.ceiling), 0.3)
            del crowd, children  # before the next attempt takes as much again

    def _expand(self, parents: Layer, position: int, cut: Cut, children: Layer) -> bool:
        """Whether all children found room."""
        tables, scratch, cursors = (
            self._bounds.tables,
            self._bounds.scratch,
            parents.chains[0].copy(),
        )
        scratch.buckets.size[:] = 0
        while cursors.max() != NONE:
            steps = expand(self._moves, tables, scratch, position, cut, parents, cursors, children)
            if steps == FULL:
                return False
            self._meter.charge(steps)
        return True

    def _lower(self, poll: Poll, share: float) -> None:
        """Bring the ceiling down so that at most `share` of the polled labels stay."""
        bounds = np.sort(poll.bounds)
        rank = min(int(share * len(bounds)), len(bounds) - 1)
        first_out = bounds[rank] if len(bounds) else 0.9 * self._cut.ceiling
        self._lowered = float(first_out) * (1 - 2.0**-20) - 0.01

    def _dive(self, layer: Layer, first: int, alive: int) -> None:
        """Follow only the few labels with the lowest bounds, for a better incumbent."""
        links, count = self._links.copy(), self._moves.orders
        width = alive // (25 * (count - first)) + 16
        for position in range(first, count):
            stride = 1 + int(layer.size[0]) // 100_000
            bounds, cut = layer.bound[: layer.size[0] : stride], self._cut
            if (rank := width // stride) < len(bounds):
                highest = min(cut.ceiling, float(np.partition(bounds, rank)[rank]))
                cut = cut._replace(parent_ceiling=highest)
            parents, layer = layer, new_layer(self._moves, width * (count - position))
            self._expand(parents, position, cut, layer)
            if not layer.size[0]:
                return
            links.append((layer.last, layer.parent))
        self._offer_best(layer, links)

    def _offer_best(self, layer: Layer, links: list[_Links]) -> None:
        size = layer.size[0]
        times = layer.front[:size, : self._shop.machines]
        label = (times.max(axis=1) if self._shop.makespan else layer.cost[:size]).argmin()
        backwards = []
        for last, parent in reversed(links):
            backwards.append(last[label])
            label = parent[label]
        sequence = np.array(backwards[::-1], np.int64)
        self._run.offer(sequence, sequence_cost(self._shop, sequence))
