"""Expand a layer on any number of threads, and in as many slices as the memory requires."""

from collections import deque
from dataclasses import dataclass
from functools import partial

import numpy as np

from shopbench.solvers.permutation.timing.dense import Dense
from shopbench.solvers.runtime.kernels.arrays import Ints
from shopbench.solvers.runtime.kernels.jit import kernel
from shopbench.solvers.runtime.threads import Workers

from ..meter import Meter
from .expansion import DONE, FULL, Cut, expand
from .labels import MAX_ORDERS, NONE, Layer
from .table_pool import TablePool

_PIECE = 10_000  # labels
_SAMPLED = 16  # labels for each piece, to place its end
_ALL_SETS = ~np.uint64(0)


@dataclass
class _Piece:
    """The parents from `cursors` on whose sets are at most `last_set`."""

    cursors: Ints
    last_set: np.uint64
    chains: Ints  # of its children in the present slice
    done: bool = False


class Expansion:
    """Makes a layer's children, piece by piece.

    Pieces are ranges of sets, so their children's chains rise when they are joined in turn.

    Each thread writes its children into a block of the next layer, and then takes another block.
    """

    def __init__(
        self, dense: Dense, pool: TablePool, workers: Workers, meter: Meter, parents: Layer
    ) -> None:
        self._dense, self._pool, self._workers, self._meter = dense, pool, workers, meter
        self._parents, size = parents, int(parents.size[0])
        #: How many parents are still to be expanded, at most.
        self.left = size
        pieces = size // _PIECE if workers.count > 1 else 0
        sample = np.sort(parents.done[: size : _PIECE // _SAMPLED]) if pieces else parents.done[:0]
        self._pieces, cursors = [], parents.chains[0].copy()
        for last_set in np.unique(sample[_SAMPLED::_SAMPLED]):
            self._pieces.append(_Piece(cursors.copy(), last_set, parents.chains))
            meter.charge(10 * _skip_sets(parents, cursors, last_set))
        self._pieces.append(_Piece(cursors, _ALL_SETS, parents.chains))

    def fill(self, children: Layer, position: int, cut: Cut) -> None:
        """Go on until the children fill their layer, or no parent is `left`."""
        threads, capacity = min(self._workers.count, len(self._pieces)), len(children.cost)
        block = capacity if threads == 1 else max(self._dense.orders, min(capacity // 16, _PIECE))
        blocks = deque(range(0, max(1, capacity - self._dense.orders), block))
        for piece in self._pieces:
            piece.chains = children.chains.copy()
        waiting = deque(self._pieces)
        idle = [
            (thread, _block_of(children, first := blocks.popleft(), first + block))
            for thread in range(min(threads, len(blocks)))
        ]
        busy: list[tuple[int, Layer, _Piece]] = []
        while True:
            while idle and waiting:
                busy.append((*idle.pop(), waiting.popleft()))
            if not busy:
                break
            tasks, busy = busy, []
            outcomes = self._workers.map(partial(self._expand, position, cut), tasks)
            for (thread, part, piece), (state, _, labels) in zip(tasks, outcomes, strict=True):
                self.left, piece.done = self.left - labels, state == DONE
                if state == FULL:
                    _take_in(part, children)
                    if blocks:
                        first = blocks.popleft()
                        busy.append((thread, _block_of(children, first, first + block), piece))
                elif piece.done:
                    idle.append((thread, part))
                else:
                    busy.append((thread, part, piece))
            self._meter.charge(sum(steps for _, steps, _ in outcomes))
        for _, part in idle:
            _take_in(part, children)
        self._join(children)

    def _expand(
        self, position: int, cut: Cut, task: tuple[int, Layer, _Piece]
    ) -> tuple[int, int, int]:
        thread, part, piece = task
        tables, scratch = self._pool.tables, self._pool.scratches[thread]
        source = self._parents, piece.cursors, piece.last_set
        return expand(
            self._dense, tables, scratch, position, cut, *source, part._replace(chains=piece.chains)
        )

    def _join(self, children: Layer) -> None:
        firsts, lasts = children.chains
        for piece in self._pieces:
            begun, joining = firsts != NONE, piece.chains[0] != NONE
            children.following[lasts[begun & joining]] = piece.chains[0, begun & joining]
            firsts[~begun], lasts[joining] = piece.chains[0, ~begun], piece.chains[1, joining]
        self._pieces = [piece for piece in self._pieces if not piece.done]
        self.left = max(1, self.left) if self._pieces else 0


def _block_of(layer: Layer, first: int, stop: int) -> Layer:
    """A layer that shares its labels, and adds new ones only from `first` up to `stop`."""
    least = np.full_like(layer.least, np.inf)
    return layer._replace(cost=layer.cost[:stop], size=np.array([first]), least=least)


def _take_in(part: Layer, layer: Layer) -> None:
    """Join a thread's block to the next layer.

    The unused rest of a block holds labels that no cutoff admits, and that are in no chain.
    """
    if part.least[0] < np.inf:
        layer.size[0] = max(layer.size[0], part.size[0])
        np.minimum(layer.least, part.least, out=layer.least)
    unused = slice(part.size[0], min(len(part.cost), part.size[0] + max(_PIECE, MAX_ORDERS)))
    layer.bound[unused], layer.cost[unused] = np.inf, np.iinfo(layer.cost.dtype).max // 2
    layer.last[unused] = layer.done[unused] = 0


@kernel
def _skip_sets(layer: Layer, cursors: Ints, last_set: np.uint64) -> int:
    """Move each cursor past the sets up to this one. Return how many labels that is."""
    labels = 0
    for last, label in enumerate(cursors):
        while label != NONE and layer.done[label] <= last_set:
            label, labels = layer.following[label], labels + 1
        cursors[last] = label
    return labels
