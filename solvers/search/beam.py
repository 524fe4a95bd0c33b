"""The beam search, driven from Python a few levels at a time."""

import numpy as np

from shopbench.instances.generators.stream import Stream

from ..kernels.beam import ABSENT, RANKS, Beam, Guide, Ranked, sweep
from ..kernels.lanes import WIDTH
from ..kernels.shop import SKIP, Ints, Shop
from ..kernels.timing import front_size

_MOST_BYTES = 150_000_000
_MOST_CHANGEOVERS = 20_000_000
_LEVEL_WORK = 1_000_000  # in orders × operations; a level is the step between looks at the clock
P = dict(reach=48)


def widest_beam(shop: Shop) -> int:
    """The most nodes a level may have. Zero if the shop's changeovers would not fit."""
    count, operations = shop.times.shape
    if sum(len(np.unique(row)) for row in shop.row.T) * count > _MOST_CHANGEOVERS:
        return 0
    return min(
        _MOST_BYTES // (5 * count + 16 * front_size(shop) + 100), 400_000 // (operations + 10)
    )


class BeamSearch:
    """One pass over the levels, with candidates near their place in `ranking`."""

    def __init__(self, shop: Shop, ranking: Ints, guide: Guide, width: int) -> None:
        self._shop, self._guide, self._ranked = shop, guide, _ranked(shop, ranking)
        self._beam = _root(shop, width)
        self._progress = np.array([0, 1, 0])
        self.width = width  # may be lowered between strides

    def stride(self, work: int) -> tuple[int, int]:
        """Return the work and the evaluations done."""
        self._progress[2] = 0
        arguments = self._shop, self._ranked, self._guide, self._beam, self._progress
        return sweep(*arguments, self.width, P["reach"], work), int(self._progress[2])

    @property
    def levels_left(self) -> int:
        return len(self._ranked.order) - int(self._progress[0])

    def best(self) -> Ints:
        """The cheapest sequence, once no level is left."""
        levels, nodes, _ = self._progress
        node, ranks = int(self._beam.costs[levels % 2, :nodes].argmin()), []
        for links in self._beam.trail[::-1]:
            node, rank = divmod(int(links[node]), RANKS)
            ranks.append(rank)
        return self._ranked.order[ranks[::-1]]


def _root(shop: Shop, width: int) -> Beam:
    count, operations = shop.times.shape
    blocks, children = -(-count // WIDTH), 2 * width + WIDTH
    beam = Beam(
        np.zeros((2, width, front_size(shop)), np.int64),
        np.zeros((2, width), np.int64),
        np.zeros((2, width)),
        np.zeros((2, width), np.int64),
        np.zeros((2, width, blocks), np.uint16),
        np.zeros((count, width), np.int32),
        np.zeros(children, np.float32),
        np.zeros(children, np.int32),
        np.zeros(2 * children, np.int32),
        np.zeros((2 * operations + 1, WIDTH), np.float32),
    )
    beam.fronts[0, 0, shop.machines : 2 * shop.machines] = count
    beam.open[0, 0] = [(1 << min(WIDTH, count - at)) - 1 for at in range(0, count, WIDTH)]
    return beam


def _ranked(shop: Shop, ranking: Ints) -> Ranked:
    padded = np.append(ranking, np.zeros(-len(ranking) % WIDTH, np.int64))
    times = shop.times[padded].T
    earlier = np.full(len(times), -1)
    latest: dict[int, int] = {}
    visited = np.zeros((shop.machines, len(padded)), np.bool_)
    tables, row = [], np.zeros_like(shop.row)
    for k, machine in enumerate(shop.machine.tolist()):
        earlier[k], latest[machine] = latest.get(machine, -1), k
        starts, row[:, k] = np.unique(shop.row[:, k], return_inverse=True)
        row[:, k] += sum(map(len, tables))
        table = shop.changeovers[starts[:, None] + shop.column[padded, k]].astype(np.float32)
        table[:, visited[machine]] = 0  # the machine stays on the same order
        tables.append(table)
        visited[machine] |= times[k] != SKIP
    return Ranked(
        ranking.copy(),
        np.ascontiguousarray(np.where(times == SKIP, ABSENT, times), np.float32),
        shop.release[padded].astype(np.float32),
        shop.due[padded].astype(np.float32),
        shop.weight[padded].astype(np.float32) * (not shop.makespan),
        np.concatenate(tables),
        row,
        earlier,
        np.isin(np.arange(len(times)), list(latest.values())),
        Stream("beam").integers(0, 2**50, len(ranking)),
    )
