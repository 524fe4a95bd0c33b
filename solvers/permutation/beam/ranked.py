"""Lay a shop out by rank, for the beam's estimates."""

import math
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
from .nodes import ABSENT, FIRST_FREE_ROW, LONGEST, OPERATION, RELEASE, Ranked
from .view import View

_TICKS = 256  # in the usual changeover and operation
_LONGEST_CHANGEOVER = 16  # times the usual changeover and operation; longer ones count as that


class Layout:
    """Makes a `Ranked` for each ranking, and keeps what they have in common."""

    def __init__(self, view: View) -> None:
        self._view, shop = view, view.shop
        count = len(shop.due)
        self._padding = np.zeros(-count % WIDTH, np.int64)
        self._operations, self._sinks = _rows_of_lanes(shop)
        self._stretch, units = view.stretch[shop.machine], view.units[shop.machine]
        self._operations["part"] = (units > 0) / np.maximum(units, 1)
        self._entry = int(shop.machine[np.argmax(units > 0)])
        self._usual = mean_changeovers(shop) + int(total_work(shop).sum()) / shop.times.size
        times, usual = (
            shop.times * self._stretch,
            math.fsum(self._usual * self._stretch) / len(units),
        )
        tick = max(usual / _TICKS, times.max() / LONGEST)
        self._ticks = 1 / tick if tick > 0 else 1.0
        in_ticks = np.where(shop.times == SKIP, ABSENT, np.rint(times * self._ticks))
        self._times = in_ticks.T.astype(np.int16)
        self._row = np.zeros(shop.row.shape, np.int32)
        self._tables: list[tuple[int, Ints, NDArray[np.bool_]]] = []  # operation, rows and who pays
        self._table_of = np.zeros(len(shop.machine), np.int64)
        visited, rows = np.zeros((shop.machines, count), np.bool_), 0
        numbers: dict[bytes, int] = {}
        for k, machine in enumerate(shop.machine.tolist()):
            pays = ~visited[machine]  # the others stay on their machine
            visited[machine] |= shop.times[:, k] != SKIP
            table = shop.row[:, k].tobytes() + pays.tobytes() + self._stretch[k].tobytes()
            number = numbers.setdefault(table, len(numbers))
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
        by_order, by_rank = self._bytes
        _rank_columns(by_order, padded, by_rank)
        times = aligned(len(shop.machine), len(padded), np.int16)
        times[:] = self._times[:, padded]
        return Ranked(
            ranking.copy(),
            self._ticks,
            times,
            self._view.working(shop.release[padded]).astype(np.float32),
            shop.due[padded].astype(np.float32),
            shop.weight[padded].astype(np.float32) * (not shop.takes_maximum),
            by_rank,
            self._row,
            self._operations,
            self._sinks,
            self._key,
            self._view.main,
            self._entry,
            bool(shop.release.any()),
        )

    @cached_property
    def _bytes(self) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        """The changeovers by order, and room for them by rank. It sets each operation's step."""
        shop, first = self._view.shop, 0
        by_order = np.empty((self.changeover_count // len(shop.due), len(shop.due)), np.uint8)
        for number, (k, starts, pays) in enumerate(self._tables):
            columns = shop.column[:, k].copy()
            longest = shop.changeovers[starts[0] : starts[-1] + columns.max() + 1].max()
            ticks = self._ticks * self._stretch[k]
            longest = min(longest, _LONGEST_CHANGEOVER * self._usual[k]) * ticks
            step = max(1, math.ceil(min(longest, LONGEST) / 255))
            self._operations["step"][self._table_of == number] = step
            table, first = by_order[first : first + len(starts)], first + len(starts)
            _round_changeovers(shop.changeovers, starts, columns, pays * (ticks / step), table)
        return by_order, aligned(first, len(shop.due) + len(self._padding), np.uint8)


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
        records[k] = machine, source, target, free.get(machine, 0), *turn, len(after[k]) > 1, 1, 1.0
    return records, records["target"][[k not in successors for k in range(len(machines))]]


@kernel
def _round_changeovers(
    changeovers: Ints, starts: Ints, columns: Ints, factors: Floats, table: NDArray[np.uint8]
) -> None:
    for row in range(len(starts)):
        for order in range(len(columns)):
            short_loop()
            time = flat(changeovers, starts[row] + flat(columns, order))
            table[np.uint64(row), np.uint64(order)] = int(
                min(255.0, time * flat(factors, order) + 0.5)
            )


@kernel
def _rank_columns(by_order: NDArray[np.uint8], ranking: Ints, by_rank: NDArray[np.uint8]) -> None:
    for row in range(len(by_order)):
        source, target = by_order[row], by_rank[row]
        for rank in range(len(ranking)):
            target[np.uint64(rank)] = flat(source, flat(ranking, rank))
