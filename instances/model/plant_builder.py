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
from .draft import UNLIMITED, Draft, MachineDraft, Stretches, UnitDraft, check_names
from .plant import Hours, Plant, Resource, Unit
from .scale import Number

MAX_UNITS = 2000
_WEEK = 7 * DAY * 60  # in seconds


#: A machine's name, and that of one of its units or None for the machine as a whole.
_Place = tuple[str, str | None]


class PlantBuilder:
    """The draft's `times` must be scaled with all others before it can make the `plant`."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._shifts = _parsed(draft.shifts)
        self._parts: dict[_Place, MachineDraft | UnitDraft] = {}
        self._own_shifts: dict[_Place, tuple[Shift, ...] | None] = {}
        for name, machine in draft.machines.items():
            with located(f"machine {name!r}"):
                _check_machine(draft, name, machine)
            self._parts[name, None] = machine
            self._parts |= {(name, unit.name): unit for unit in _named_units(machine)}
        for place, part in self._parts.items():
            with located(_label(place)):
                _check_state(draft, place[0], part)
                self._own_shifts[place] = _parsed(part.shifts)
        has_shifts = self._shifts or any(self._own_shifts.values())
        self._seconds_per_unit = _seconds_per_unit(draft) if has_shifts else 1

    def times(self) -> Iterator[tuple[str, Number]]:
        """Each number with its place. `plant` takes them back in this order."""
        yield from _stretch_times("closed", self._draft.closed)
        yield from _stretch_times("overtime", self._draft.overtime)
        for place, part in self._parts.items():
            yield f"{_label(place)}, ready", part.ready or 0
            yield from _stretch_times(f"{_label(place)}, closed", part.closed)
            yield from _stretch_times(f"{_label(place)}, overtime", part.overtime)

    def least_scale(self, machines: Sequence[str]) -> int:
        """In how many parts the unit of time must be cut, as 06:20 needs thirds of an hour."""
        places = [*((name, None) for name in machines), *self._parts]
        weeks = (self._week(shifts) for shifts in set(map(self._shifts_of, places)) if shifts)
        edges = (edge for week in weeks if week != [(0, _WEEK)] for pair in week for edge in pair)
        return math.lcm(*(Fraction(edge, self._seconds_per_unit).denominator for edge in edges))

    def plant(self, machines: Sequence[str], times: Sequence[int], time_scale: int) -> Plant:
        ticks = iter(times)

        def stretches(stated: Sequence[object]) -> tuple[Stretch, ...]:
            return tuple((next(ticks), next(ticks)) for _ in stated)

        hours = Hours(self._shifts, stretches(self._draft.closed), stretches(self._draft.overtime))
        own_hours, ready = dict[_Place, Hours](), dict[_Place, int]()
        for place, part in self._parts.items():
            ready[place] = next(ticks)
            own = stretches(part.closed), stretches(part.overtime)
            own_hours[place] = Hours(self._own_shifts[place], *own)

        @cache
        def calendar_of(combined: Hours) -> OpeningHours | None:
            if combined.shifts is None:
                return opening_hours([(0, 1)], 1, combined.closed)
            rate = Fraction(time_scale, self._seconds_per_unit)
            week = [(int(a * rate), int(b * rate)) for a, b in self._week(combined.shifts)]
            return opening_hours(week, int(_WEEK * rate), combined.closed, combined.overtime)

        def calendar_at(place: _Place) -> OpeningHours | None:
            levels = [own_hours.get(one, Hours()) for one in {place, (place[0], None)}]
            if self._units(place[0]):  # a wait ignores the plant's
                levels.append(hours)
            closed = tuple(stretch for level in levels for stretch in level.closed)
            overtime = tuple(stretch for level in levels for stretch in level.overtime)
            return calendar_of(Hours(self._shifts_of(place), closed, overtime))

        def resource_of(name: str) -> Resource:
            machine, first_free = self._machine(name), ready.get((name, None), 0)
            named = (
                Unit(
                    name=unit.name,
                    ready=first_free if unit.ready is None else ready[name, unit.name],
                    calendar=calendar_at((name, unit.name)),
                    set_up_for=unit.set_up_for or machine.set_up_for,
                )
                for unit in _named_units(machine)
            )
            return Resource(
                units=self._units(name),
                named=tuple(named),
                ready=first_free,
                calendar=calendar_at((name, None)),
                set_up_for=machine.set_up_for or None,
            )

        stated = {place: own for place, own in own_hours.items() if own != Hours()}
        return Plant(tuple(map(resource_of, machines)), hours, stated)

    def _machine(self, name: str) -> MachineDraft:
        return self._draft.machines.get(name, MachineDraft())

    def _units(self, machine: str) -> int | None:
        units = self._machine(machine).units
        if units == UNLIMITED:
            return None
        return len(units) if isinstance(units, Sequence) else int(units)

    def _shifts_of(self, place: _Place) -> tuple[Shift, ...] | None:
        own = self._own_shifts.get(place) or self._own_shifts.get((place[0], None))
        return own or (self._shifts if self._units(place[0]) else None)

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
    if isinstance(machine.units, list | tuple):
        if not 1 <= len(machine.units) <= MAX_UNITS:
            raise InputError(f"units: the list must have from 1 to {MAX_UNITS:,} of them")
        check_names("unit", (unit.name for unit in machine.units))
    elif machine.units != UNLIMITED:
        if machine.units not in range(1, MAX_UNITS + 1):
            expected = f"a whole number from 1 to {MAX_UNITS:,} or {UNLIMITED!r}"
            raise InputError(f"units: expected {expected}, not {machine.units!r}")
    elif machine.ready:
        raise InputError("with unlimited units it is a wait, which has no `ready`")
    elif any(op.changeover for op in draft.operations if machine_of[op.name] == name):
        raise InputError("with unlimited units it is a wait, which has no changeover")


def _check_state(draft: Draft, machine: str, part: MachineDraft | UnitDraft) -> None:
    """What a machine or a unit starts from."""
    if part.ready and part.ready < 0:
        raise InputError(f"ready: {part.ready} is negative")
    names = {op.changeover for op in draft.operations if (op.machine or op.name) == machine}
    tables = [table for name, table in draft.changeovers.items() if name in names]
    families = [family for table in tables for family in table.families or ()]
    if part.set_up_for and tables and part.set_up_for not in families:
        hint = suggestion(part.set_up_for, families) or "; its changeovers go by order"
        raise InputError(f"set_up_for: its changeovers have no family {part.set_up_for!r}{hint}")


def _named_units(machine: MachineDraft) -> Sequence[UnitDraft]:
    return machine.units if isinstance(machine.units, list | tuple) else ()


def _label(place: _Place) -> str:
    machine, unit = place
    return f"machine {machine!r}" if unit is None else f"machine {machine!r}, unit {unit!r}"


def _stretch_times(place: str, stretches: Stretches) -> Iterator[tuple[str, Number]]:
    for number, stretch in enumerate(stretches, 1):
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
