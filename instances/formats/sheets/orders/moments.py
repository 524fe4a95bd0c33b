"""Due dates and releases from the calendar."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.notation.dates import (
    DAY_ZERO,
    has_time_of_day,
    hours_from,
    is_date,
    moment_of,
    time_of_day,
)
from shopbench.instances.notation.labels import keys, words_of
from shopbench.instances.notation.time_units import unit_named

from ..numbers import is_clock, is_nothing
from ..series import Series
from .block import Column
from .table import Table

NEEDS_START = (
    "a calendar date needs --start, the moment when the plan begins, "
    "as in --start '2026-03-02 06:00'"
)
_WORKING_TIME = keys("working, business, workdays, shift, shifts, arbeitstage, werktage")
_COMPACT_DATES = (2000_00_00, 2100_00_00)  # as in 20260302
_RECENT_SERIALS = (43_000, 50_000)  # the years 2017 to 2036 as a spreadsheet's days


@dataclass(frozen=True)
class Dating:
    """What turns dates into times."""

    start: datetime | None
    #: The time of a due date that has none, if anything says so.
    due_at: timedelta | None


def read_dates(role: str, table: Table, dating: Dating, day_first: bool | None) -> Series:
    """In hours from the start."""
    column, clock = table.columns.roles[role], table.columns.roles.get(f"{role}-time")
    cells = column.cells(table.rows)
    if dating.start is None:
        first = next(position for position, cell in enumerate(cells) if is_date(cell))
        raise InputError(f"{table.place(column, first)}: {NEEDS_START}")
    if column.heading.day_first is not None:
        day_first = column.heading.day_first
    moments = {}
    for position, cell in enumerate(cells):
        if not is_nothing(cell):
            with located(table.place(column, position)):
                moments[position] = moment_of(cell, day_first)
    _check_not_swapped(column, table, moments)
    # Exports give every date a time, which is then midnight throughout.
    has_times = any(moment.hour or moment.minute for moment in moments.values())
    default = (dating.due_at if role == "due" else None) or timedelta(0)
    hours, is_any_bare = np.full(len(cells), math.nan), False
    for position, moment in moments.items():
        since = timedelta(0)
        if clock and not is_nothing(stated := table.rows[position].at(clock.index)):
            with located(table.place(clock, position)):
                moment, since = moment.replace(hour=0, minute=0, second=0), time_of_day(stated)
        elif not (has_times and has_time_of_day(cells[position])):
            since, is_any_bare = default, True
        with located(table.place(column, position)):
            hours[position] = hours_from(dating.start, moment) + since / timedelta(hours=1)
    bare = f"; a date without a time is {_clock_text(default)}" * is_any_bare
    if is_any_bare and role == "due" and dating.due_at is None:
        log.warning(f"{column}{bare}, when its day begins; for its end give --due-at 24:00")
        bare = ""
    log.info(f"{column} counts from {dating.start:%Y-%m-%d %H:%M}{bare}")
    return Series(str(column), hours, "h")


def _clock_text(since: timedelta) -> str:
    return "{:02}:{:02}".format(*divmod(since // timedelta(minutes=1), 60))


def _check_not_swapped(column: Column, table: Table, moments: dict[int, datetime]) -> None:
    """A spreadsheet that expects months first turns 05/03 into 3 May, and leaves 13/03 as text."""
    cells = column.cells(table.rows)
    stored = {k: moment for k, moment in moments.items() if isinstance(cells[k], date)}
    typed = [moment.toordinal() for k, moment in moments.items() if k not in stored]
    if not typed or not stored or any(moment.day > 12 for moment in stored.values()):
        return
    middle = sum(typed) / len(typed)
    swapped = {
        k: moment.replace(month=moment.day, day=moment.month) for k, moment in stored.items()
    }
    gains = {
        k: abs(stored[k].toordinal() - middle) - abs(swapped[k].toordinal() - middle)
        for k in stored
    }
    if sum(gains.values()) > 0 and all(moments[k].day > 12 for k in moments if k not in stored):
        at = max(gains, key=gains.__getitem__)
        raise InputError(
            f"{table.place(column, at)}: {stored[at]:%Y-%m-%d} may be {swapped[at]:%Y-%m-%d} with "
            "day and month swapped by the spreadsheet, which left the dates after the 12th as "
            "text; type them all as in 2026-03-02"
        )


def period_of(column: Column) -> str | None:
    """`Due day` counts days and `Due week` weeks, though neither gives that as a unit."""
    words = words_of(column.heading.text)
    words += tuple(end for end in ("tag", "woche") if "".join(words).endswith(end))
    return next((unit for word in words if len(word) > 2 and (unit := unit_named(word))), None)


def _check_counts_from_start(
    column: Column, period: str, place: str, least: float, start: datetime | None
) -> None:
    word = "day" if period == "d" else "week"
    today = 0 if start is None else start.day if period == "d" else start.isocalendar().week
    if least > (2000 if period == "d" else 8) or 1 < today <= least + 1:
        raise InputError(
            f"{place}: is this a {word} of the calendar? Then write dates; if it counts {word}s "
            f"from the start, give {column.flag(f'{column.role}:{period}')}"
        )
    log.warning(f"{column} counts whole {word}s from the start, so 1 is the end of the first")


def check_not_calendar(
    column: Column, series: Series, table: Table, start: datetime | None
) -> None:
    """Numbers that stand for a date, a week or a time of day must not pass for a span of time."""
    given = np.flatnonzero(series.floats > 0)
    if not given.size:
        return
    place, values = table.place(column, int(given[0])), series.floats[given]

    def lie_within(low: int, high: int) -> bool:
        return bool(low < values.min() and values.max() < high)

    if not column.heading.unit and _WORKING_TIME.intersection(words_of(column.heading.text)):
        raise InputError(
            f"{column} counts working time, but due dates go by the clock; write them as dates, "
            f"or give the unit, as in {column.flag(f'{column.role}:d')}"
        )
    if not column.heading.unit and (period := period_of(column)) and period in ("d", "wk"):
        _check_counts_from_start(column, period, place, float(values.min()), start)
    if start is None:
        if not series.unit and (lie_within(*_COMPACT_DATES) or lie_within(*_RECENT_SERIALS)):
            log.warning(f"{place}: read as a number; if it is a date, write it as 2026-03-02")
        return
    today = (start.replace(tzinfo=None) - DAY_ZERO).days
    is_like_dates = lie_within(*_COMPACT_DATES) or lie_within(today - 400, today + 2000)
    if is_like_dates and not column.heading.unit:
        raise InputError(
            f"{place}: {values[0]:.10g} could be a number for a date; "
            "write dates as 2026-03-02, or add a unit to the heading, as in (min)"
        )
    if (start.hour or start.minute) and any(map(is_clock, column.cells(table.rows))):
        raise InputError(f"{place}: a time of day, or hours from --start? Add the date to it")
