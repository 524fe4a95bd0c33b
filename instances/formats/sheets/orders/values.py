"""Read the values in the table of orders."""

import functools
from dataclasses import dataclass, field
from datetime import datetime

from shopbench.instances.draft import OrderDraft, clamp_overdue
from shopbench.instances.errors import InputError

from ..dates import day_comes_first, is_date
from ..labels import key_of
from ..series import Notation, Series
from ..sheet import Row, Sheet
from ..vocabulary import OPERATION_COLUMNS
from . import notes
from .columns import Column
from .moments import check_not_calendar, read_dates
from .table import Table


@dataclass
class Orders:
    names: list[str]
    families: list[str | None]
    times: list[Series]
    #: The due dates, releases and weights that are given.
    by_role: dict[str, Series]
    #: The roles that came from the calendar, in hours from the start.
    dated: list[str]
    notation: Notation
    #: By position, each order's family as the first matrix by family spells it.
    spellings: dict[int, str] = field(default_factory=dict)

    def drafts(self) -> list[OrderDraft]:
        times = zip(*(series.listed() for series in self.times), strict=True)
        drafts = [
            OrderDraft(name, row, family=family)
            for name, row, family in zip(self.names, times, self.families, strict=True)
        ]
        for role, series in self.by_role.items():
            for draft, value in zip(drafts, series.listed(), strict=True):
                if value is not None:
                    # What was released before the start is there at the start.
                    setattr(draft, role, max(value, 0) if role == "release" else value)
        clamp_overdue(drafts)
        return drafts


def read_orders(sheet: Sheet, table: Table, start: datetime | None, unit: str | None) -> Orders:
    """`unit` is the one that the plan states for all its times, if any."""
    roles, rows = table.columns.roles, table.rows
    given = {role: column for role, column in roles.items() if role not in ("order", "family")}
    notation = _notation(sheet, rows, [*given.values(), *table.columns.operations], unit)
    moments = [role for role in given if role != "weight"]
    dated = [role for role in moments if any(map(is_date, given[role].cells(rows)))]
    day_first = day_comes_first(cell for role in dated for cell in given[role].cells(rows))
    by_role = {
        role: read_dates(column, table, start, day_first)
        if role in dated
        else _numbers(column, table, notation)
        for role, column in given.items()
    }
    times = [_numbers(column, table, notation) for column in table.columns.operations]
    for role in moments:
        if role not in dated:
            check_not_calendar(given[role], by_role[role], table, start)
    if "weight" in by_role and by_role["weight"].unit:
        raise InputError(f"{given['weight']} holds times, not weights")
    names = _names(table)
    notes.warn_of_gaps(table, times, by_role)
    notes.warn_of_hidden(sheet, table)
    notes.warn_of_ignored(table)
    notes.warn_of_doubtful_operations(table, times)
    return Orders(names, _families(table), times, by_role, dated, notation)


def _notation(sheet: Sheet, rows: list[Row], columns: list[Column], unit: str | None) -> Notation:
    stated = {unit} if unit else {column.heading.unit for column in columns} - {None}
    notation = Notation(sheet.semicolons, stated.pop() if len(stated) == 1 else None)
    for column in columns:
        notation.learn(set(column.cells(rows)))
    return notation


def _families(table: Table) -> list[str | None]:
    column = table.columns.roles.get("family")
    return [(row.label(column.index) or None) if column else None for row in table.rows]


def _names(table: Table) -> list[str]:
    column = table.columns.roles["order"]
    seen: dict[str, int] = {}
    for row in table.rows:
        name = row.label(column.index)
        if name in seen:
            raise InputError(
                f"{column.place(row)}: duplicate name {name!r}, also in row {seen[name]}"
                + _advice_on_duplicates(table)
            )
        seen[name] = row.number
    return list(seen)


def _advice_on_duplicates(table: Table) -> str:
    """Exports of a routing have a row for each operation of each order."""
    headings = OPERATION_COLUMNS["operation"] | OPERATION_COLUMNS["machine"]
    for column in (*table.columns.ignored, *table.columns.operations):
        if key_of(column.heading.text) in headings:
            return f"; pivot the table to a row for each order and a column for each {column}"
    return ""


def _numbers(column: Column, table: Table, notation: Notation) -> Series:
    place = functools.partial(table.place, column)
    return notation.series(str(column), column.cells(table.rows), column.heading.unit, place)
