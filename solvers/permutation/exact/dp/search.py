"""Dynamic programming over (set of orders done, last order), one position at a time.

A label is dropped if another dominates it (`labels`), if a table bounds it above the cutoff
(`table_pool`), or if no last few orders can be found for it (`suffixes`). The least bound in a
layer is a bound on the optimum. From large layers, narrow dives look for a better incumbent.

Threads work in rounds of a fixed amount of work, so a run under an iteration budget repeats on the
same number of threads. Labels of different slices cannot dominate each other, so less memory means
more time.
"""

import copy
import math

import numpy as np
from numpy.typing import NDArray

from shopbench.solvers.permutation.problem import Problem
from shopbench.solvers.permutation.timing.dense import dense_of
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.threads import Workers

from ..loads import loads_of
from ..meter import Meter
from .expansion import Cut
from .forecast import Forecast, Thinning
from .labels import ROUND_DOWN, Layer, label_bytes, new_layer, root_layer
from .pieces import Expansion
from .suffixes import Suffixes, prune, suffixes_of
from .table_pool import Probe, TablePool

#: For each layer so far, its labels' last orders and parents.
_Links = list[tuple[NDArray[np.uint8], NDArray[np.int32]]]
_LINK_BYTES = 5

# Memory.
_TABLE_PART, _SUFFIX_PART = 2, 16  # tables may take a half of it, and suffixes a sixteenth
_WHOLE_SHARE, _SLICE_SHARE = 0.7, 0.3  # of the free memory, for the next layer

# A slice's share of the steps left. It gets more than its part of the layer, so that one
# that is harder than the others need not lower the cutoff.
_SLICE_BONUS, _MOST_FOR_A_SLICE = 3, 0.6
_OVERDRAFT = 8  # a slice that has spent its steps goes on with an eighth of its share

# Pruning by suffixes.
_CROWDED = 1000  # labels; a smaller layer is expanded sooner than it is probed
_FEWEST_TRIED, _MOST_TRIED, _LABELS_PER_TRIED = 5, 100, 150  # the trial is under 1% of a layer
_PRUNING_PART = 3  # one layer's pruning may take a third of the steps left
_PRUNED_AT_ONCE = 2500  # labels, on each thread

# Dives.
_DIVES_FROM = 10_000  # labels; a smaller layer would gain little from a better incumbent
_LABELS_PER_DIVED = 25  # so that a whole dive expands 4% as many labels as its layer has
_NARROWEST_DIVE = 16
_MOST_SAMPLED = 100_000  # bounds, to find the highest that a dive follows

_AIMED_AT = 2  # new tables are fitted to the best labels, up to so many times as many as can stay
_BLIND_LOWERING = 0.9  # of the cutoff, if no probed label shows how far it should come down
_JUST_UNDER = 0.01  # so that a label with the very bound is cut, even at zero


def prove(problem: Problem, meter: Meter, memory: int) -> None:
    with Workers(meter.threads) as workers:
        DynamicProgramme(problem, workers, meter, memory).search()


class DynamicProgramme:
    """Finds the best sequence among all that cost at most the *cutoff*.

    The cutoff starts just under the incumbent, and an empty layer is then a proof. Where the labels
    would not fit the time, it comes down, and ends as the lower bound. A layer that does not fit
    the memory is made in *slices*, and each is searched to the end before the next is made.
    """

    def __init__(self, problem: Problem, workers: Workers, meter: Meter, memory: int) -> None:
        self._problem, self._workers, self._meter, shop = problem, workers, meter, problem.shop
        self._lowered, self._sliced, loads = math.inf, False, loads_of(shop)
        self._dense = dense_of(shop, meter.run.instance.horizon, self._cut.incumbent)
        self._pool = TablePool(problem, self._dense, loads, workers, meter, memory // _TABLE_PART)
        each = memory // _SUFFIX_PART // workers.count
        self._suffixes = [suffixes_of(shop, self._dense, loads, each) for _ in range(workers.count)]
        self._memory = memory - self._pool.bytes - workers.count * self._suffixes[0].bytes

    def search(self) -> None:
        self._search_from(root_layer(self._dense), [], Forecast(), self._memory, 1.0)
        self._report(math.inf)

    def _search_from(
        self, layer: Layer, links: _Links, forecast: Forecast, memory: float, share: float
    ) -> None:
        """Search from a layer to the end.

        It keeps within so many bytes beside the links, and about that share of the steps left.
        """
        count, meter, each = self._dense.orders, self._meter, label_bytes(self._dense)
        reserved = (1 - share) * meter.left if share < 1 else 0
        while layer.size[0] and (position := len(links)) < count:
            size = int(layer.size[0])
            steps_left = max(meter.left - reserved, share * meter.left / _OVERDRAFT)
            thinning, steps = self._prepare(layer, links, forecast, steps_left)
            expansion, free = self._expansion(layer), memory - size * each
            while True:
                room = _SLICE_SHARE * free if self._sliced else min(_WHOLE_SHARE * free, memory / 2)
                most = (expansion.left + 1) * (count - position) * min(self._workers.count, 2)
                children = new_layer(
                    self._dense, int(max(count, min(most, room / each, 2**31 - 1)))
                )
                left, began = expansion.left, meter.spent
                expansion.fill(children, position, self._cut)
                part = (left - expansion.left) / size
                work = steps * part + meter.spent - began
                forecast.record(thinning, part, int(children.size[0]), work)
                if not expansion.left:
                    break
                self._sliced = True
                unreserved = max(0, 1 - reserved / max(meter.left, 1))
                own = min(_MOST_FOR_A_SLICE, _SLICE_BONUS * part * size / left) * unreserved
                below, held = [*links, (children.last, children.parent)], [children]
                del children  # so that it is freed once its own children are made
                self._search_from(held.pop(), below, copy.copy(forecast), free, own)
            size, layer = int(children.size[0]), children
            links = [*links, (layer.last[:size].copy(), layer.parent[:size].copy())]
            memory -= _LINK_BYTES * size
            del children, expansion
            if not self._sliced:
                self._report(layer.least[0])
        if layer.size[0]:
            self._offer_best(layer, links)

    def _prepare(
        self, layer: Layer, links: _Links, forecast: Forecast, steps_left: float
    ) -> tuple[Thinning, float]:
        """Thin a layer out. Return what is left of it, and the steps that pruning took."""
        size, position = int(layer.size[0]), len(links)
        layers_left = self._dense.orders - position
        if size <= _CROWDED:
            self._learn(layer, position, forecast, size, self._cut.cutoff)
            return Thinning(size, 1.0, 1.0), 0.0
        before = self._pool.probe(layer, position, self._cut.cutoff)
        alive, aim = forecast.affordable(before.alive, layers_left, steps_left), self._cut.cutoff
        if _AIMED_AT * alive < before.alive:
            aim = self._cutoff_keeping(before, _AIMED_AT * alive / before.alive)
        self._learn(layer, position, forecast, alive, aim)
        began, probe = self._meter.spent, self._pool.probe(layer, position, self._cut.cutoff)
        alive = forecast.affordable(probe.alive, layers_left, steps_left)
        if alive < probe.alive:
            self._lowered = self._cutoff_keeping(probe, alive / probe.alive)
            forecast.is_rationing = True
        worth = forecast.saved_by_pruning(layers_left)
        spared = self._prune_if_it_pays(layer, probe.labels, alive, worth)
        steps = self._meter.spent - began
        if alive > _DIVES_FROM:
            self._dive(layer, links, int(alive))
        return Thinning(alive, min(1, (probe.alive + 1) / (before.alive + 1)), spared), steps

    def _learn(
        self, layer: Layer, position: int, forecast: Forecast, labels: float, cutoff: float
    ) -> None:
        if not self._sliced:  # a table for a slice would have no rows for the layers above it
            ahead = forecast.ahead(labels, self._dense.orders - position, self._dense.orders)
            self._pool.learn(layer, position, cutoff, forecast.for_learning(labels), ahead)

    def _expansion(self, parents: Layer) -> Expansion:
        return Expansion(self._dense, self._pool, self._workers, self._meter, parents)

    @property
    def _cut(self) -> Cut:
        incumbent = self._problem.incumbent
        cutoff = min(self._lowered, incumbent - 1.0)
        return Cut(incumbent, cutoff, cutoff)

    def _report(self, least: float) -> None:
        """Report the lower bound that follows from the least bound in a layer.

        Whatever was cut costs more than the cutoff, and costs are whole numbers.
        """
        bounds = [self._cut.incumbent]
        bounds += [math.ceil(least)] if least < math.inf else []
        bounds += [math.floor(self._lowered) + 1] if self._lowered < math.inf else []
        self._problem.prove(min(bounds))

    def _prune_if_it_pays(self, layer: Layer, probed: Ints, alive: float, worth: float) -> float:
        """Prune by suffixes if a trial on a few labels pays. Return the share that is spared."""
        trial = probed[: min(_MOST_TRIED, _FEWEST_TRIED + layer.size[0] // _LABELS_PER_TRIED)]
        spent = self._meter.spent
        self._prune(layer, trial)
        steps, gone = self._meter.spent - spent, int(np.isinf(layer.bound[trial]).sum())
        share = gone / max(1, len(trial))
        # Where few go, they are those that the tables would soon rule out anyway.
        saved = gone * share * worth
        if saved <= steps or steps * alive >= len(trial) * self._meter.left / _PRUNING_PART:
            return 1.0
        at_once = _PRUNED_AT_ONCE * self._workers.count
        for first in range(0, layer.size[0], at_once):
            self._prune(layer, np.arange(first, min(first + at_once, layer.size[0])))
        return 1 - share

    def _prune(self, layer: Layer, labels: Ints) -> None:
        def work_through(task: tuple[Suffixes, Ints], meter: Meter) -> None:
            suffixes, labels = task
            while len(labels):
                done, steps = prune(self._dense, suffixes, layer, labels, self._cut.cutoff)
                labels = labels[done:]
                meter.charge(steps)

        parts = np.array_split(labels, self._workers.count)
        self._meter.share(self._workers, work_through, [*zip(self._suffixes, parts, strict=True)])

    def _cutoff_keeping(self, probe: Probe, share: float) -> float:
        """The cutoff under which at most `share` of the probed labels stay."""
        bounds = np.sort(probe.bounds)
        rank = min(int(share * len(bounds)), len(bounds) - 1)
        first_out = bounds[rank] if len(bounds) else _BLIND_LOWERING * self._cut.cutoff
        return float(first_out) * ROUND_DOWN - _JUST_UNDER

    def _dive(self, layer: Layer, links: _Links, alive: int) -> None:
        """Follow only the few labels with the lowest bounds, for a better incumbent."""
        links, first, count = links.copy(), len(links), self._dense.orders
        width = alive // (_LABELS_PER_DIVED * (count - first)) + _NARROWEST_DIVE
        for position in range(first, count):
            stride = 1 + int(layer.size[0]) // _MOST_SAMPLED
            bounds, cut = layer.bound[: layer.size[0] : stride], self._cut
            if (rank := width // stride) < len(bounds):
                highest = min(cut.cutoff, float(np.partition(bounds, rank)[rank]))
                cut = cut._replace(parent_cutoff=highest)
            parents, layer = layer, new_layer(self._dense, (width + 1) * (count - position) + count)
            self._expansion(parents).fill(layer, position, cut)
            if not layer.size[0]:
                return
            links.append((layer.last, layer.parent))
        self._offer_best(layer, links)

    def _offer_best(self, layer: Layer, links: _Links) -> None:
        label = layer.cost[: layer.size[0]].argmin()
        backwards = []
        for last, parent in reversed(links):
            backwards.append(last[label])
            label = parent[label]
        self._problem.offer(np.array(backwards[::-1], np.int64))
