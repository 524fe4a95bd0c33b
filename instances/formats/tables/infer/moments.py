"""Guess the units of due dates and releases, and doubt numbers that may stand for dates."""

from datetime import datetime

from shopbench.instances.formats.numbers import is_clock, typed
from shopbench.instances.notation.dates import DAY_ZERO, is_date
from shopbench.instances.notation.labels import words_of
from shopbench.instances.notation.time_units import unit_named
from shopbench.instances.notation.vocabulary import known

from ..mapping import MOMENTS
from ..read.dates import COMPACT_DATES, NEEDS_START
from ..table import Column, Table
from .doubts import Doubts, flags

_RECENT_SERIALS = (43_000, 50_000)  # the years 2017 to 2036 as a spreadsheet's days


def guess_moments(table: Table, start: datetime | None, doubts: Doubts) -> None:
    for column in table.having(*MOMENTS):
        dated = [position for position, cell in enumerate(column.cells) if is_date(cell)]
        if dated and column.heading.day_first is not None:
            column.spec.unit = "day-first" if column.heading.day_first else "month-first"
        if dated and start is None:
            doubts.stop(column.sheet, f"{column.place(dated[0])}: {NEEDS_START}")
        if not dated and not column.unit:
            _doubt_numbers(column, start, doubts)


def _doubt_numbers(column: Column, start: datetime | None, doubts: Doubts) -> None:
    """Numbers that stand for a date, a week or a time of day must not pass for a span of time."""
    given = {k: float(n.value) for k, n in enumerate(map(typed, column.cells)) if n and n.value > 0}
    if not given:
        return
    place, least, most = column.place(min(given)), min(given.values()), max(given.values())
    today = (start.replace(tzinfo=None) - DAY_ZERO).days if start else 0
    ranges = (COMPACT_DATES, (today - 400, today + 2000) if start else _RECENT_SERIALS)
    role, words = column.role, words_of(column.heading.text)
    words += tuple(end for end in ("tag", "woche") if "".join(words).endswith(end))
    # `Due day` counts days and `Due week` weeks, though neither gives that as a unit.
    column.spec.unit = next(
        (u for word in words if len(word) > 2 and (u := unit_named(word))), None
    )
    if known("working-time").intersection(words):
        doubts.stop(
            column,
            f"{column} counts working time, but due dates go by the clock; write them as dates, "
            f"or {flags(column, f'{role}:d')} for days of 24 hours",
        )
    elif any(low < least and most < high for low, high in ranges):
        column.spec.unit = "date" if start else None
        (doubts.stop if start else doubts.warn)(
            column,
            f"{place}: {least:.10g} could be a number for a date; {flags(column, f'{role}:date')}, "
            f"or its unit as in {column.flag(f'{role}:min')}",
        )
    elif column.spec.unit in ("d", "wk"):
        _doubt_period(column, place, least, start, doubts)
    elif start and (start.hour or start.minute) and any(map(is_clock, column.cells)):
        doubts.stop(
            column,
            f"{place}: a time of day, or hours from --start? Add the date to it, or "
            f"{flags(column, f'{role}:h')}",
        )


def _doubt_period(
    column: Column, place: str, least: float, start: datetime | None, doubts: Doubts
) -> None:
    is_days = column.spec.unit == "d"
    word = "day" if is_days else "week"
    today = 0 if start is None else start.day if is_days else start.isocalendar().week
    if least > (2000 if is_days else 8) or 1 < today <= least + 1:
        doubts.stop(
            column,
            f"{place}: is this a {word} of the calendar? Then write dates; if it counts {word}s "
            f"from the start, {flags(column, f'{column.role}:{column.spec.unit}')}",
        )
    else:
        doubts.warn(column, f"{column} counts whole {word}s from the start: 1 ends the first")
