"""Find the sheets of changeovers, and match their labels to the orders or to their families."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...draft import OperationDraft, TableDraft
from ...errors import InputError, listing, log, suggestion
from .grid import Labels, Sheet, key_of, words_of
from .linking import bare_title, is_named_for_changeovers, link, users_of
from .matrices import read_matrix
from .numbers import Series
from .orders import Orders
from .pairs import Grid, grid_of, unpadded
from .table import Table

#: A row above a matrix may give its name, where that will not do as the name of a sheet.
NAME_ROW = "changeover table"


@dataclass
class Changeovers:
    #: A row for each order or family, then the initial changeovers.
    series: Series
    families: list[str] | None

    def draft(self) -> TableDraft:
        return TableDraft(self.series.values[:-1], self.series.values[-1], self.families)


def read_changeovers(
    sheets: Sequence[Sheet],
    operations: Sequence[OperationDraft],
    table: Table,
    orders: Orders,
    is_stated: bool,
) -> dict[str, Changeovers]:
    """`is_stated`: the operations say which tables they have, even if that is none."""
    titles = Labels((sheet.title for sheet in sheets), key_of, bare_title)
    wanted = {titles.find(op.changeover) for op in operations if op.changeover}
    tables: dict[str, Changeovers] = {}
    ignored = []
    for position, sheet in enumerate(sheets):
        named = is_named_for_changeovers(sheet.title) or bool(users_of(sheet.title, operations))
        grid = None
        with sheet.reading():
            if position in wanted or not sheet.hidden or (named and not is_stated):
                grid = _grid(sheet, position in wanted, named, table, orders)
            if grid:
                name = _name(sheet, grid, () if is_stated else operations)
                if name in tables:
                    raise InputError(f"duplicate changeover table {name!r}")
                tables[name] = _changeovers(sheet, grid, table, orders)
        if not grid:
            ignored.append(repr(sheet.title) + " (hidden)" * sheet.hidden)
        elif sheet.hidden:
            log.warning(f"sheet {sheet.title!r} is hidden, but read like the rest")
    if ignored:
        log.info(f"ignored sheets: {listing(ignored, 8)}")
    link(list(tables), operations, may_infer=not is_stated)
    return tables


def _grid(sheet: Sheet, wanted: bool, named: bool, table: Table, orders: Orders) -> Grid | None:
    """The sheet's matrix, or None if it is about something else."""
    required = wanted or is_named_for_changeovers(sheet.title)
    try:
        grid = grid_of(sheet)
    except InputError:
        if required or named:
            raise
        return None
    if grid is None:
        if wanted or (required and sum(len(row.texts()) > 1 for row in sheet.top) > 1):
            raise InputError("expected a matrix with the same orders or families down and across")
        return None
    if required or named or "from" in words_of(grid.corner):
        return grid
    labels = Labels(grid.across().values(), unpadded)
    choices: list[Sequence[str | None]] = [
        orders.names,
        orders.families,
        *_other_columns(table).values(),
    ]
    found = max(len({labels.find(name or "") for name in names} - {None}) for names in choices)
    return grid if found > max(1, len(labels.all) / 2) else None


def _name(sheet: Sheet, grid: Grid, unlinked: Sequence[OperationDraft]) -> str:
    """The sheet's title, unless a row above states a name or the corner names an operation."""
    if users_of(grid.corner, unlinked) and not users_of(sheet.title, unlinked):
        return grid.corner
    stated = (row.texts() for row in grid.titles)
    return next((texts[-1] for texts in stated if texts[:-1] == [NAME_ROW]), sheet.title)


def _other_columns(table: Table) -> dict[str, list[str | None]]:
    """The ignored columns, one of which may hold the families under a heading such as `Colour`."""
    return {
        str(column): [row.text(column.index) or None for row in table.rows]
        for column in table.columns.ignored
    }


def _changeovers(sheet: Sheet, grid: Grid, table: Table, orders: Orders) -> Changeovers:
    notation = orders.notation
    own = replace(notation, semicolons=sheet.semicolons, marks=set(notation.marks))
    matrix = read_matrix(sheet, grid, own)
    labels = Labels(matrix.labels, unpadded)
    by_order = [labels.find(name) for name in orders.names]
    if None in by_order and not any(orders.families):
        _adopt_families(labels, table, orders)
    by_family = [labels.find(family or "") for family in orders.families]
    if _is_by_family(grid, labels, by_order, by_family):
        return Changeovers(matrix.values, _families(labels, by_family, table, orders))
    rows = [row for row in by_order if row is not None]
    if len(set(rows)) < len(by_order):
        name = next(
            n for n, k in zip(orders.names, by_order, strict=True) if k is None or rows.count(k) > 1
        )
        raise InputError(f"the matrix has no row for order {name!r}{suggestion(name, labels.all)}")
    if len(rows) < len(labels.all):
        others = (repr(labels.all[row]) for row in sorted(set(range(len(labels.all))) - set(rows)))
        log.info(f"ignored, as they are not among the orders: {listing(others)}")
    matrix.values.values = matrix.values.values[np.ix_([*rows, -1], rows)]
    return Changeovers(matrix.values, None)


def _adopt_families(labels: Labels, table: Table, orders: Orders) -> None:
    def fit(names: list[str | None]) -> int:
        return sum(labels.find(name or "") is not None for name in names)

    columns = _other_columns(table)
    best = max(map(fit, columns.values()), default=0)
    fitting = [heading for heading, names in columns.items() if fit(names) == best]
    if len(fitting) == 1 and best > max(len(orders.names) / 2, fit(list(orders.names))):
        orders.families = columns[fitting[0]]
        table.columns.roles["family"] = next(c for c in table.columns.ignored if str(c) in fitting)
        table.columns.ignored.remove(table.columns.roles["family"])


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
