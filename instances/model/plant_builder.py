"""The part of `build` that checks a draft's plant and puts it into the instance's integers."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from functools import cache

from ..errors import InputError, located, suggestion
from ..notation.shifts import DAY, Shift, parse_shifts
from ..notation.time_units import SECONDS, unit_named
from .calendars import OpeningHours, Stretch, merged, opening_hours
from .draft import UNLIMITED, Draft, MachineDraft
from .plant import Hours, Plant, Resource
from .scale import Number

MAX_UNITS = 2000
_WEEK = 7 * DAY * 60  # in seconds


class PlantBuilder:
    """The draft's `times` must be scaled with all others before it can make the `plant`."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._shifts = _parsed(draft.shifts)
        self._own_shifts = {}
        for name, machine in draft.machines.items():
            with located(f"machine {name!r}"):
                _check_machine(draft, name, machine)
                self._own_shifts[name] = _parsed(machine.shifts)
        has_shifts = self._shifts or any(self._own_shifts.values())
        self._seconds_per_unit = _seconds_per_unit(draft) if has_shifts else 1

    def times(self) -> Iterator[tuple[str, Number]]:
        """Each number with its place. `plant` takes them back in this order."""
        yield from _closure_times("closed", self._draft.closed)
        for name, machine in self._draft.machines.items():
            yield f"machine {name!r}, ready", machine.ready
            yield from _closure_times(f"machine {name!r}, closed", machine.closed)

    def least_scale(self, machines: Sequence[str]) -> int:
        """In how many parts the unit of time must be cut, as 06:20 needs thirds of an hour."""
        weeks = (self._week(shifts) for shifts in set(map(self._shifts_of, machines)) if shifts)
        edges = (edge for week in weeks if week != [(0, _WEEK)] for pair in week for edge in pair)
        return math.lcm(*(Fraction(edge, self._seconds_per_unit).denominator for edge in edges))

    def plant(self, machines: Sequence[str], times: Sequence[int], time_scale: int) -> Plant:
        ticks = iter(times)

        def closures(stated: Sequence[object]) -> tuple[Stretch, ...]:
            return tuple((next(ticks), next(ticks)) for _ in stated)

        @cache
        def calendar(
            shifts: tuple[Shift, ...] | None, closed: tuple[Stretch, ...]
        ) -> OpeningHours | None:
            if shifts is None:
                return opening_hours([(0, 1)], 1, closed)
            rate = Fraction(time_scale, self._seconds_per_unit)
            week = [(int(begin * rate), int(end * rate)) for begin, end in self._week(shifts)]
            return opening_hours(week, int(_WEEK * rate), closed)

        hours, own_hours, ready = Hours(self._shifts, closures(self._draft.closed)), {}, {}
        for name, machine in self._draft.machines.items():
            ready[name] = next(ticks)
            own_hours[name] = Hours(self._own_shifts[name], closures(machine.closed))
        resources = []
        for name in machines:
            units = self._units(name)
            closed = own_hours.get(name, Hours()).closed + (hours.closed if units else ())
            opening = calendar(self._shifts_of(name), closed)
            resources.append(Resource(units, ready.get(name, 0), opening))
        stated = {name: own for name, own in own_hours.items() if own != Hours()}
        return Plant(tuple(resources), hours, stated)

    def _units(self, machine: str) -> int | None:
        units = self._draft.machines.get(machine, MachineDraft()).units
        return None if units == UNLIMITED else int(units)

    def _shifts_of(self, machine: str) -> tuple[Shift, ...] | None:
        return self._own_shifts.get(machine) or (self._shifts if self._units(machine) else None)

    def _week(self, shifts: Sequence[Shift]) -> list[Stretch]:
        """The open stretches in the first week from the start, in seconds."""
        start = self._draft.start or datetime.min
        zero = (start.weekday() * DAY + start.hour * 60 + start.minute) * 60 + start.second
        stretches = []
        for shift in shifts:
            for day in shift.days:
                begin = ((day * DAY + shift.begin) * 60 - zero) % _WEEK
                end = begin + (shift.end - shift.begin) * 60
                stretches += [(begin, min(end, _WEEK)), (0, end - _WEEK)]
        return merged(stretches)


def _parsed(texts: Sequence[str] | None) -> tuple[Shift, ...] | None:
    if texts is None:
        return None
    if not texts:
        raise InputError("shifts: the list is empty, so it is never open; name one or leave it out")
    return tuple(dict.fromkeys(shift for text in texts for shift in parse_shifts(text)))


def _check_machine(draft: Draft, name: str, machine: MachineDraft) -> None:
    machine_of = {op.name: op.machine or op.name for op in draft.operations}
    if name not in machine_of.values():
        if name in machine_of:
            raise InputError(f"that is an operation, whose machine is {machine_of[name]!r}")
        raise InputError(f"no operation uses it{suggestion(name, sorted({*machine_of.values()}))}")
    if machine.ready < 0:
        raise InputError(f"ready: {machine.ready} is negative")
    if machine.units != UNLIMITED:
        if machine.units not in range(1, MAX_UNITS + 1):
            expected = f"a whole number from 1 to {MAX_UNITS:,} or {UNLIMITED!r}"
            raise InputError(f"units: expected {expected}, not {machine.units!r}")
    elif machine.ready:
        raise InputError("with unlimited units it is a wait, which has no `ready`")
    elif any(op.changeover for op in draft.operations if machine_of[op.name] == name):
        raise InputError("with unlimited units it is a wait, which has no changeover")


def _closure_times(place: str, closed: Sequence[Sequence[Number]]) -> Iterator[tuple[str, Number]]:
    for number, stretch in enumerate(closed, 1):
        here = f"{place}, entry {number}"
        if len(stretch) != 2:
            raise InputError(f"{here}: expected [from, to], not {len(stretch)} values")
        if stretch[1] < stretch[0]:
            raise InputError(f"{here}: it ends at {stretch[1]}, before it begins at {stretch[0]}")
        yield from ((here, max(edge, 0)) for edge in stretch)  # the time before 0 plays no part


def _seconds_per_unit(draft: Draft) -> int:
    if draft.start is None:
        raise InputError("shifts need a `start` (or --start), such as '2027-03-01 06:00'")
    if not (unit := unit_named(draft.time_unit or "")):
        stated = f", not {draft.time_unit!r}" if draft.time_unit else ""
        raise InputError(f"shifts need a `time_unit`, one of {', '.join(SECONDS)}{stated}")
    return SECONDS[unit]
