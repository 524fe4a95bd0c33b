"""Lay a shop out by rank, for the beam's estimates."""

from collections import Counter
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shopbench.instances.catalogue.generators.stream import Stream
from shopbench.solvers.runtime.kernels.access import flat, short_loop
from shopbench.solvers.runtime.kernels.arrays import Floats, Ints
from shopbench.solvers.runtime.kernels.jit import kernel
from shopbench.solvers.runtime.kernels.lanes import WIDTH, aligned

from ..timing.shop import SKIP, Shop, mean_changeovers, total_work
from .nodes import ABSENT, FIRST_FREE_ROW, OPERATION, RELEASE, Ranked
from .view import View

_LONGEST = 16  # times the usual changeover and operation; longer changeovers count as that


class Layout:
    """Makes a `Ranked` for each ranking, and keeps what they have in common."""

    def __init__(self, view: View) -> None:
        self._view, shop = view, view.shop
        count = len(shop.due)
        self._padding = np.zeros(-count % WIDTH, np.int64)
        self._operations, self._sinks = _rows_of_lanes(shop)
        self._stretch = view.stretch[shop.machine, None]
        self._row = np.zeros(shop.row.shape, np.int32)
        self._tables: list[tuple[int, Ints, NDArray[np.bool_]]] = []  # operation, rows and who pays
        self._table_of = np.zeros(len(shop.machine), np.int64)
        visited, rows = np.zeros((shop.machines, count), np.bool_), 0
        numbers: dict[bytes, int] = {}
        for k, machine in enumerate(shop.machine.tolist()):
            pays = ~visited[machine]  # the others stay on their machine
            visited[machine] |= shop.times[:, k] != SKIP
            number = numbers.setdefault(shop.row[:, k].tobytes() + pays.tobytes(), len(numbers))
            if number == len(self._tables):
                starts, own = np.unique(shop.row[:, k], return_inverse=True)
                self._row[:, k], rows = own + rows, rows + len(starts)
                self._tables.append((k, starts, pays))
            self._table_of[k], self._row[:, k] = number, self._row[:, self._tables[number][0]]
        self._key = Stream("beam").integers(0, 2**50, count)
        #: The size of the beam's own copy of the changeovers.
        self.changeover_count = rows * count
        self.rows_of_lanes = 1 + int(
            max(self._operations["target"].max(), self._operations["free"].max())
        )

    def ranked(self, ranking: Ints) -> Ranked:
        """The shop in the order of `ranking`. It overwrites the changeovers of the one before."""
        shop, padded = self._view.shop, np.append(ranking, self._padding)
        by_order, units, by_rank = self._bytes
        _rank_columns(by_order, padded, by_rank)
        times = aligned(len(shop.machine), len(padded), np.float32)
        times[:] = np.where(
            shop.times[padded].T == SKIP, ABSENT, shop.times[padded].T * self._stretch
        )
        return Ranked(
            ranking.copy(),
            times,
            self._view.working(shop.release[padded]).astype(np.float32),
            shop.due[padded].astype(np.float32),
            shop.weight[padded].astype(np.float32) * (not shop.takes_maximum),
            by_rank,
            (units[self._table_of] * self._stretch[:, 0]).astype(np.float32),
            self._row,
            self._operations,
            self._sinks,
            self._key,
            self._view.main,
        )

    @cached_property
    def _bytes(self) -> tuple[NDArray[np.uint8], Floats, NDArray[np.uint8]]:
        """The changeovers by order, each table's unit, and room for them by rank."""
        shop, first = self._view.shop, 0
        by_order = np.empty((self.changeover_count // len(shop.due), len(shop.due)), np.uint8)
        usual = mean_changeovers(shop) + int(total_work(shop).sum()) / shop.times.size
        units = np.ones(len(self._tables))
        for number, (k, starts, pays) in enumerate(self._tables):
            columns = shop.column[:, k].copy()
            longest = shop.changeovers[starts[0] : starts[-1] + columns.max() + 1].max()
            units[number] = max(1, min(longest, _LONGEST * usual[k]) / 255)
            table, first = by_order[first : first + len(starts)], first + len(starts)
            _round_changeovers(shop.changeovers, starts, columns, pays / units[number], table)
        return by_order, units, aligned(first, len(shop.due) + len(self._padding), np.uint8)


def _rows_of_lanes(shop: Shop) -> tuple[NDArray[Any], Ints]:
    """Give each operation its rows of `Beam.lanes`. Return them, and those of the last ones.

    An operation writes over its predecessor's end if no other needs that, to save cache.
    """
    machines, after = shop.machine.tolist(), np.split(shop.after, shop.after_start[1:-1])
    successors, uses = Counter(shop.after.tolist()), Counter(machines)
    free = {m: FIRST_FREE_ROW + i for i, m in enumerate(m for m in uses if uses[m] > 1)}
    records, unused = np.zeros(len(machines), OPERATION), FIRST_FREE_ROW + len(free)
    for k, machine in enumerate(machines):
        source = target = records[after[k][0]]["target"] if len(after[k]) else RELEASE
        if source == RELEASE or successors[after[k][0]] > 1:
            target, unused = unused, unused + 1
        turn = machine not in machines[:k], machine not in machines[k + 1 :]
        records[k] = machine, source, target, free.get(machine, 0), *turn
    return records, records["target"][[k not in successors for k in range(len(machines))]]


@kernel
def _round_changeovers(
    changeovers: Ints, starts: Ints, columns: Ints, factors: Floats, table: NDArray[np.uint8]
) -> None:
    for row in range(len(starts)):
        for order in range(len(columns)):
            short_loop()
            time = flat(changeovers, starts[row] + flat(columns, order))
            table[np.uint64(row), np.uint64(order)] = min(
                255, int(time * flat(factors, order) + 0.5)
            )


@kernel
def _rank_columns(by_order: NDArray[np.uint8], ranking: Ints, by_rank: NDArray[np.uint8]) -> None:
    for row in range(len(by_order)):
        source, target = by_order[row], by_rank[row]
        for rank in range(len(ranking)):
            target[np.uint64(rank)] = flat(source, flat(ranking, rank))
