"""When a machine is open, in an instance's integer times."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from ..errors import InputError

#: From a moment up to another, which is not part of it.
Stretch = tuple[int, int]

_MOST_STRETCHES = 100_000


@dataclass(frozen=True)
class OpeningHours:
    """From `repeats_from` on, the same `period` repeats for ever, and has some open time.

    `opening_hours` gives equal values for equal meanings.
    """

    #: The open stretches up to `repeats_from + period`: sorted. None spans `repeats_from`.
    stretches: tuple[Stretch, ...]
    repeats_from: int
    period: int

    def work(self, moment: int, duration: int) -> int:
        """The first moment by which it has been open for `duration` since `moment`."""
        return self._reaching(self.open_until(moment) + duration) if duration else moment

    def begin(self, end: int, duration: int) -> int:
        """The last moment from which it is open for `duration` up to `end`."""
        return self._reaching(self.open_until(end) - duration + 1) - 1 if duration else end

    def unbroken(self, moment: int, duration: int) -> int | None:
        """The first end of work that begins from `moment` on and does not pause, if any."""
        last_chance = max(moment, self.repeats_from) + self.period
        while moment <= last_chance:
            end = self.work(moment, duration)
            if end - duration == moment:
                return end
            moment = end - duration  # it cannot end any sooner, so it cannot begin any sooner
        return None

    def open_until(self, moment: int) -> int:
        """For how long it is open between 0 and `moment`."""
        periods = max(0, (moment - self.repeats_from) // self.period)
        moment -= periods * self.period
        begun = bisect_right(self.stretches, (moment, moment))
        unused = max(0, self.stretches[begun - 1][1] - moment) if begun else 0
        return self._totals[begun] - unused + periods * self.open_per_period

    def open_stretches(self, begin: int, end: int) -> Iterator[Stretch]:
        """The open parts of the time from `begin` to `end`."""
        total = self.open_until(begin)
        while (opens := self._reaching(total + 1) - 1) < end:
            closes = min(self._closing_after(opens, end), end)
            yield opens, closes
            total += closes - opens

    @cached_property
    def open_per_period(self) -> int:
        return sum(end - begin for begin, end in self.stretches if begin >= self.repeats_from)

    @cached_property
    def _totals(self) -> list[int]:
        """The open time before each stretch, and after the last."""
        return [0, *accumulate(end - begin for begin, end in self.stretches)]

    def _reaching(self, total: int) -> int:
        """The first moment at which `open_until` is `total`, which is above 0."""
        periods = max(0, -((self._totals[-1] - total) // self.open_per_period))
        total -= periods * self.open_per_period
        after = bisect_left(self._totals, total)
        return self.stretches[after - 1][1] - (self._totals[after] - total) + periods * self.period

    def _closing_after(self, moment: int, limit: int) -> int:
        """The end of the stretch that is open at `moment`, or `limit` if it has none."""
        if moment >= self.repeats_from and self.open_per_period == self.period:
            return limit
        offset = max(0, (moment - self.repeats_from) // self.period) * self.period
        end = self.stretches[bisect_left(self.stretches, (moment - offset + 1, 0)) - 1][1] + offset
        return self._closing_after(end, limit) if self.work(end, 1) == end + 1 else end


def opening_hours(
    pattern: Sequence[Stretch],
    period: int,
    closures: Iterable[Stretch],
    overtime: Iterable[Stretch] = (),
) -> OpeningHours | None:
    """Open during `pattern` in each period from 0 and in `overtime`, except in `closures`.

    None if that is always.
    """
    pattern, closures = merged(pattern), merged(closures)
    if pattern == [(0, period)]:
        pattern, period = [(0, 1)], 1
    regular = OpeningHours(tuple(pattern), 0, period)

    def check_reach(begin: int, end: int) -> None:
        if period > 1 and (end - begin) // period * len(pattern) > _MOST_STRETCHES:
            raise InputError("a closure or overtime lies too far in the future")

    stretches: list[Stretch] = []
    repeats_from = 0
    for begin, end in closures:
        if (open_by_end := regular.open_until(end)) == regular.open_until(begin):
            continue  # it is closed then anyway
        check_reach(repeats_from, begin)
        stretches += regular.open_stretches(repeats_from, begin)
        repeats_from = regular.work(0, open_by_end)

    extra: list[Stretch] = []
    for begin, end in merged(overtime):
        check_reach(0, end)
        closed = ((max(begin, closes), min(end, opens)) for closes, opens in closures)
        inside = [stretch for stretch in closed if stretch[0] < stretch[1]]
        extra += gaps([*inside, *regular.open_stretches(begin, end)], begin, end)
    if extra and extra[-1][1] > repeats_from:
        stretches += regular.open_stretches(repeats_from, extra[-1][1])
        repeats_from = extra[-1][1]

    if period == 1 and not repeats_from:
        return None
    repeating = regular.open_stretches(repeats_from, repeats_from + period)
    return OpeningHours((*merged(stretches + extra), *repeating), repeats_from, period)


def merged(stretches: Iterable[Stretch]) -> list[Stretch]:
    """The same time as sorted stretches that neither touch nor are empty."""
    found: list[Stretch] = []
    for begin, end in sorted(stretches):
        if found and begin <= found[-1][1]:
            found[-1] = (found[-1][0], max(end, found[-1][1]))
        elif begin < end:
            found.append((begin, end))
    return found


def gaps(stretches: Iterable[Stretch], begin: int, end: int) -> list[Stretch]:
    """What `stretches`, which lie between `begin` and `end`, leave of that time."""
    edges = [begin, *(edge for stretch in merged(stretches) for edge in stretch), end]
    return merged(zip(edges[::2], edges[1::2], strict=True))
