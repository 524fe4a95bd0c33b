"""The beam search, driven from Python a few levels at a time, on any number of threads."""

from collections.abc import Generator

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH, aligned
from shopbench.solvers.runtime.threads import Workers

from ..allowance import Allowance, turn_for
from ..problem import Problem
from .guide import Forecaster
from .levels import add_levels
from .nodes import ABSENT, PROGRESS, RANKS, RELEASE, Beam, as_blocks
from .ranked import Layout
from .reach import reach_for
from .view import BEAM, View

_MOST_BYTES = 150_000_000  # for the nodes of one beam
_MOST_CHANGEOVERS = 20_000_000  # each ranking copies them all
_MOST_OPERATIONS = 300_000  # to time in one level, which is the step between looks at the clock
_FIRST_WORK_PER_NODE = 60  # for each operation, until it has been measured
_BETWEEN_DEALS = 6  # levels, at least, since a deal takes a fifth as long as one
_SPARE = 1.05  # times the work that the levels left are expected to take must be left


def beam_for(problem: Problem, workers: Workers) -> "BeamSearch | None":
    """A beam search for the problem, or None where there is no choice, estimate or room."""
    plant, instance = problem.shop.plant, problem.instance
    if (
        problem.count < 2
        or not BEAM.covers(instance)
        or (plant and not plant.reaches(instance.horizon))
    ):
        return None
    search = BeamSearch(View(problem.shop), workers)
    return search if search.layout.changeover_count <= _MOST_CHANGEOVERS else None


class BeamSearch:
    """Builds sequences like the ones that it has learnt from.

    Each thread keeps the best children of its own nodes. Every few levels all nodes are dealt out
    again, so that the threads act as one beam of their joint width.
    """

    def __init__(self, view: View, workers: Workers) -> None:
        self._view, self._shop, self._workers = view, view.shop, workers
        self.layout, self._forecaster = Layout(view), Forecaster(view)
        self._reach = reach_for(view.shop)
        self._count, operations = len(view.shop.due), len(view.shop.machine)
        node_bytes = workers.count * (5 * self._count + 2 * view.shop.first_front.nbytes + 100)
        #: The most nodes that a thread may have in a level.
        self.widest = max(1, min(_MOST_BYTES // node_bytes, _MOST_OPERATIONS // (operations + 10)))
        self._work_per_node = float(_FIRST_WORK_PER_NODE * operations)

    @property
    def work_to_learn(self) -> int:
        return self._forecaster.work + self.layout.changeover_count // 2

    @property
    def work_per_width(self) -> float:
        return self._count * self._work_per_node

    def learn(self, sequence: Ints, least_cost: int) -> None:
        """Renew the guide with another good sequence, and rank the orders by it."""
        self._view.aim_below(least_cost)
        self._guide, self._ranked = self._forecaster.guide(sequence), self.layout.ranked(sequence)

    def build(self, width: int, allowance: Allowance) -> Generator[tuple[int, int], None, Ints]:
        """Yield work and evaluations about every slice, and return the best sequence.

        Each thread has `width` nodes, or fewer once the allowance would not last to the end.
        """
        beams = [self._empty_beam(width) for _ in range(self._workers.count)]
        beams[0].progress[0]["nodes"] = 1
        deals: dict[int, list[int]] = {}  # by level, the nodes that each thread had before
        level = dealt = spent = nodes = 0
        while level < self._count:
            affordable = allowance.left / _SPARE / (self._count - level) / self._work_per_node
            narrowed = max(1, int(min(width, affordable)))
            levels = int(turn_for(self._workers) / (narrowed * self._work_per_node)) + 1
            stop = min(self._count, level + levels)
            work, evaluations = self._advance(beams, narrowed, stop)
            spent, nodes, level = spent + work, nodes + narrowed * (stop - level), stop
            if len(beams) > 1 and level >= dealt + (_BETWEEN_DEALS if dealt else 1):
                deals[level], dealt = _deal(beams, level % 2), level
            yield work, evaluations
        self._work_per_node = spent / nodes
        return self._best(beams, deals)

    def _advance(self, beams: list[Beam], width: int, stop: int) -> tuple[int, int]:
        """Return the most work that a thread did, and the evaluations of all."""

        def advance(beam: Beam) -> tuple[int, int]:
            return add_levels(self._shop, self._ranked, self._guide, beam, width, stop)

        works, evaluations = zip(*self._workers.map(advance, beams), strict=True)
        return max(works), sum(evaluations)

    def _best(self, beams: list[Beam], deals: dict[int, list[int]]) -> Ints:
        side = self._count % 2
        leaves = [
            (int(costs.min()), thread, int(costs.argmin()))
            for thread, beam in enumerate(beams)
            if len(costs := beam.costs[side, : beam.progress[0]["nodes"]])
        ]
        if not leaves:  # the estimates overflowed
            return self._ranked.order
        (_, thread, node), ranks = min(leaves), []
        for level in range(self._count, 0, -1):
            if level in deals:
                thread, node = _before_deal(deals[level], thread, node)
            node, rank = divmod(beams[thread].trail.item(level - 1, node), RANKS)
            ranks.append(rank)
        return self._ranked.order[ranks[::-1]]

    def _empty_beam(self, width: int) -> Beam:
        """Its first node is the root, but does not count yet."""
        count, columns = self._count, len(self._shop.first_front)
        blocks = -(-count // WIDTH)
        beam = Beam(
            progress=np.zeros(1, PROGRESS),
            fronts=np.zeros((2, width, columns), np.int64),
            costs=np.zeros((2, width), np.int64),
            done_worth=np.zeros((2, width)),
            keys=np.zeros((2, width), np.int64),
            open=np.zeros((2, width, blocks), np.uint16),
            trail=np.empty((count, width), np.int32),
            children=np.zeros(2 * width + blocks * WIDTH, np.int64),
            slots=np.zeros(8 * width + 2, np.int32),
            live=np.zeros(blocks + 1, np.int64),
            machines=np.zeros((3, self._shop.machines)),
            lanes=aligned(self.layout.rows_of_lanes, (blocks | 1) * WIDTH, np.int16),
            origins=np.zeros(self.layout.rows_of_lanes),
            own=aligned(blocks, WIDTH, np.float32).ravel(),
        )
        beam.progress[0]["reach"], beam.lanes[RELEASE] = self._reach, ABSENT
        beam.fronts[0, 0] = self._shop.first_front
        beam.open[0, 0] = as_blocks(np.arange(blocks * WIDTH) < count)
        return beam


def _deal(beams: list[Beam], side: int) -> list[int]:
    """Deal all nodes out in turn. Return how many each beam had."""
    counts = [int(beam.progress[0]["nodes"]) for beam in beams]
    for field in ("fronts", "costs", "done_worth", "keys", "open"):
        arrays = [getattr(beam, field)[side] for beam in beams]
        joined = np.concatenate([own[:count] for own, count in zip(arrays, counts, strict=True)])
        for thread, own in enumerate(arrays):
            dealt = joined[thread :: len(beams)]
            own[: len(dealt)] = dealt
    for thread, beam in enumerate(beams):
        beam.progress[0]["nodes"] = len(range(thread, sum(counts), len(beams)))
    return counts


def _before_deal(counts: list[int], thread: int, node: int) -> tuple[int, int]:
    node, thread = node * len(counts) + thread, 0
    while node >= counts[thread]:
        node, thread = node - counts[thread], thread + 1
    return thread, node
