"""Due dates and releases from the calendar."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.numbers import is_nothing, typed
from shopbench.instances.formats.sheet import Cell
from shopbench.instances.notation.dates import (
    DAY_ZERO,
    has_time_of_day,
    hours_from,
    moment_of,
    time_of_day,
)

from ..table import Column
from .series import Series

NEEDS_START = (
    "a calendar date needs --start, the moment when the plan begins, "
    'as in --start "2026-03-02 06:00"'
)
#: The numbers that may be dates: as in 20260302, and a spreadsheet's days of 2000 to 2050.
COMPACT_DATES, SERIAL_DATES = (2000_00_00, 2100_00_00), (36_526, 55_000)


@dataclass(frozen=True)
class Dating:
    """What turns dates into times."""

    start: datetime | None
    #: The time of a due date that has none, if anything says so.
    due_at: timedelta | None


def read_dates(
    column: Column, clock: Column | None, dating: Dating, day_first: bool | None
) -> Series:
    """In hours from the start. `clock` has the times of day, if they stand apart."""
    cells = list(map(_number_as_date, column.cells)) if column.unit == "date" else column.cells
    given = [position for position, cell in enumerate(cells) if not is_nothing(cell)]
    if dating.start is None:
        raise InputError(f"{column.place(min(given, default=0))}: {NEEDS_START}")
    day_first = {"day-first": True, "month-first": False}.get(column.unit or "", day_first)
    moments = {}
    for position in given:
        with located(column.place(position)):
            moments[position] = moment_of(cells[position], day_first)
    _check_not_swapped(column, moments)

    # Exports give every date a time, which is then midnight throughout.
    has_times = any(moment.hour or moment.minute for moment in moments.values())
    default = (dating.due_at if column.role == "due" else None) or timedelta(0)
    hours, is_any_bare = np.full(len(cells), math.nan), False
    for position, moment in moments.items():
        since = timedelta(0)
        if clock and not is_nothing(clock.cells[position]):
            with located(clock.place(position)):
                since = time_of_day(clock.cells[position])
            moment = moment.replace(hour=0, minute=0, second=0)
        elif not (has_times and has_time_of_day(cells[position])):
            since, is_any_bare = default, True
        with located(column.place(position)):
            hours[position] = hours_from(dating.start, moment) + since / timedelta(hours=1)

    log.info(f"{column} counts from {dating.start:%Y-%m-%d %H:%M}")
    bare = "{}: a date without a time is {:02}:{:02}".format(
        column, *divmod(default // timedelta(minutes=1), 60)
    )
    if is_any_bare and column.role == "due" and dating.due_at is None:
        log.warning(f"{bare}, when its day begins; for its end give --due-at 24:00")
    elif is_any_bare:
        log.info(bare)
    return Series(str(column), hours, "h")


def _number_as_date(cell: Cell) -> Cell:
    value = float(number.value) if (number := typed(cell)) else 0
    if COMPACT_DATES[0] < value < COMPACT_DATES[1]:
        return f"{value // 10_000:.0f}-{value // 100 % 100:02.0f}-{value % 100:02.0f}"
    if SERIAL_DATES[0] < value < SERIAL_DATES[1]:
        moment = DAY_ZERO + timedelta(seconds=round(value * 86_400))
        return moment if value % 1 else moment.date()
    return cell


def _check_not_swapped(column: Column, moments: dict[int, datetime]) -> None:
    """A spreadsheet that expects months first turns 05/03 into 3 May, and leaves 13/03 as text."""
    stored = {k: moment for k, moment in moments.items() if isinstance(column.cells[k], date)}
    texts = [moment for k, moment in moments.items() if k not in stored]
    if not texts or not stored or any(moment.day > 12 for moment in stored.values()):
        return
    middle = sum(moment.toordinal() for moment in texts) / len(texts)
    swapped = {k: one.replace(month=one.day, day=one.month) for k, one in stored.items()}
    gains = {
        k: abs(stored[k].toordinal() - middle) - abs(swapped[k].toordinal() - middle)
        for k in stored
    }
    if sum(gains.values()) > 0 and all(moment.day > 12 for moment in texts):
        at = max(gains, key=gains.__getitem__)
        raise InputError(
            f"{column.place(at)}: {stored[at]:%Y-%m-%d} may be {swapped[at]:%Y-%m-%d} with day and "
            "month swapped by the spreadsheet, which left the dates after the 12th as text; type "
            "them all as in 2026-03-02"
        )
