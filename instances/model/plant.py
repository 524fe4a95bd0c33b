"""What a plant adds to the routing: opening hours, units, and machines that are busy at first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..notation.shifts import Shift
from .calendars import OpeningHours, Stretch, gaps, opening_hours


@dataclass(frozen=True)
class Resource:
    """A machine as solvers see it."""

    units: int | None = 1  # None: unlimited, which makes it a wait
    ready: int = 0  # when its units are first free
    calendar: OpeningHours | None = None  # None: always open

    def work(self, moment: int, duration: int) -> int:
        """When work that may begin at `moment` ends."""
        return self.calendar.work(moment, duration) if self.calendar else moment + duration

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


@dataclass(frozen=True)
class Hours:
    """Shifts and closures as they were stated, for the plant or for one machine."""

    shifts: tuple[Shift, ...] | None = None
    closed: tuple[Stretch, ...] = ()


@dataclass(frozen=True)
class Plant:
    #: One for each of the instance's machines, with the plant's hours and its own combined.
    resources: tuple[Resource, ...]
    hours: Hours = Hours()
    own_hours: Mapping[str, Hours] = field(default_factory=dict)  # by machine name


def latest_end(resources: Sequence[Resource], release: int, visits: Sequence[Sequence[int]]) -> int:
    """A time by which every schedule without needless waiting has ended.

    `visits` has, for each machine, the most open time that each visit can take with its changeover.

    Such a schedule ends with an unbroken chain of visits, which goes back to a release or to when a
    machine is ready. Take the chain from when all calendars repeat. A visit in it spans no more
    whole periods than its work needs. And whenever all machines are open, one of them is at work
    on the chain, so the chain holds no more of that time than there is work.
    """
    begin = max(release, *(resource.ready for resource in resources))
    work = sum(map(sum, visits))
    calendars = {resource.calendar for resource in resources if resource.calendar}
    begin = max([begin, *(calendar.repeats_from for calendar in calendars)])
    end = begin
    for resource, lengths in zip(resources, visits, strict=True):
        hours = resource.calendar
        period, opened = (hours.period, hours.open_per_period) if hours else (1, 1)
        end += period * sum(-(-length // opened) for length in lengths)
    period = max((calendar.period for calendar in calendars), default=1)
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
