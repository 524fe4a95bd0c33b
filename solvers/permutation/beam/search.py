"""The beam search, driven from Python a few levels at a time."""

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH, aligned

from ..problem import Problem
from ..timing.step import time_orders
from .guide import Forecaster
from .levels import add_levels
from .nodes import PROGRESS, RANKS, Beam, as_blocks
from .ranked import Layout
from .reach import reach_for
from .view import BEAM, View

_MOST_BYTES = 150_000_000  # for the nodes of one beam
_MOST_CHANGEOVERS = 20_000_000  # each guide copies them all into the order of its ranking
_MOST_OPERATIONS = 300_000  # to time in one level, which is the step between looks at the clock
_FINALISTS = 32  # nodes that are timed to the end, when orders follow the rebuilt stretch


def beam_for(problem: Problem) -> "BeamSearch | None":
    """A beam search for the problem, or None where there is no choice, estimate or room."""
    plant, instance = problem.shop.plant, problem.instance
    if (
        problem.count < 2
        or not BEAM.covers(instance)
        or (plant and not plant.reaches(instance.horizon))
    ):
        return None
    search = BeamSearch(View(problem.shop))
    return search if search.layout.changeover_count <= _MOST_CHANGEOVERS else None


class BeamSearch:
    """Builds sequences, or stretches of them, like the ones that it has learnt from."""

    def __init__(self, view: View) -> None:
        self._view, self._shop = view, view.shop
        self.layout, self._forecaster = Layout(view), Forecaster(view)
        self._reach = reach_for(view.shop)
        count, operations = view.shop.times.shape
        node_bytes = 5 * count + 2 * view.shop.first_front.nbytes + 100
        #: The most nodes that a level may have.
        self.widest = min(_MOST_BYTES // node_bytes, _MOST_OPERATIONS // (operations + 10))
        self._make_room(1)

    @property
    def work_to_learn(self) -> int:
        return self._forecaster.work + self.layout.changeover_count

    def learn(self, sequence: Ints, least_cost: int) -> None:
        """Renew the guide with another good sequence, and rank the orders by it."""
        self._view.aim_below(least_cost)
        self._guide, self._ranked = self._forecaster.guide(sequence), self.layout.ranked(sequence)

    def start(self, sequence: Ints, first: int, stop: int, width: int) -> None:
        """Set out to reorder positions `first` to `stop` of a sequence, with `width` nodes."""
        if width > self._beam.costs.shape[1]:
            self._make_room(width)
        self._width = width
        self._sequence, self._first = sequence.copy(), first
        reach = self._reach if stop - first == len(sequence) else len(sequence)
        beam, side = self._beam, first % 2
        beam.progress[0] = first, 1, stop, reach, 0
        beam.fronts[side, 0] = self._shop.first_front
        beam.costs[side, 0] = beam.done_worth[side, 0] = 0
        self._extend(side, 0, self._sequence[:first])
        is_open = np.zeros(beam.open.shape[2] * WIDTH, np.bool_)
        is_open[np.argsort(self._ranked.order)[sequence[first:stop]]] = True
        beam.open[side, 0] = as_blocks(is_open)

    def advance(self, work: int) -> tuple[int, int]:
        """Add levels for about so much work. Return the work and the evaluations done."""
        self._progress["evaluations"] = 0
        done = add_levels(self._shop, self._ranked, self._guide, self._beam, self._width, work)
        return done, int(self._progress["evaluations"])

    @property
    def levels_left(self) -> int:
        return int(self._progress["stop"] - self._progress["level"])

    def best(self) -> Ints:
        """The cheapest sequence, once no level is left."""
        stop, nodes = self._progress["stop"], np.arange(self._progress["nodes"])
        if not len(nodes):  # the estimates overflowed
            return self._sequence
        if stop < len(self._sequence):
            nodes = np.argsort(self._beam.children[nodes])[:_FINALISTS]
            for finalist in nodes.tolist():
                self._extend(stop % 2, finalist, self._sequence[stop:])
        node = nodes[self._beam.costs[stop % 2, nodes].argmin()]
        for level in range(stop - 1, self._first - 1, -1):
            node, rank = divmod(int(self._beam.trail[level, node]), RANKS)
            self._sequence[level] = self._ranked.order[rank]
        return self._sequence

    def _extend(self, side: int, node: int, orders: Ints) -> None:
        fronts, costs = self._beam.fronts[side, node : node + 1], self._beam.costs[side]
        costs[node] = time_orders(self._shop, fronts, costs[node], orders)

    def _make_room(self, width: int) -> None:
        count, columns = len(self._shop.due), len(self._shop.first_front)
        blocks = -(-count // WIDTH)
        self._beam = Beam(
            np.zeros(1, PROGRESS),
            np.zeros((2, width, columns), np.int64),
            np.zeros((2, width), np.int64),
            np.zeros((2, width)),
            np.zeros((2, width), np.int64),
            np.zeros((2, width, blocks), np.uint16),
            np.zeros((count, width), np.int32),
            np.zeros(2 * width + blocks * WIDTH, np.int64),
            np.zeros(8 * width + 2, np.int32),
            np.zeros(blocks + 1, np.int64),
            np.zeros((3, self._shop.machines)),
            aligned(self.layout.rows_of_lanes, (blocks | 1) * WIDTH, np.float32),
        )
        self._progress = self._beam.progress[0]
