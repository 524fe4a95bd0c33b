"""The sheets of periods: closures, such as holidays and maintenance, and overtime."""

from datetime import datetime, timedelta

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.numbers import typed
from shopbench.instances.formats.sheet import Row
from shopbench.instances.notation.dates import (
    day_comes_first,
    has_time_of_day,
    is_date,
    is_time_of_day,
    moment_of,
    time_of_day,
)
from shopbench.instances.notation.time_units import SECONDS

from ..table import Table
from .listing import Listing
from .plant import Plant
from .series import Series

_DAY = timedelta(days=1)


def read_periods(table: Table, plant: Plant) -> None:
    found = Listing(table)
    if found.rows and not found.columns.keys() & {"date", "from", "from-time"}:
        raise InputError("expected the headings 'from' and 'to', or 'date', and perhaps 'machine'")
    day_first = day_comes_first(cell for row in found.rows for cell in row.cells)
    for row in found.rows:
        if any(found.cell(row, role) != "" for role in found.columns):
            stretch = _stretch(found, row, plant, day_first)
            for place in plant.places_in(found, row):
                plant.facts[place].periods[table.spec.role].append(stretch)


def _stretch(
    found: Listing, row: Row, plant: Plant, day_first: bool | None
) -> tuple[Series, Series]:
    """A date without a time of day stands for that whole day."""
    first = found.cell(row, "from")
    if typed(first) and not is_time_of_day(first) and "date" not in found.columns:
        if found.cell(row, "to") == "":
            raise InputError(f"{found.place(row, 'to')}: say when it ends")
        begins, ends = (plant.time(found, row, role, day_first) for role in ("from", "to"))
        if begins.unit == ends.unit and ends.values.item() < begins.values.item():
            raise InputError(f"{found.place(row, 'to')}: it ends before it begins")
        return begins, ends
    day, clock = _edge(found, row, "from", day_first)
    last, until = _edge(found, row, "to", day_first)
    if day is None:
        raise InputError(f"{found.place(row, 'from')}: expected a date, as in 2026-03-02 14:00")
    if found.table.spec.role == "overtime" and clock is None:
        log.warning(f"{row} has no hours, so the work goes on around the clock")
    begin = clock or timedelta(0)
    if last is None and until is None:
        end = begin + _duration(found, row, is_whole_day=clock is None)
    elif last is None and until is not None:
        end = until if until > begin else until + _DAY
    else:
        end = (last or day).date() - day.date() + (_DAY if until is None else until)
    with located(found.place(row, "to" if "to" in found.columns else "date")):
        if end <= begin:
            raise InputError("it ends before it begins")
        return plant.dated(day, begin), plant.dated(day, end)


def _edge(
    found: Listing, row: Row, role: str, day_first: bool | None
) -> tuple[datetime | None, timedelta | None]:
    """Its day and its time of day, as far as they are given, in one cell or in several."""
    day, clock = None, None
    for source in ("date", role, "from-time") if role == "from" else (role, "to-time"):
        if (cell := found.cell(row, source)) == "":
            continue
        with located(found.place(row, source)):
            is_clock = is_time_of_day(cell) or (source != "date" and "date" in found.columns)
            if is_date(cell) or not (is_clock or source.endswith("time")):
                moment = moment_of(cell, day_first)
                day = moment.replace(hour=0, minute=0, second=0, microsecond=0)
                is_timed = has_time_of_day(cell) and (source != "date" or moment != day)
                clock = moment - day if is_timed else None
            else:
                clock = time_of_day(cell)
    return day, clock


def _duration(found: Listing, row: Row, is_whole_day: bool) -> timedelta:
    if (cell := found.cell(row, "duration")) == "":
        if is_whole_day:
            return _DAY
        raise InputError(f"{found.place(row, 'to')}: say when it ends")
    number, place = typed(cell), found.place(row, "duration")
    if (
        not number
        or not (unit := number.unit or found.unit("duration"))
        or unit not in SECONDS
        or not 0 < number.value < 1e6
    ):
        raise InputError(f"{place}: expected a duration with its unit, as in 4 h")
    if is_whole_day and unit not in ("d", "wk"):
        raise InputError(f"{place}: say at what time of day it begins")
    return timedelta(seconds=float(number.value) * SECONDS[unit])
