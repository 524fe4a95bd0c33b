"""An instance's times and machines as a planner reads them."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from shopbench.instances.errors import log
from shopbench.instances.model.features import Feature
from shopbench.instances.model.instance import Instance
from shopbench.instances.model.scale import PLACES, Number
from shopbench.instances.notation.dates import start_of
from shopbench.instances.notation.time_units import SECONDS, unit_named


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
    """Without a calendar, moments and durations are plain numbers in the instance's unit."""

    instance: Instance
    calendar: Calendar | None = None

    @property
    def spells_durations(self) -> bool:
        """A plant's delays run to days, which say little as thousands of minutes."""
        return bool(self.calendar and self.instance.plant)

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

    def duration(self, ticks: int) -> str:
        """Such as `2 d 3 h 20 min`."""
        if not (self.calendar and self.spells_durations):
            return self.number(ticks)
        rest = round(ticks * self.calendar.seconds_per_unit / self.instance.time_scale)
        parts = []
        for unit, seconds in (("d", 86_400), ("h", 3600), ("min", 60), ("s", 1)):
            count, rest = divmod(rest, seconds)
            parts += [f"{count} {unit}"] if count else []
        return " ".join(parts[:3]) or f"{self.number(ticks)} {self.instance.time_unit}"

    def date(self, ticks: int) -> datetime | None:
        return self.calendar.moment(self.instance.to_time(ticks)) if self.calendar else None

    def moment(self, ticks: int) -> str:
        """For an end or a due date. With shifts, midnight is 24:00 of the day that it ends."""
        if (date := self.date(ticks)) is None:
            return self.number(ticks)
        ends_a_day = date.time() == time.min and date.toordinal() > 1
        if ends_a_day and Feature.CALENDARS in self.instance.features:
            return f"{date - timedelta(days=1):%a %Y-%m-%d} 24:00"
        return f"{date:%a %Y-%m-%d %H:%M}"

    def unit(self, machine: int, unit: int) -> str:
        """`Sew #2`, or the machine's name alone where there is nothing to tell apart."""
        name, units = self.instance.machines[machine], self.instance.resources[machine].units
        return f"{name} #{unit + 1}" if units and units > 1 else name
