"""The sheet of settings: rows of a key and its value."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from ...errors import InputError, listing, located, log
from ...model.instance import sequencing_named
from ...notation.dates import is_date, is_time_of_day, moment_of, time_of_day
from ...notation.labels import Labels, key_of, keys, unpadded
from ...notation.shifts import parse_shifts
from ..native import FORMAT
from ..sheet import Cell, Row, Sheet

_KEYS = {
    "format": keys("format"),
    "name": keys("name"),
    "objective": keys("objective"),
    "sequencing": keys("sequencing"),
    "time unit": keys("time unit, unit, unit of time, zeiteinheit"),
    "start": keys(
        "start, start date, plan start, planning start, start of plan, starts, begin, beginn, "
        "planbeginn, startdatum, début, inicio, bắt đầu"
    ),
    "start time": keys("start time, startzeit"),
    "due at": keys("due at, due time"),
    "shifts": keys("shifts, shift, working hours"),
    "fixed": keys("fixed, fix, fixed orders, frozen, running, fixiert"),
}
_KEY_OF = {spelling: key for key, spellings in _KEYS.items() for spelling in spellings}
_HEADINGS = keys("setting, settings, key, parameter, option, einstellung")


@dataclass
class Settings:
    format: str = ""
    name: str | None = None
    objective: str | None = None
    sequencing: str | None = None
    time_unit: str | None = None
    start: datetime | None = None
    due_at: timedelta | None = None
    shifts: list[str] = field(default_factory=list)
    #: Each cell that names fixed orders, behind its place.
    fixed: list[tuple[str, str]] = field(default_factory=list)

    @property
    def is_template(self) -> bool:
        """Whether shopbench wrote the plan, which then leaves nothing to infer."""
        return self.format == FORMAT

    def fixed_among(self, orders: Sequence[str]) -> list[str]:
        labels, found = Labels(orders, unpadded), list[str]()
        for place, text in self.fixed:
            with located(f"{place}: fixed"):
                for name in labels.all_in(text, "order to plan named"):
                    if name in found:
                        raise InputError(f"order {name!r} appears twice")
                    found.append(name)
        return found


def read_settings(sheets: Iterable[Sheet]) -> Settings:
    settings = Settings()
    for sheet in sheets:
        with sheet.reading():
            unknown = _fill(settings, sheet.rows(), sheet.place)
            if unknown:
                log.warning(f"ignored: {listing(unknown)}; the settings are {', '.join(_KEYS)}")
    if settings.format.startswith("shopbench") and not settings.is_template:
        raise InputError(f"settings: expected the format {FORMAT!r}, not {settings.format!r}")
    return settings


def settings_above(titles: Sequence[Row]) -> Settings:
    """A lone table may state its objective, sequencing and start in its titles, among much else."""
    settings = Settings()
    for key, row, (column, *more) in _entries(titles):
        if not more and (
            key in ("objective", "sequencing") or (key == "start" and is_date(row.at(column)))
        ):
            _fill(settings, [row], "")
    return settings


def _entries(rows: Sequence[Row]) -> Iterator[tuple[str | None, Row, list[int]]]:
    """Each key, with the row and the columns of its values. Keys may also stand side by side."""
    if len(rows) == 2 and all(key_of(text) in _KEY_OF for text in rows[0].texts()):
        for column in range(len(rows[0].cells)):
            if rows[0].text(column) and rows[1].text(column):
                yield _KEY_OF[key_of(rows[0].text(column))], rows[1], [column]
        return
    for row in rows:
        filled = [column for column in range(len(row.cells)) if row.text(column)]
        if len(filled) > 1 and key_of(row.first_text()) not in _HEADINGS:
            yield _KEY_OF.get(key_of(row.first_text())), row, filled[1:]


def _fill(settings: Settings, rows: Sequence[Row], sheet: str) -> list[str]:
    """Returns the keys that are unknown. Cells after a value are remarks, except in a list."""
    unknown = []
    clock: Cell | None = None
    for key, row, columns in _entries(rows):
        cell, text = row.at(columns[0]), row.label(columns[0])
        with located(row.place(columns[0])):
            match key:
                case None:
                    unknown.append(repr(row.first_text()[:40]))
                case "start":
                    settings.start = moment_of(cell, None)
                    clock = next(filter(is_time_of_day, map(row.at, columns[1:2])), clock)
                case "start time" if is_date(cell):
                    settings.start = moment_of(cell, None)
                case "start time":
                    clock = time_of_day(cell)
                case "sequencing":
                    settings.sequencing = sequencing_named(text)
                case "due at":
                    settings.due_at = time_of_day(cell)
                case "shifts":
                    settings.shifts += map(str, parse_shifts(text))
                case "fixed":
                    places = (f"{sheet}: {row.place(k)}".removeprefix(": ") for k in columns)
                    settings.fixed += zip(places, map(row.label, columns), strict=True)
                case _:
                    setattr(settings, key.replace(" ", "_"), text)
    if settings.start and clock is not None:
        settings.start = settings.start.replace(hour=0, minute=0) + time_of_day(clock)
    return unknown
