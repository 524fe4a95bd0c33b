"""Due dates and releases from the calendar."""

import math
from datetime import datetime

import numpy as np

from shopbench.instances.errors import InputError, located, log

from ..dates import DAY_ZERO, hours_from, is_date, moment_of
from ..numbers import is_clock, is_nothing
from ..series import Series
from .columns import Column
from .table import Table

_COMPACT_DATES = (2000_00_00, 2100_00_00)  # as in 20260302
_RECENT_SERIALS = (43_000, 50_000)  # the years 2017 to 2036 as a spreadsheet's days


def read_dates(
    column: Column, table: Table, start: datetime | None, day_first: bool | None
) -> Series:
    """In hours from `start`."""
    cells = column.cells(table.rows)
    if start is None:
        first = next(position for position, cell in enumerate(cells) if is_date(cell))
        raise InputError(
            f"{table.place(column, first)}: a calendar date needs --start, "
            "the moment when the plan begins, as in --start '2026-03-02 06:00'"
        )
    if column.heading.day_first is not None:
        day_first = column.heading.day_first
    hours = np.full(len(cells), math.nan)
    for position, cell in enumerate(cells):
        if not is_nothing(cell):
            with located(table.place(column, position)):
                hours[position] = hours_from(start, moment_of(cell, day_first))
    log.info(f"{column} counts from {start:%Y-%m-%d %H:%M}, round the clock; a bare date is 00:00")
    return Series(str(column), hours, "h")


def check_not_calendar(
    column: Column, series: Series, table: Table, start: datetime | None
) -> None:
    """Numbers that stand for a date or a time of day must not pass for a span of time."""
    given = np.flatnonzero(series.floats > 0)
    if not given.size:
        return
    place, values = table.place(column, int(given[0])), series.floats[given]

    def lie_within(low: int, high: int) -> bool:
        return bool(low < values.min() and values.max() < high)

    if start is None:
        if not series.unit and (lie_within(*_COMPACT_DATES) or lie_within(*_RECENT_SERIALS)):
            log.warning(f"{place}: read as a number; if it is a date, write it as 2026-03-02")
        return
    today = (start.replace(tzinfo=None) - DAY_ZERO).days
    if lie_within(*_COMPACT_DATES) or lie_within(today - 400, today + 2000):
        raise InputError(
            f"{place}: {values[0]:.10g} could be a number for a date; "
            "write dates as 2026-03-02, or leave out --start"
        )
    if (start.hour or start.minute) and any(map(is_clock, column.cells(table.rows))):
        raise InputError(f"{place}: a time of day, or hours from --start? Add the date to it")
