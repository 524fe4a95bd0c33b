"""The sheet of shifts: days and hours, for the plant or for a machine."""

import re
from collections.abc import Sequence
from datetime import timedelta

from shopbench.instances.errors import InputError, located, log
from shopbench.instances.formats.sheet import Cell, Row, text_of
from shopbench.instances.notation.dates import time_of_day
from shopbench.instances.notation.labels import key_of
from shopbench.instances.notation.shifts import DAY, Shift, parse_days, parse_shifts
from shopbench.instances.notation.vocabulary import known
from shopbench.instances.options import WEEKDAYS

from ..table import Table
from .listing import Listing
from .plant import Plant
from .units import PLANT, Place

#: A machine on one shift of three keeps a third of the plant's hours. Less looks like a slip.
_LEAST_KEPT = 0.25


def _is_off(text: str) -> bool:
    return key_of(text) in known("day-off", "no")


def read_shifts(table: Table, plant: Plant) -> None:
    found = Listing(table)
    cells: dict[Place, str] = {}
    for row in found.rows:
        is_lone = len(row.texts()) == 1 and not re.search(r"\d", row.first_text())
        if is_lone and not found.label(row, "machine") and not found.label(row, "shift"):
            continue  # a remark, or a day without hours
        shifts = [
            part for shift in _shifts(found, row) for part in _around_break(shift, found, row)
        ]
        for place in plant.places_in(found, row):
            plant.facts[place].shifts += map(str, shifts)
            cells.setdefault(place, found.place(row, "machine" if place != PLANT else "days"))
    for place, cell in cells.items():
        if not plant.facts[place].shifts:
            raise InputError(f"{cell}: {place} is never open; give it hours, as in 06:00 to 14:00")


def warn_of_replaced(plant: Plant) -> None:
    """One row for a Saturday is mostly meant to add to the week, and it replaces it."""
    for place, facts in list(plant.facts.items()):
        wider = (place.unit and plant.facts[Place(place.machine)].shifts) or plant.facts[
            PLANT
        ].shifts
        own, usual = _open_minutes(facts.shifts), _open_minutes(wider)
        if own and usual and len(own & usual) < _LEAST_KEPT * len(usual):
            log.warning(
                f"{place} works only {', '.join(facts.shifts)}, since its own shifts replace "
                f"{', '.join(wider)}; to add hours, repeat those for it, or list the dates on a "
                "sheet 'overtime'"
            )


def _open_minutes(texts: Sequence[str]) -> set[int]:
    return {
        (day * DAY + minute) % (7 * DAY)
        for shift in (shift for text in texts for shift in parse_shifts(text))
        for day in shift.days
        for minute in range(shift.begin, shift.end)
    }


def _shifts(found: Listing, row: Row) -> list[Shift]:
    ticks = {day: found.label(row, day) for day in WEEKDAYS if day in found.columns}
    shifts = []
    for day, text in ticks.items():  # a column for each day holds its hours, or a tick
        if key_of(text) and not _is_off(text) and key_of(text) not in known("yes"):
            with located(found.place(row, day)):
                shifts += parse_shifts(f"{day} {text}")
    ticked = [day for day, text in ticks.items() if text and key_of(text) in known("yes") | {""}]
    if ticks and not ticked:
        return shifts
    days = ",".join(ticked) or found.label(row, "days")
    if "from" in found.columns and "to" in found.columns:
        return shifts + _between(found, row, days)
    role = next(
        (role for role in ("hours", "shift", "from", "days") if role in found.columns), None
    )
    if role is None or not found.table.spec.header:
        with located(row.place(next(k for k in range(len(row.cells)) if row.text(k)))):
            return parse_shifts(_without_headings(row))
    if not (hours := found.label(row, role)) or _is_off(hours):
        return shifts
    with located(found.place(row, role)):
        return shifts + parse_shifts(hours if role == "days" else f"{days} {hours}")


def _without_headings(row: Row) -> str:
    *days, last = [_clock(cell) for cell in row.cells if text_of(cell)]
    is_apart = bool(days) and all(re.fullmatch(r"[\d:.]+", text) for text in (days[-1], last))
    return f"{' '.join(days)}{'-' if is_apart else ' '}{last}"


def _between(found: Listing, row: Row, days: str) -> list[Shift]:
    edges = [found.cell(row, "from"), found.cell(row, "to")]
    texts = list(map(text_of, edges))
    if not any(texts) or any(_is_off(text) and text != "0" for text in texts):
        return []
    if "days" in found.columns and not days:
        raise InputError(f"{found.place(row, 'days')}: name the days, as in 'Mon-Fri' or 'daily'")
    with located(found.place(row, "days")):
        parse_days(days)
    for role, cell in zip(("from", "to"), edges, strict=True):
        with located(found.place(row, role)):
            time_of_day(cell)
    with located(found.place(row, "to")):
        return parse_shifts(f"{days} {_clock(edges[0])}-{_clock(edges[1])}")


def _clock(cell: Cell) -> str:
    """As typed, so that a shift of `9` to `5` can be questioned."""
    if (
        isinstance(cell, timedelta)
        or text_of(cell).startswith("PT")
        or (isinstance(cell, float) and cell % 1)
    ):
        return "{:02}:{:02}".format(*divmod(round(time_of_day(cell) / timedelta(minutes=1)), 60))
    return text_of(cell)


def _around_break(shift: Shift, found: Listing, row: Row) -> list[Shift]:
    if not (text := found.label(row, "break")) or _is_off(text):
        return [shift]
    parts, begin = [], shift.begin
    with located(f"{found.place(row, 'break')}: a break needs its hours, as in 12:00-12:30"):
        for pause in sorted(parse_shifts(text), key=lambda p: (p.begin - shift.begin) % DAY):
            begins = shift.begin + (pause.begin - shift.begin) % DAY
            if not begin <= begins <= shift.end - (pause.end - pause.begin):
                raise InputError(f"{text!r} is not within the shift")
            parts.append((begin, begins))
            begin = begins + pause.end - pause.begin
    return [
        Shift(tuple(sorted((day + a // DAY) % 7 for day in shift.days)), a % DAY, a % DAY + b - a)
        for a, b in (*parts, (begin, shift.end))
        if a < b
    ]
