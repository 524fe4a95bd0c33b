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

_Links = tuple[NDArray[np.uint8], NDArray[np.int32]]  # each label's last order and parent
_LINK_BYTES = 5
_LEARNING_SHARE = 0.35  # of the work that the next layer is expected to take
_WEEDS_FROM = 1000  # labels in a layer
_WEEDING_SAVES = 12_000  # steps for each label that goes, with its descendants
_DIVES_FROM = 10_000  # labels in a layer
_HOPEFUL_DECAY = 0.7  # of the layers' growth, from each to the next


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
        self._memory = memory - self._bounds.bytes - sum(part.nbytes for part in self._endings)
        self._links: list[_Links] = []
        self._steps_per_label = 500.0
        self._growth = float(len(shop.due))

    def search(self) -> None:
        layer = root_layer(self._moves)
        for position in range(self._moves.orders):
            if layer.size[0] > _WEEDS_FROM and not self._shop.makespan:
                self._weed_if_it_pays(layer, position)
            steps = layer.size[0] * self._steps_per_label * min(max(self._growth, 0.5), 3)
            self._bounds.learn(layer, position, self._cut.ceiling, _LEARNING_SHARE * steps)
            if layer.size[0] > _DIVES_FROM:
                self._dive(layer, position)
            layer = self._next_layer(layer, position)
            self._report(layer.least[-1])
            if not layer.size[0]:
                return
            self._links.append((layer.last, layer.parent))
            self._memory -= _LINK_BYTES * int(layer.size[0])
        self._offer_best(layer, self._links)
        self._report(math.inf)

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

    def _weed_if_it_pays(self, layer: Layer, position: int) -> None:
        polled = self._bounds.poll(layer, position, self._cut.ceiling).labels
        trial, spent = polled[: min(100, 5 + layer.size[0] // 150)], self._meter.spent
        self._weed(layer, trial)
        if np.isinf(layer.bound[trial]).sum() * _WEEDING_SAVES > self._meter.spent - spent:
            for first in range(0, layer.size[0], 10_000):
                self._weed(layer, np.arange(first, min(first + 10_000, layer.size[0])))

    def _weed(self, layer: Layer, labels: Ints) -> None:
        while len(labels):
            done, steps = weed(self._moves, self._endings, layer, labels, self._cut.ceiling)
            labels = labels[done:]
            self._meter.charge(steps)

    def _next_layer(self, parents: Layer, position: int) -> Layer:
        size, each = int(parents.size[0]), label_bytes(self._moves)
        room = min(self._memory - size * each, self._memory * 0.55) // (each + _LINK_BYTES)
        capacity = int(max(1, min(size * (self._moves.orders - position), room, 2**31 - 1)))
        if size > 500:
            self._look_ahead(parents, position, room)
        while True:
            children, spent = new_layer(self._moves, capacity), self._meter.spent
            if self._expand(parents, position, self._cut, children):
                break
            crowd = (children, position + 1) if children.size[0] else (parents, position)
            self._lower(self._bounds.poll(*crowd, self._cut.ceiling), 0.3)
            del crowd, children  # before the next attempt takes as much again
        self._steps_per_label = (self._meter.spent - spent) / size
        self._growth = int(children.size[0]) / size
        return children

    def _expand(self, parents: Layer, position: int, cut: Cut, children: Layer) -> bool:
        """Whether all children found room."""
        tables, bench, cursors = self._bounds.tables, self._bounds.bench, parents.chains[0].copy()
        bench.buckets.size[:] = 0
        while cursors.max() != NONE:
            steps = expand(self._moves, tables, bench, position, cut, parents, cursors, children)
            if steps == FULL:
                return False
            self._meter.charge(steps)
        return True

    def _look_ahead(self, layer: Layer, position: int, room: float) -> None:
        """Lower the ceiling if even a hopeful forecast does not fit the budget or the memory."""
        poll = self._bounds.poll(layer, position, self._cut.ceiling)
        waiting, left = self._moves.orders - position, self._meter.left
        forecast, labels, growth = 0.0, poll.alive, min(self._growth, 4)
        for _ in range(waiting):
            forecast, growth = forecast + labels, growth * _HOPEFUL_DECAY
            labels *= growth
        affordable = math.inf
        if forecast * self._steps_per_label > left or self._lowered < math.inf:
            affordable = left / self._steps_per_label / (1 + waiting / 3)
        if poll.alive * min(self._growth, 4) * _HOPEFUL_DECAY**2 > room:
            affordable = min(affordable, room / self._growth)
        if poll.alive > affordable:
            self._lower(poll, max(0.0, affordable) / poll.alive)

    def _lower(self, poll: Poll, share: float) -> None:
        """Bring the ceiling down so that at most `share` of the polled labels stay."""
        bounds = np.sort(poll.bounds)
        first_out = bounds[int(share * len(bounds))] if len(bounds) else 0.9 * self._cut.ceiling
        self._lowered = float(first_out) * (1 - 2.0**-20) - 0.01

    def _dive(self, layer: Layer, first: int) -> None:
        """Follow only the few labels with the lowest bounds, for a better incumbent."""
        links, count = self._links.copy(), self._moves.orders
        width = int(layer.size[0]) // (25 * (count - first)) + 16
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
