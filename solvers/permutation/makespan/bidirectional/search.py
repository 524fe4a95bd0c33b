"""The beam search from both ends, driven from Python a few levels at a time."""

from collections.abc import Generator

import numpy as np

from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH, aligned
from shopbench.solvers.runtime.kernels.portable import Rng

from ...allowance import Allowance
from ...beam.nodes import RANKS, as_blocks
from ...population import draw
from ...problem import SLICE
from ..line import Line
from .by_bound import idleness_by_level, work_by_bound
from .by_paths import paths_for, work_by_paths
from .levels import add_levels
from .nodes import BACK, END, FRONT, PROGRESS, Beam

_MOST_BYTES = 150_000_000  # for the nodes of one beam
_MOST_WORK = 20 * SLICE  # in one level, which is the step between looks at the clock
_SPARE = 1.05  # times the work that the levels left are expected to take must be left

# Each beam draws its guide's settings.
_IDLENESS = (0.15, 0.3, 0.6, 1.2)  # its weight halfway through
_GAINS, _SOFTNESSES = (0.9, 1.0), (0.7, 1.0)  # factors on those of `by_paths`
_AIM = 0.004  # how far below the best the cutoff starts, after a beam that beat the best


class BidirectionalBeam:
    """With one of the two guides.

    The paper cuts off children at the best known makespan. We start a little below it, and raise
    the cutoff only when it leaves no child. Without that, a guide uses up all the room that it is
    given, and each beam gains little over the last.
    """

    def __init__(self, line: Line, rng: Rng, by_paths: bool) -> None:
        self._line, self._rng, self._by_paths, self._aim = line, rng, by_paths, _AIM
        self._count, self._machines = count, machines = line.times.shape
        self._times = np.stack([line.times.T, line.times.T[::-1]]).astype(np.float32)
        by_memory = _MOST_BYTES // (4 * count + 32 * machines + 50)
        self.widest = max(1, min(by_memory, _MOST_WORK // self._work_per_node(count)))
        self.work_per_width = count * self._work_per_node(count // 2)

    def build(
        self, width: int, least: int, allowance: Allowance
    ) -> Generator[tuple[int, int], None, Ints | None]:
        """Yield work and evaluations about every slice. Return a sequence below `least`, if any.

        The beam narrows once the allowance would not last to the end.
        """
        beam = self._root(width)
        beam.progress[0] = 0, 1, self._count, int((least - 1) * (1 - self._aim)), least - 1
        progress, self._aim = beam.progress[0], self._aim / 2
        idleness = idleness_by_level(0 if self._by_paths else self._count, self._drawn(_IDLENESS))
        paths = paths_for(self._line.times, self._drawn(_GAINS), self._drawn(_SOFTNESSES))
        while left := self._count - int(progress["level"]):
            slots = int(progress["slots"])
            affordable = allowance.left / _SPARE / (left * self._work_per_node(slots - left // 2))
            narrowed, each = max(1, int(min(width, affordable))), self._work_per_node(slots)
            nodes = add_levels(beam, idleness, paths, narrowed, SLICE // each + 1)
            yield nodes * each, nodes * slots
            if not progress["nodes"]:
                return None
        self._aim = _AIM
        return self._best(beam)

    def _drawn(self, choices: tuple[float, ...]) -> float:
        return choices[draw(self._rng, len(choices))]

    def _work_per_node(self, slots: int) -> int:
        work = work_by_paths if self._by_paths else work_by_bound
        return work(self._machines, -(-slots // WIDTH))

    def _best(self, beam: Beam) -> Ints:
        states = beam.states[self._count % 2, : beam.progress[0]["nodes"], :, END]
        node = int((states[:, FRONT] + states[:, BACK, ::-1]).max(axis=1).argmin())
        placed: tuple[list[int], list[int]] = ([], [])
        for level in reversed(range(self._count)):
            link, end = divmod(beam.trail.item(level, node), 2)
            node, order = divmod(link, RANKS)
            placed[end].append(order)
        return np.array([*reversed(placed[FRONT]), *placed[BACK]], np.int64)

    def _root(self, width: int) -> Beam:
        count, machines, blocks = self._count, self._machines, -(-self._count // WIDTH)
        beam = Beam(
            progress=np.zeros(1, PROGRESS),
            orders=np.arange(count),
            times=aligned(2 * machines, (blocks | 1) * WIDTH, np.float32).reshape(2, machines, -1),
            loads=self._times.sum(axis=2, dtype=np.float64).astype(np.float32),
            states=np.zeros((2, width, 2, 2, machines), np.float32),
            open=np.zeros((2, width, blocks), np.uint16),
            ends=np.zeros(width, np.int64),
            trail=np.empty((count, width), np.int32),
            children=np.zeros(2 * width + count, np.int64),
            rest=np.zeros((2, machines), np.float32),
            bounds=aligned(2, (blocks | 1) * WIDTH, np.float32),
        )
        beam.times[:, :, :count] = self._times
        beam.open[0, 0] = as_blocks(np.arange(blocks * WIDTH) < count)
        beam.states[0, 0, FRONT, END] = self._line.front[:machines]
        return beam
