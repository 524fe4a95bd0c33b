"""Settings: a label and its value, on a sheet of their own or above the orders."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from shopbench.instances.errors import InputError, located
from shopbench.instances.formats.native import FORMAT
from shopbench.instances.formats.sheet import Row, Sheet
from shopbench.instances.model.instance import sequencing_named
from shopbench.instances.model.objectives import objective_named
from shopbench.instances.notation.dates import is_date, is_time_of_day, moment_of, time_of_day
from shopbench.instances.notation.labels import Labels, key_of, unpadded
from shopbench.instances.notation.shifts import parse_shifts
from shopbench.instances.notation.vocabulary import known

from ..mapping import SheetMap


@dataclass
class Settings:
    name: str | None = None
    objective: str | None = None
    sequencing: str | None = None
    time_unit: str | None = None
    start: datetime | None = None
    due_at: timedelta | None = None
    shifts: list[str] = field(default_factory=list)
    #: Each cell that names fixed orders, behind its place.
    fixed: list[tuple[str, str]] = field(default_factory=list)

    def read(self, sheet: Sheet, spec: SheetMap) -> None:
        """Cells after a value are remarks, except in the list of fixed orders."""
        is_own_sheet = spec.role == "settings"
        rows = sheet.rows() if is_own_sheet else [r for r in sheet.top if r.number < spec.header]
        clock = None
        for label, row, columns in entries(rows, is_own_sheet and spec.transposed):
            setting, cell = spec.settings.get(label, "ignore"), row.at(columns[0])
            with located(row.place(columns[0])):
                if setting == "start" or (setting == "start-time" and is_date(cell)):
                    self.start = moment_of(cell, None)
                    if len(columns) > 1 and is_time_of_day(row.at(columns[1])):
                        clock = time_of_day(row.at(columns[1]))
                elif setting == "start-time":
                    clock = time_of_day(cell)
                elif setting == "due-at":
                    self.due_at = time_of_day(cell)
                elif setting == "fixed":
                    places = (f"{sheet.place}: {row.place(k)}".removeprefix(": ") for k in columns)
                    self.fixed += zip(places, map(row.label, columns), strict=True)
                elif setting != "ignore":
                    self._set(setting, row.label(columns[0]))
        if self.start and clock is not None:
            self.start = self.start.replace(hour=0, minute=0) + clock

    def _set(self, setting: str, text: str) -> None:
        match setting:
            case "name":
                self.name = text
            case "time-unit":
                self.time_unit = text
            case "objective":
                self.objective = objective_named(
                    "_".join(text.lower().replace("-", " ").split())
                ).name
            case "sequencing":
                self.sequencing = sequencing_named(text)
            case "overtaking" if key_of(text) in known("yes", "no"):
                self.sequencing = "free" if key_of(text) in known("yes") else "common"
            case "overtaking":
                raise InputError(f"expected yes or no, not {text[:40]!r}")
            case "shifts":
                self.shifts += map(str, parse_shifts(text))
            case "format" if text.startswith("shopbench") and text != FORMAT:
                raise InputError(f"expected the format {FORMAT!r}, not {text!r}")

    def fixed_among(self, orders: Sequence[str]) -> list[str]:
        labels, found = Labels(orders, unpadded), list[str]()
        for place, text in self.fixed:
            with located(f"{place}: fixed"):
                for name in labels.all_in(text, "order to plan named"):
                    if name in found:
                        raise InputError(f"order {name!r} appears twice")
                    found.append(name)
        return found


def entries(rows: Sequence[Row], side_by_side: bool) -> Iterator[tuple[str, Row, list[int]]]:
    """Each label, with the row and the columns of its values."""
    if side_by_side:
        for column in range(len(rows[0].cells)) if len(rows) > 1 else ():
            if rows[0].text(column) and rows[1].text(column):
                yield rows[0].text(column), rows[1], [column]
        return
    for row in rows:
        filled = [column for column in range(len(row.cells)) if row.text(column)]
        if len(filled) > 1:
            yield row.first_text(), row, filled[1:]
