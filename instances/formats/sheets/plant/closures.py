"""The sheets of closures: holidays, maintenance and breakdowns."""

from datetime import datetime, timedelta

from shopbench.instances.errors import InputError, located
from shopbench.instances.formats.sheet import Row, Sheet
from shopbench.instances.notation.dates import (
    day_comes_first,
    has_time_of_day,
    is_date,
    is_time_of_day,
    moment_of,
    time_of_day,
)
from shopbench.instances.notation.labels import keys
from shopbench.instances.notation.time_units import SECONDS

from ..listing import Listing, listing_of
from ..numbers import typed
from ..series import Series
from .facts import MACHINE, Facts
from .shifts import BEGINNINGS, ENDS

_HEADINGS = {
    "machine": MACHINE,
    "date": keys("date, dates, day, on, datum, tag, jour, fecha, día, ngày"),
    "from": BEGINNINGS
    | keys("start date, from date, date from, first day, closed from, down from"),
    "to": ENDS | keys("end date, to date, date to, last day, through, closed until, down until"),
    "from time": keys("start time, from time, time from"),
    "to time": keys("end time, to time, time to"),
    "duration": keys("duration, hours, dauer, durée, duración"),
    "name": keys("name, holiday, occasion, feiertag, event, what"),
}
_DAY = timedelta(days=1)


def read_closures(sheet: Sheet, facts: Facts) -> None:
    found = listing_of(sheet, _HEADINGS)
    if not found.columns.keys() & {"date", "from", "from time"}:  # a plain list of days
        found = _by_content(found)
    day_first = day_comes_first(cell for row in found.rows for cell in row.cells)
    for row in found.rows:
        if any(found.cell(row, role) != "" for role in _HEADINGS if role != "name"):
            stretch = _stretch(found, row, facts, day_first)
            for name in facts.machines_in(found, row):
                facts.closed[name].append(stretch)


def _by_content(found: Listing) -> Listing:
    rows = [row for row in found.rows if any(map(is_date, row.cells))]
    dated = sorted({k for row in rows for k, cell in enumerate(row.cells) if is_date(cell)})
    if len(dated) > 2 or (not dated and len(found.rows) > 1):
        raise InputError("expected the headings 'from' and 'to', or 'date', and perhaps 'machine'")
    columns = {role: k for role, k in found.columns.items() if k not in dated}
    below = [row for row in found.rows if rows and row.number >= rows[0].number]
    return Listing(found.header, columns | dict(zip(("from", "to"), dated, strict=False)), below)


def _stretch(
    found: Listing, row: Row, facts: Facts, day_first: bool | None
) -> tuple[Series, Series]:
    """A date without a time of day stands for that whole day."""
    first = found.cell(row, "from")
    if typed(first) and not is_time_of_day(first) and "date" not in found.columns:
        if found.cell(row, "to") == "":
            raise InputError(f"{found.place(row, 'to')}: say when it ends")
        begins, ends = (facts.time(found, row, role, day_first) for role in ("from", "to"))
        if begins.unit == ends.unit and ends.values.item() < begins.values.item():
            raise InputError(f"{found.place(row, 'to')}: it ends before it begins")
        return begins, ends
    day, clock = _edge(found, row, "from", day_first)
    last, until = _edge(found, row, "to", day_first)
    if day is None:
        raise InputError(f"{found.place(row, 'from')}: expected a date, as in 2026-03-02 14:00")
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
        return facts.dated(day, begin), facts.dated(day, end)


def _edge(
    found: Listing, row: Row, role: str, day_first: bool | None
) -> tuple[datetime | None, timedelta | None]:
    """Its day and its time of day, as far as they are given, in one cell or in several."""
    day, clock = None, None
    for source in ("date", role, "from time") if role == "from" else (role, "to time"):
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
        or not 0 < number.value < 1e6
    ):
        raise InputError(f"{place}: expected a duration with its unit, as in 4 h")
    if is_whole_day and unit not in ("d", "wk"):
        raise InputError(f"{place}: say at what time of day it begins")
    return timedelta(seconds=float(number.value) * SECONDS[unit])
