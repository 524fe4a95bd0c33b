"""An instance's plant as sheets."""

from collections.abc import Sequence
from datetime import timedelta

from shopbench.instances.formats.sheet import Tables, Value
from shopbench.instances.model.draft import Draft, MachineDraft
from shopbench.instances.model.scale import Number
from shopbench.instances.notation.shifts import parse_shifts
from shopbench.instances.notation.time_units import SECONDS, unit_named

_FURTHEST = 50 * 365 * 24 * 60  # minutes from the start that are still written as a date


class Moments:
    """Writes times as dates where that is exact, so that they stay put when the start moves."""

    def __init__(self, draft: Draft) -> None:
        self._start, self._unit = draft.start, unit_named(draft.time_unit or "")
        is_plain = self._start and not self._start.tzinfo and 1960 < self._start.year < 9000
        self.has_calendar = bool(is_plain and self._unit)

    def column(self, times: Sequence[Number | None], ends_of_days: bool = False) -> list[Value]:
        """All as dates, or none. With `ends_of_days`, midnight is the bare date before it."""
        if not (self.has_calendar and self._start and self._unit):
            return list(times)
        minutes = {t: float(t) * SECONDS[self._unit] / 60 for t in times if t is not None}
        if any(abs(m - round(m)) > 1e-9 or abs(m) > _FURTHEST for m in minutes.values()):
            return list(times)
        dates: dict[Number | None, Value] = {None: None}
        for time, count in minutes.items():
            moment = dates[time] = self._start + timedelta(minutes=round(count))
            if ends_of_days and not (moment.hour or moment.minute or moment.second):
                dates[time] = moment.date() - timedelta(days=1)
        return [dates[time] for time in times]


def plant_tables(draft: Draft, moments: Moments) -> Tables:
    """Only the sheets that have something to say."""
    own = draft.machines
    ready = moments.column([machine.ready or None for machine in own.values()])
    machines: list[list[Value]] = [
        [name, units if isinstance(units := machine.units, int | str) else len(units), moment]
        for (name, machine), moment in zip(own.items(), ready, strict=True)
    ]
    shifts: list[list[Value]] = []
    closed: list[list[Value]] = []
    plant = MachineDraft(shifts=draft.shifts, closed=draft.closed)
    for name, hours in ((None, plant), *own.items()):
        for shift in (shift for text in hours.shifts or () for shift in parse_shifts(text)):
            days, _, clocks = str(shift).partition(" ")
            shifts.append([name, days, *clocks.split("-")])
        closed += [[name, *moments.column(edges)] for edges in hours.closed]
    tables: Tables = {
        "machines": [["machine", "units", "ready"], *machines],
        "shifts": [["machine", "days", "from", "to"], *shifts],
        "closed": [["machine", "from", "to"], *closed],
    }
    return {title: rows for title, rows in tables.items() if len(rows) > 1}
