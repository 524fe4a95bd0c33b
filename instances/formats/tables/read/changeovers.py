"""Tie each table of changeovers to the orders, and to the operations that have it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from shopbench.instances.errors import InputError, listing, log, suggestion
from shopbench.instances.formats.sheet import Sheet
from shopbench.instances.model.draft import OperationDraft, TableDraft
from shopbench.instances.notation.headings import bare_title
from shopbench.instances.notation.labels import Labels, key_of, unpadded
from shopbench.instances.notation.vocabulary import known

from ..mapping import SheetMap
from ..table import Column
from .changeover_list import read_list
from .matrix import read_matrix
from .operations import users_of
from .orders import Orders
from .series import Series

#: A row above a matrix may give its name, where that will not do as the name of a sheet.
NAME_ROW = "changeover table"


@dataclass
class Changeovers:
    #: A row for each order or family, then the initial changeovers. With one row alone, each order
    #: takes its time whatever ran before it.
    series: Series
    families: list[str] | None = None
    by: Column | None = None

    def draft(self) -> TableDraft:
        if self.series.values.ndim == 1:
            times = self.series.floats
            return TableDraft(np.where(np.eye(len(times), dtype=bool), 0, times), times)
        by = self.by.label if self.by and self.by.role != "family" else None
        return TableDraft(self.series.values[:-1], self.series.values[-1], self.families, by)


def corner_for(label: str) -> str:
    """What we write in the corner of a matrix that goes by this column."""
    return f"from {label} \\ to {label}"


def read_changeovers(
    sheets: Sequence[tuple[Sheet, SheetMap]], operations: Sequence[OperationDraft], orders: Orders
) -> dict[str, Changeovers]:
    """The tables by name. Each operation's `changeover` is set to one of those names."""
    tables: dict[str, Changeovers] = {}
    users: dict[str, list[OperationDraft]] = {}
    for sheet, spec in sheets:
        with sheet.reading():
            for machine, changeovers in _tables_on(sheet, spec, orders):
                own = _users([machine] if machine else spec.operations, operations)
                name = (
                    own[0].name
                    if machine and len(own) == 1
                    else machine or spec.name or sheet.title
                )
                if tables.setdefault(name, changeovers) is not changeovers:
                    raise InputError(f"duplicate changeover table {name!r}")
                users[name] = own
    _resolve(list(tables), operations)
    for name, own in users.items():
        for operation in own:
            if operation.changeover not in (None, name):
                raise InputError(
                    f"both {operation.changeover!r} and {name!r} are for {operation.name!r}"
                )
            operation.changeover = name
        if all(operation.changeover != name for operation in operations):
            log.warning(f"no operation uses the changeovers {name!r}")
    if used := [f"{op.changeover!r} on {op.name!r}" for op in operations if op.changeover]:
        log.info(f"changeovers (row = from, column = to): {listing(used, 8)}")
    for operation in operations:
        if series := orders.changeovers.get(operation.name):
            if operation.changeover or operation.name in tables:
                raise InputError(
                    f"{operation.name!r} has changeovers both in a matrix and in {series.what}; "
                    f'add them up in the matrix, or give --column "{series.what[1:-1]}=ignore"'
                )
            operation.changeover, tables[operation.name] = operation.name, Changeovers(series)
    return tables


def _users(names: Sequence[str], operations: Sequence[OperationDraft]) -> list[OperationDraft]:
    found = []
    for name in names:
        if not (own := [op for op in operations if op.name == name] or users_of(name, operations)):
            hint = suggestion(name, (operation.name for operation in operations))
            raise InputError(f"no operation or machine {name!r}{hint}")
        found += own
    return found


def _resolve(names: list[str], operations: Sequence[OperationDraft]) -> None:
    """The sheet of operations names their tables, perhaps loosely, or just says yes or no."""
    labels = Labels(names, key_of, bare_title)
    for operation in operations:
        if (stated := operation.changeover) is None:
            continue
        position = labels.find(stated)
        if position is None and key_of(stated) in known("yes"):
            position = 0 if len(names) == 1 else labels.find(operation.name)
        if position is None and key_of(stated) not in known("no"):
            raise InputError(
                f"operation {operation.name!r}: no sheet of changeovers named {stated!r}; "
                f"there are {listing(map(repr, names), 8) or 'none'}"
            )
        operation.changeover = None if position is None else names[position]


def _tables_on(sheet: Sheet, spec: SheetMap, orders: Orders) -> Iterator[tuple[str, Changeovers]]:
    """Each with the machine that a list gives it to, or with ""."""
    notation = replace(orders.notation, semicolons=sheet.semicolons, marks={*orders.notation.marks})
    by = orders.table.called(spec.by) if spec.by else None
    if by and by.role not in ("family", "attribute"):
        raise InputError(f"it goes by {by}, so that needs the role family or attribute")
    if spec.role == "changeovers":
        matrices = {"": read_matrix(sheet, spec, notation)}
    else:
        matrices = read_list(sheet, spec, notation, by.labels() if by else orders.names)
    for machine, (names, series) in matrices.items():
        if spec.initial in names:
            series.values[-1] = series.values[names.index(spec.initial)]
        labels = Labels(names, unpadded)
        if by:
            yield machine, Changeovers(series, _families(labels, by, orders), by)
        else:
            rows = _rows_of_orders(labels, orders)
            series.values = series.values[np.ix_([*rows, -1], rows)]
            _settle_diagonal(series, spec)
            yield machine, Changeovers(series)


def _rows_of_orders(labels: Labels, orders: Orders) -> list[int]:
    found = list(map(labels.find, orders.names))
    users, rows = Counter(found), []
    for name, row in zip(orders.names, found, strict=True):
        if row is None or users[row] > 1:
            hint = suggestion(name, labels.all)
            raise InputError(f"the matrix has no row for order {name!r}{hint}")
        rows.append(row)
    if others := [repr(label) for row, label in enumerate(labels.all) if row not in users]:
        log.info(f"ignored, as they are not among the orders: {listing(others)}")
    return rows


def _families(labels: Labels, by: Column, orders: Orders) -> list[str]:
    """The table's families. They and the orders' come to be spelt as in the first such table."""
    families, spellings = list(labels.all), orders.spellings.setdefault(by, [])
    for position, family in enumerate(by.labels()):
        if (row := labels.find(family)) is None:
            place = f"order {orders.names[position]!r} (cell {by.address(position)})"
            if not family:
                raise InputError(f"the matrix is by {by}, but {place} has none")
            hint = suggestion(family, families)
            raise InputError(f"the matrix has no row for the family {family!r} of {place}{hint}")
        if position == len(spellings):
            spellings.append(families[row])
        families[row] = spellings[position]
    return families


def _settle_diagonal(series: Series, spec: SheetMap) -> None:
    """An order never follows itself, so the diagonal of a matrix by order needs an explanation."""
    times, initial = series.values[:-1], series.values[-1]
    diagonal = times.diagonal().copy()
    if spec.diagonal == "kept" or not diagonal.any():
        return
    others = times[~np.eye(len(times), dtype=bool)]
    is_filler = len(set(diagonal)) == 1 and diagonal[0] > 3 * others.max(initial=0)
    if spec.diagonal == "first" and not initial.any():
        series.values[-1] = diagonal
        log.info("the diagonal is the changeover before the first order")
    elif spec.diagonal == "unused" or (not spec.diagonal and (is_filler or initial.any())):
        log.info("the diagonal is ignored, since no order follows itself")
    else:
        raise InputError(
            "the diagonal is filled, but no order follows itself; clear it, or write above the "
            "matrix 'diagonal: first changeover' or 'diagonal: unused'"
        )
    np.fill_diagonal(times, 0)
