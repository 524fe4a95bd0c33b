"""Match the labels of a matrix to the orders or to their families."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shopbench.instances.errors import InputError, listing, log, suggestion
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.draft import TableDraft
from shopbench.instances.notation.labels import Labels, unpadded, words_of

from ..orders.block import Column
from ..orders.table import Table
from ..orders.values import Orders
from ..series import Series
from .faults import settle_diagonal
from .grid import Grid
from .matrix import read_matrix


@dataclass
class Changeovers:
    #: A row for each order or family, then the initial changeovers.
    series: Series
    families: list[str] | None

    def draft(self) -> TableDraft:
        return TableDraft(self.series.values[:-1], self.series.values[-1], self.families)


@dataclass
class OwnChangeovers(Changeovers):
    """Its series has one time for each order, which it takes whatever ran before it."""

    def draft(self) -> TableDraft:
        times = self.series.floats
        return TableDraft(np.where(np.eye(len(times), dtype=bool), 0, times), times)


def matched(
    sheet: Sheet, grid: Grid, table: Table, orders: Orders, as_written: bool
) -> Changeovers:
    """A matrix by family may also settle the orders' families, and how they are spelt."""
    notation = orders.notation
    own = replace(notation, semicolons=sheet.semicolons, marks=set(notation.marks))
    names, series = read_matrix(sheet, grid, own)
    labels = Labels(names, unpadded)
    by_order = [labels.find(name) for name in orders.names]
    if None in by_order and not any(orders.families):
        _adopt_families(labels, table, orders)
    by_family = [labels.find(family or "") for family in orders.families]
    if _is_by_family(grid, labels, by_order, by_family):
        return Changeovers(series, _families(labels, by_family, table, orders))
    rows = _rows_of_orders(labels, by_order, orders)
    series = replace(series, values=series.values[np.ix_([*rows, -1], rows)])
    if not as_written:
        notes = (row for row in grid.rows if labels.find(row.text(grid.label_column)) is None)
        texts = [" ".join(row.texts()) for row in (*grid.titles, *notes)]
        settle_diagonal(series, [sheet.title, grid.corner, *texts, *grid.remarks])
    return Changeovers(series, None)


def _rows_of_orders(labels: Labels, found: list[int | None], orders: Orders) -> list[int]:
    users = Counter(found)
    rows = []
    for name, row in zip(orders.names, found, strict=True):
        if row is None or users[row] > 1:
            hint = suggestion(name, labels.all)
            raise InputError(f"the matrix has no row for order {name!r}{hint}")
        rows.append(row)
    if others := [repr(label) for row, label in enumerate(labels.all) if row not in users]:
        log.info(f"ignored, as they are not among the orders: {listing(others)}")
    return rows


def possible_families(table: Table) -> dict[Column, list[str | None]]:
    """The ignored columns, one of which may hold the families under a heading such as `Colour`."""
    return {
        column: [row.text(column.index) or None for row in table.rows]
        for column in table.columns.ignored
        if column.stated != "ignore"
    }


def _adopt_families(labels: Labels, table: Table, orders: Orders) -> None:
    """Take the one ignored column that fits the labels best for the families."""

    def fit(names: Sequence[str | None]) -> int:
        return sum(labels.find(name or "") is not None for name in names)

    columns = possible_families(table)
    best = max(map(fit, columns.values()), default=0)
    fitting = [column for column, names in columns.items() if fit(names) == best]
    if len(fitting) == 1 and best > max(len(orders.names) / 2, fit(orders.names)):
        orders.families = columns[fitting[0]]
        table.columns.roles["family"] = fitting[0]
        table.columns.ignored.remove(fitting[0])


def _is_by_family(
    grid: Grid, labels: Labels, by_order: list[int | None], by_family: list[int | None]
) -> bool:
    if None in by_order or None in by_family:
        return by_family.count(None) < by_order.count(None)
    corner = set(words_of(grid.corner))
    if said := corner & {"family", "families", "order", "orders", "job", "jobs"}:
        return bool(said & {"family", "families"})
    if by_order == by_family or len(set(by_family)) < len(labels.all) == len(by_order):
        return False
    raise InputError(
        f"{grid.header.place(grid.label_column)}: the labels fit both the orders and their "
        "families; write 'order' or 'family' in this corner"
    )


def _families(labels: Labels, rows: list[int | None], table: Table, orders: Orders) -> list[str]:
    """The table's families. They and the orders' come to be spelt as in the first such table."""
    families = list(labels.all)
    for position, row in enumerate(rows):
        family = orders.families[position]
        if row is None:
            place = f"order {orders.names[position]!r} (row {table.rows[position].number})"
            if family is None:
                raise InputError(f"the matrix is by family, but {place} has none")
            hint = suggestion(family, families)
            raise InputError(f"the matrix has no row for the family {family!r} of {place}{hint}")
        families[row] = orders.spellings.setdefault(position, families[row])
    orders.families = [orders.spellings[position] for position in range(len(rows))]
    return families
