"""Read the values in the table of orders."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from ...errors import InputError, located, log
from . import notes
from .columns import Column
from .dates import day_comes_first, hours_from, is_date, moment_of
from .grid import Sheet, key_of
from .numbers import Notation, Series, is_clock, is_nothing
from .table import Table
from .vocabulary import OPERATION_COLUMNS

_SERIAL_ORIGIN = datetime(1899, 12, 30)  # day 0 of spreadsheets


@dataclass
class Orders:
    names: list[str]
    families: list[str | None]
    times: list[Series]
    #: The due dates, releases and weights that are given.
    values: dict[str, Series]
    #: Those of `values` that came from the calendar, in hours from the start.
    dated: list[str]
    notation: Notation
    #: By position, each order's family as the first matrix by family spells it.
    spellings: dict[int, str] = field(default_factory=dict)


def read_orders(sheet: Sheet, table: Table, start: datetime | None, unit: str | None) -> Orders:
    """`unit` is the one that the plan states for all its times, if any."""
    roles, rows = table.columns.roles, table.rows
    given = {role: column for role, column in roles.items() if role not in ("order", "family")}
    stated = {column.heading.unit for column in (*given.values(), *table.columns.operations)}
    usual = [unit] if unit else list(filter(None, stated))
    notation = Notation(sheet.semicolons, usual[0] if len(usual) == 1 else None)
    for column in (*given.values(), *table.columns.operations):
        notation.learn(set(column.cells(rows)))
    dated = [r for r in given if r != "weight" and any(map(is_date, given[r].cells(rows)))]
    day_first = day_comes_first(cell for role in dated for cell in given[role].cells(rows))
    values = {
        role: _dates(column, table, start, day_first)
        if role in dated
        else _numbers(column, table, notation)
        for role, column in given.items()
    }
    times = [_numbers(column, table, notation) for column in table.columns.operations]
    for role in given.keys() - {"weight", *dated}:
        _check_not_calendar(given[role], values[role], table, start)
    if "weight" in values and values["weight"].unit:
        raise InputError(f"{given['weight']} holds times, not weights")
    family = roles.get("family")
    families = [(row.label(family.index) or None) if family else None for row in rows]
    names = _names(table)
    _check_no_matrix_beside(table, names)
    notes.on_gaps(table, times, values)
    notes.on_hidden(sheet, table)
    notes.on_doubts(table, times)
    return Orders(names, families, times, values, dated, notation)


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


def _place(column: Column, table: Table) -> Callable[[int], str]:
    def place(position: int) -> str:
        row = table.rows[position]
        name = row.text(table.columns.roles["order"].index)
        return f"{row.place(column.index)} (row {row.number}, order {name!r}, {column})"

    return place


def _numbers(column: Column, table: Table, notation: Notation) -> Series:
    place = _place(column, table)
    return notation.series(str(column), column.cells(table.rows), column.heading.unit, place)


def _dates(column: Column, table: Table, start: datetime | None, day_first: bool | None) -> Series:
    place, cells = _place(column, table), column.cells(table.rows)
    if start is None:
        first = next(position for position, cell in enumerate(cells) if is_date(cell))
        raise InputError(
            f"{place(first)}: a calendar date needs --start, the moment when the plan begins, "
            "as in --start '2026-03-02 06:00'"
        )
    if column.heading.day_first is not None:
        day_first = column.heading.day_first
    hours = np.full(len(cells), math.nan)
    for position, cell in enumerate(cells):
        if not is_nothing(cell):
            with located(place(position)):
                hours[position] = hours_from(start, moment_of(cell, day_first))
    log.info(f"{column} counts from {start:%Y-%m-%d %H:%M}, round the clock; a bare date is 00:00")
    return Series(str(column), hours, "h")


def _check_not_calendar(
    column: Column, series: Series, table: Table, start: datetime | None
) -> None:
    """Numbers that stand for a date or a time of day must not pass for a span of time."""
    values = series.values.astype(float)
    given = np.flatnonzero(values > 0)
    if not given.size:
        return
    place = _place(column, table)(int(given[0]))
    least, most = values[given].min(), values[given].max()
    is_compact = least > 2000_00_00 and most < 2100_00_00  # as in 20260302
    if start is None:
        if not series.unit and (is_compact or (least > 43_000 and most < 50_000)):
            log.warning(f"{place}: read as a number; if it is a date, write it as 2026-03-02")
        return
    today = (start.replace(tzinfo=None) - _SERIAL_ORIGIN).days
    if is_compact or (least > today - 400 and most < today + 2000):
        raise InputError(
            f"{place}: {values[given[0]]:.10g} could be a number for a date; "
            "write dates as 2026-03-02, or leave out --start"
        )
    if (start.hour or start.minute) and any(map(is_clock, column.cells(table.rows))):
        raise InputError(f"{place}: a time of day, or hours from --start? Add the date to it")


def _check_no_matrix_beside(table: Table, names: list[str]) -> None:
    headings = {column.heading.text for column in table.columns.operations}
    for column in table.columns.ignored if len(names) > 1 and headings >= set(names) else ():
        if {row.text(column.index) for row in table.rows} == set(names):
            raise InputError(f"{column} starts a matrix; give it a sheet or a file of its own")
