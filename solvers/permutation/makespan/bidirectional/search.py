"""The beam search from both ends, driven from Python a few levels at a time."""

import numpy as np

from shopbench.instances.model.objectives import Property
from shopbench.solvers.core.scope import ANY_NUMBERS, UNDER_WAY, Scope
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.lanes import WIDTH
from shopbench.solvers.runtime.kernels.portable import Rng

from ..beam.nodes import RANKS, as_blocks
from ..population import draw
from ..timing.shop import NEVER, Shop
from ..timing.step import sequence_cost
from .levels import BACK, BUSY, END, FRONT, PROGRESS, Beam, add_levels

BIDIRECTIONAL = Scope(
    (Property.MAXIMUM | Property.LINEAR | Property.FROM_ZERO,), UNDER_WAY, ANY_NUMBERS
)

_MOST_BYTES = 150_000_000  # for the nodes of one beam
_MOST_OPERATIONS = 40_000_000  # to bound in one level, which is the step between looks at the clock
_IDLENESS = (0.15, 0.3, 0.6, 1.2)  # its weight halfway through; each beam draws one
_AIM = 0.004  # how far below the best the cutoff starts, after a beam that beat the best


class BidirectionalBeam:
    """Builds sequences or stretches as `BeamSearch` does, but learns only the cost to beat."""

    work_to_learn = 0

    def __init__(self, shop: Shop, rng: Rng) -> None:
        self._shop, self._rng, (count, machines) = shop, rng, shop.times.shape
        self._times = np.stack([shop.times.T, shop.times.T[::-1]]).astype(np.float32)
        by_memory = _MOST_BYTES // (5 * count + 32 * machines + 24)
        self._least, self._aim = NEVER, _AIM
        self.widest = min(by_memory, _MOST_OPERATIONS // ((count + 50) * (machines + 4)))

    def learn(self, sequence: Ints, least_cost: int) -> None:
        self._least = least_cost

    def start(self, sequence: Ints, first: int, stop: int, width: int) -> None:
        self._sequence, self._first, self._stop, self._width = sequence.copy(), first, stop, width
        self._beam = beam = self._root(sequence[first:stop], width)
        self._place(FRONT, sequence[:first])
        self._place(BACK, sequence[stop:][::-1])
        if stop - first == len(sequence):
            limit = self._least - 1
            cutoff, self._aim = int(limit * (1 - self._aim)), self._aim / 2
        else:
            cutoff = limit = sequence_cost(self._shop, sequence)
        beam.progress[0] = 0, 1, stop - first, cutoff, limit, 0, 0
        self._progress, waiting = beam.progress[0], np.arange(stop - first)[::-1]
        weight = _IDLENESS[draw(self._rng, len(_IDLENESS))]
        self._idleness = (weight * waiting / (len(sequence) - waiting)).astype(np.float32)

    def advance(self, work: int) -> tuple[int, int]:
        self._progress["evaluations"] = 0
        done = add_levels(self._beam, self._width, work, self._idleness)
        return done, int(self._progress["evaluations"])

    @property
    def levels_left(self) -> int:
        return len(self._idleness) - int(self._progress["level"]) if self._progress["nodes"] else 0

    def best(self) -> Ints:
        """The shortest sequence, or the given one if the cutoff has left no node."""
        if not (nodes := self._progress["nodes"]):
            return self._sequence
        if self._stop - self._first == len(self._sequence):
            self._aim = _AIM
        states = self._beam.states[self._progress["level"] % 2, :nodes, :, END]
        node = int((states[:, FRONT] + states[:, BACK, ::-1]).max(axis=1).argmin())
        placed: tuple[list[int], list[int]] = ([], [])
        for links in self._beam.trail[::-1]:
            link, end = divmod(int(links[node]), 2)
            node, order = divmod(link, RANKS)
            placed[end].append(order)
        self._sequence[self._first : self._stop] = [*reversed(placed[FRONT]), *placed[BACK]]
        return self._sequence

    def _root(self, orders: Ints, width: int) -> Beam:
        count, machines, blocks = len(orders), self._shop.machines, -(-len(orders) // WIDTH)
        beam = Beam(
            np.zeros(1, PROGRESS),
            orders.copy(),
            np.zeros((2, machines, blocks * WIDTH), np.float32),
            self._times.sum(axis=2, dtype=np.float64).astype(np.float32),
            np.zeros((2, width, 2, 2, machines), np.float32),
            np.zeros((2, width, blocks), np.uint16),
            np.zeros(width, np.int64),
            np.empty((count, width), np.int32),
            np.zeros(2 * width + count, np.int64),
            np.zeros((2, machines), np.float32),
            np.zeros((2, blocks * WIDTH), np.float32),
        )
        beam.times[:, :, :count] = self._times[:, :, orders]
        beam.open[0, 0] = as_blocks(np.arange(blocks * WIDTH) < count)
        beam.states[0, 0, FRONT, END] = self._shop.first_front[:machines]
        return beam

    def _place(self, end: int, orders: Ints) -> None:
        """Time the orders at one end of the root, a machine at a time."""
        state, ready = self._beam.states[0, 0, end], np.zeros(len(orders))
        for k, times in enumerate(self._times[end][:, orders] if len(orders) else ()):
            worked = times.cumsum(dtype=np.float64)
            waited = np.maximum.accumulate(np.maximum(ready - (worked - times), state[END, k]))
            ready = worked + waited
            state[END, k], state[BUSY, k] = ready[-1], worked[-1]
