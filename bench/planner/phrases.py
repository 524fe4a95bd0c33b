"""An instance's times and machines as a planner reads them."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Self

from shopbench.instances.errors import log
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import Instance
from shopbench.instances.model.scale import PLACES, Number
from shopbench.instances.notation.dates import start_of
from shopbench.instances.notation.time_units import SECONDS, unit_named
from shopbench.instances.schedule.schedule import Task

from ..wording import CASE_NOTE

_DAY, _HOUR, _MINUTE = 86_400, 3600, 60
_EXACT_UP_TO = 10 * _MINUTE  # nobody says the seconds of a longer time


@dataclass(frozen=True)
class Calendar:
    """Time runs round the clock from `start`."""

    start: datetime
    seconds_per_unit: int

    @classmethod
    def of(cls, instance: Instance, start: str | date) -> Self:
        unit = unit_named(instance.time_unit or "")
        if not unit:
            log.warning("the instance has no known time unit, so the schedule's dates take hours")
        return cls(start_of(start), SECONDS[unit or "h"])

    @classmethod
    def own(cls, instance: Instance) -> Self | None:
        """That of an instance that states its start and a known unit."""
        if instance.start is None:
            return None
        return cls.of(instance, instance.start) if unit_named(instance.time_unit or "") else None

    def moment(self, time: Number) -> datetime | None:
        """None outside the years 1 to 9999."""
        # 0:20 is kept as 0.3333 h, and three of those must not end at 0:59:59.
        step = 60 if self.seconds_per_unit > 60 else 1
        seconds = step * round(float(time) * self.seconds_per_unit / step)
        try:
            return self.start + timedelta(seconds=seconds)
        except OverflowError:
            return None


@dataclass(frozen=True)
class Phrasing:
    """The one way to say a time, for the terminal, the workbook and the chart.

    Without a calendar, moments and durations are plain numbers in the instance's unit.
    """

    instance: Instance
    calendar: Calendar | None = None

    @property
    def note(self) -> str | None:
        """What must be said wherever the instance's results are shown."""
        return CASE_NOTE if self.instance.name == "case10" else None

    def number(self, ticks: int) -> str:
        """All with as many decimals, so that they line up."""
        scale = self.instance.time_scale
        places = next((k for k in range(PLACES) if 10**k % scale == 0), PLACES)
        whole, part = divmod((2 * abs(ticks) * 10**places + scale) // (2 * scale), 10**places)
        return "-" * (ticks < 0) + (f"{whole}.{part:0{places}}" if places else str(whole))

    def objective(self, cost: int) -> Number:
        """With every digit, unless it has no end, as with thirds of an hour."""
        value, scale = self.instance.to_objective(cost), self.instance.cost_scale
        return value if cost * 10 ** (2 * PLACES) % scale == 0 else round(float(value), PLACES)

    @property
    def spells_costs(self) -> bool:
        """Whether `cost` is in hours, and not the plain number."""
        return bool(self.calendar) and self.instance.criterion.penalty.time_power == 1

    def cost(self, cost: int) -> str:
        if self.calendar and self.spells_costs:
            return self._hours(cost * self.calendar.seconds_per_unit / self.instance.cost_scale)
        return str(self.objective(cost))

    def exact_cost(self, cost: int) -> str:
        """Such as `85 h 18 min (5118 min)`, with the number that JSON has."""
        spelt, exact = self.cost(cost), f"{self.objective(cost)} {self.instance.time_unit}"
        return f"{spelt} ({exact})" if self.spells_costs and cost and spelt != exact else spelt

    def duration(self, ticks: int) -> str:
        """Time on the wall clock, such as `2 d 3 h 20 min`."""
        if not self.calendar:
            return self.number(ticks)
        return _spelt(ticks * self.calendar.seconds_per_unit / self.instance.time_scale, True)

    def hours(self, ticks: int) -> str:
        """Working time, such as `51 h 20 min`. A day of it would be taken for a day's shifts."""
        if not self.calendar:
            return self.number(ticks)
        return self._hours(ticks * self.calendar.seconds_per_unit / self.instance.time_scale)

    def _hours(self, seconds: float) -> str:
        return _spelt(seconds, self.works_in_days)

    @property
    def works_in_days(self) -> bool:
        return bool(self.calendar and self.calendar.seconds_per_unit >= _DAY)

    def date(self, ticks: int) -> datetime | None:
        return self.calendar.moment(self.instance.to_time(ticks)) if self.calendar else None

    def end_date(self, ticks: int) -> datetime | None:
        """For an end or a due date. With shifts, midnight is the last second of its day."""
        date = self.date(ticks)
        if date and date.time() == time.min and date > datetime.min and self.ends_days_at_24:
            return date - timedelta(seconds=1)
        return date

    @property
    def ends_days_at_24(self) -> bool:
        return Feature.CALENDARS in self.instance.features

    def start(self, ticks: int) -> str:
        """Such as `Tue 2 Mar 06:00`."""
        date = self.date(ticks)
        return f"{self._day(date)} {date:%H:%M}" if date else self.number(ticks)

    def end(self, ticks: int) -> str:
        """Like `start`, for an end or a due date, which may be at 24:00."""
        date = self.end_date(ticks)
        if date and date != self.date(ticks):
            return f"{self._day(date)} 24:00"
        return self.start(ticks)

    def _day(self, date: datetime) -> str:
        is_other_year = self.calendar and date.year != self.calendar.start.year
        return f"{date:%a} {date.day} {date:%b}" + (f" {date.year}" if is_other_year else "")

    def unit(self, machine: int, unit: int) -> str:
        """Its name, with its machine's where that is needed to tell it from another."""
        name, resource = self.instance.machines[machine], self.instance.resources[machine]
        own = resource.unit(unit).name
        if own and not own.isdecimal():
            return own if own == name or self._bearers[own] == 1 else f"{name} {own}"
        return f"{name} #{own or unit + 1}" if (resource.units or 1) > 1 else name

    def task(self, task: Task) -> str:
        """Its unit, and its operation where that goes by another name."""
        name, unit = (
            self.instance.operations[task.operation].name,
            self.unit(task.machine, task.unit),
        )
        return unit if name in unit else f"{name} on {unit}"

    @cached_property
    def _bearers(self) -> Counter[str | None]:
        units = (unit.name for resource in self.instance.resources for unit in resource.named)
        return Counter([*self.instance.machines, *units])


def _spelt(seconds: float, with_days: bool) -> str:
    step = 1 if seconds < _EXACT_UP_TO else _MINUTE
    rest, parts = step * round(seconds / step), []
    for unit, length in (("d", _DAY), ("h", _HOUR), ("min", _MINUTE), ("s", 1))[not with_days :]:
        count, rest = divmod(rest, length)
        parts += [f"{count:,} {unit}"] if count else []
    return " ".join(parts) or (f"{seconds:.1g} s" if seconds else "0 h")
