"""What a plant adds to the routing: opening hours, units, and machines that are busy at first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..notation.shifts import Shift
from .calendars import OpeningHours, Stretch, gaps, opening_hours


@dataclass(frozen=True, kw_only=True)
class Unit:
    """What does one task at a time."""

    name: str | None = None
    ready: int = 0  # when it is first free
    calendar: OpeningHours | None = None  # None: always open
    set_up_for: str | None = None  # the family that it ran last

    def work(self, moment: int, duration: int) -> int:
        """When work that may begin at `moment` ends."""
        return self.calendar.work(moment, duration) if self.calendar else moment + duration

    def unbroken(self, moment: int, duration: int) -> int | None:
        """Like `work`, where it may not pause. None if it fits no open stretch from then on."""
        return self.calendar.unbroken(moment, duration) if self.calendar else moment + duration

    def open_time(self, begin: int, end: int) -> int:
        if self.calendar:
            begin, end = self.calendar.open_until(begin), self.calendar.open_until(end)
        return max(0, end - begin)

    def open_stretches(self, begin: int, end: int) -> Iterator[Stretch]:
        if self.calendar:
            yield from self.calendar.open_stretches(begin, end)
        elif begin < end:
            yield begin, end

    def begin(self, end: int, duration: int) -> int:
        """The last moment at which work can begin that is to be done by `end`."""
        return self.calendar.begin(end, duration) if self.calendar else end - duration


@dataclass(frozen=True, kw_only=True)
class Resource(Unit):
    """A machine. Its units are all like it, unless they are `named`."""

    units: int | None = 1  # None: unlimited, which makes it a wait
    named: tuple[Unit, ...] = ()

    def unit(self, number: int) -> Unit:
        return self.named[number] if self.named else self

    @property
    def kinds(self) -> tuple[Unit, ...]:
        """A Unit for each that may differ from the others."""
        return self.named or (self,)

    def label(self, number: int) -> str | int | None:
        """A unit's name, or else its number from 1. A wait has none."""
        return self.unit(number).name or number + 1 if self.units else None

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(str(self.label(number)) for number in range(self.units or 0))

    @cached_property
    def is_uniform(self) -> bool:
        """Whether its units differ in nothing but their names."""
        return len({replace(unit, name=None) for unit in self.named}) < 2


@dataclass(frozen=True)
class Hours:
    """Shifts, closures and overtime as they were stated, for the plant, a machine or a unit."""

    shifts: tuple[Shift, ...] | None = None
    closed: tuple[Stretch, ...] = ()
    overtime: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Plant:
    #: One for each of the instance's machines, with the plant's hours and its own combined.
    resources: tuple[Resource, ...]
    hours: Hours = Hours()
    #: By the names of a machine and of its unit, or None for the machine as a whole.
    own_hours: Mapping[tuple[str, str | None], Hours] = field(default_factory=dict)


def latest_end(
    resources: Sequence[Resource], release: int, visits: Sequence[Sequence[int]], held_back: bool
) -> int:
    """A time by which every schedule without needless waiting has ended.

    `visits` has, for each machine, the most open time that each visit can take with its changeover.
    Such a schedule ends with an unbroken chain of visits, which goes back to a release or to when a
    unit is ready. Take the chain from when all calendars repeat. A visit in it spans no more whole
    periods than its work needs. And whenever all units are open, one of them is at work on the
    chain, so the chain holds no more of that time than there is work.

    Work may also be `held_back`, so that it does not pause or wait too long. Then a changeover and
    its work may each wait for up to a period. Raising the floors of timing.py can take as long
    again as the work itself.
    """
    units = [unit for resource in resources for unit in resource.kinds]
    calendars = {unit.calendar for unit in units if unit.calendar}
    begin = max(release, *(unit.ready for unit in units), *(one.repeats_from for one in calendars))
    work, end = sum(map(sum, visits)), begin
    for resource, lengths in zip(resources, visits, strict=True):
        own = {unit.calendar for unit in resource.kinds}
        end += max(_whole_periods(calendar, lengths) for calendar in own)
    period = max((calendar.period for calendar in calendars), default=1)
    if held_back:
        return end + (end - begin) + 4 * (period - 1) * sum(map(len, visits))
    closed = [
        (closes - begin, opens - begin)
        for calendar in calendars
        for closes, opens in gaps(
            calendar.open_stretches(begin, begin + period), begin, begin + period
        )
    ]
    if (shared := gaps(closed, 0, period)) and (all_open := opening_hours(shared, period, ())):
        return min(end, begin + all_open.work(0, work + 1))
    return end


def _whole_periods(calendar: OpeningHours | None, lengths: Sequence[int]) -> int:
    """The time that so much work takes at most, if each part is given periods of its own."""
    if calendar is None:
        return sum(lengths)
    return calendar.period * sum(-(-length // calendar.open_per_period) for length in lengths)
