"""An instance's plant as sheets."""

from collections.abc import Sequence
from datetime import timedelta
from typing import cast

from shopbench.instances.formats.sheet import Tables, Value
from shopbench.instances.model.draft import Draft, MachineDraft, UnitDraft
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
    plant = MachineDraft(shifts=draft.shifts, closed=draft.closed, overtime=draft.overtime)
    parts: list[tuple[str | None, str | None, MachineDraft | UnitDraft]] = []
    for name, machine in draft.machines.items():
        parts += [(name, None, machine), *((name, u.name, u) for u in units_of(draft, name))]
    tables: Tables = {
        "machines": [["machine", "unit name", "units", "ready", "set up for", "running"]],
        "shifts": [["machine", "unit name", "days", "from", "to"]],
        "closed": [["machine", "unit name", "from", "to"]],
        "overtime": [["machine", "unit name", "from", "to"]],
    }
    ready = moments.column([part.ready if unit else part.ready or None for _, unit, part in parts])
    for (owner, unit, part), moment in zip(parts, ready, strict=True):
        count = None if unit or units_of(draft, owner or "") else draft.machines[owner or ""].units
        running = part.running if isinstance(part.running, str) else ", ".join(part.running or ())
        tables["machines"].append(
            [owner, unit, cast(Value, count), moment, part.set_up_for, running or None]
        )
    for owner, unit, part in [(None, None, plant), *parts]:
        for shift in (shift for text in part.shifts or () for shift in parse_shifts(text)):
            days, _, clocks = str(shift).partition(" ")
            tables["shifts"].append([owner, unit, days, *clocks.split("-")])
        for title, periods in (("closed", part.closed), ("overtime", part.overtime)):
            tables[title] += [[owner, unit, *moments.column(edges)] for edges in periods]
    optional = ("unit name", "set up for", "running")
    return {title: without_empty(rows, *optional) for title, rows in tables.items() if rows[1:]}


def units_of(draft: Draft, machine: str) -> Sequence[UnitDraft]:
    """Those that have names, or that need their numbers as names since their times differ."""
    units = draft.machines[machine].units
    if not isinstance(units, int | str):
        return units
    own = [k for k, op in enumerate(draft.operations) if (op.machine or op.name) == machine]
    differ = any(isinstance(order.times[k], dict) for order in draft.orders for k in own)
    return [UnitDraft(str(k + 1)) for k in range(int(units))] if differ else ()


def without_empty(rows: list[list[Value]], *optional: str) -> list[list[Value]]:
    """Without those of the `optional` columns that say nothing."""
    header, *body = rows
    kept = [
        k
        for k, heading in enumerate(header)
        if heading not in optional or any(row[k] is not None for row in body)
    ]
    return [[row[k] for k in kept] for row in rows]
