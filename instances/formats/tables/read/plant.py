"""What the plant's sheets say, while their times are still in the units that they were given in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from shopbench.instances.errors import InputError, listing, located, log, suggestion
from shopbench.instances.formats.numbers import is_clock
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.draft import UNLIMITED, Draft, MachineDraft, Stretches, UnitDraft
from shopbench.instances.notation.dates import hours_from, is_date, moment_of
from shopbench.instances.notation.labels import Labels, key_of, unpadded
from shopbench.instances.notation.vocabulary import known

from ..table import Column
from .changeover_list import says_every
from .dates import NEEDS_START
from .listing import Listing
from .series import Notation, Series
from .units import PLANT, Place, Units, machine_of


class Stated(NamedTuple):
    """A cell's text, for when the orders and the changeovers are known."""

    text: str
    #: Its sheet and its cell, for messages.
    where: str


@dataclass
class Facts:
    """Those of the plant, of a machine or of a unit."""

    ready: Series | None = None
    shifts: list[str] = field(default_factory=list)
    #: By the role of their sheet, `closed` or `overtime`.
    periods: dict[str, list[tuple[Series, Series]]] = field(
        default_factory=lambda: {"closed": [], "overtime": []}
    )
    #: Its times are divided by this.
    efficiency: float | None = None
    set_up_for: Stated | None = None
    running: Stated | None = None
    #: The cells that say which orders it can take, each with its column.
    limits: list[tuple[Column, Stated]] = field(default_factory=list)


@dataclass
class Plant:
    units: Units
    start: datetime | None
    facts: dict[Place, Facts] = field(default_factory=lambda: defaultdict(Facts))
    #: By operation, the longest wait before it.
    waits: dict[str, Series] = field(default_factory=dict)
    #: The times above: those from the calendar, in hours, and those given as numbers.
    dates: list[Series] = field(default_factory=list)
    numbers: list[Series] = field(default_factory=list)

    @property
    def has_shifts(self) -> bool:
        return any(facts.shifts for facts in self.facts.values())

    def places_in(self, found: Listing, row: Row) -> list[Place]:
        """Those that the row is about. Without a machine, that is the whole plant."""
        text, unit = found.label(row, "machine"), found.label(row, "unit-name")
        try:
            with located(found.place(row, "machine" if text else "unit-name")):
                places = self.units.places(text or unit) if text or unit else [PLANT]
        except InputError:
            if says_every(text) or key_of(text) in known("whole-plant"):
                return [PLANT]
            raise
        if not (text and unit) or says_every(unit):
            return places
        with located(found.place(row, "unit-name")):
            return [self.units.unit(place.machine, unit) for place in places]

    def time(self, found: Listing, row: Row, role: str, day_first: bool | None) -> Series:
        """A date, or a number of units from the start."""
        cell, place = found.cell(row, role), found.place(row, role)
        if is_date(cell):
            with located(place):
                return self.dated(moment_of(cell, day_first))
        if is_clock(cell) and not found.unit(role):
            raise InputError(f"{place}: a time of day, or hours from the start? Add the date to it")
        return self.span(found, row, role)

    def span(self, found: Listing, row: Row, role: str) -> Series:
        cell, place = found.cell(row, role), found.place(row, role)
        what = f"{found.columns[role]} in {place}"
        self.numbers.append(Notation().series(what, [cell], found.unit(role), lambda _: place))
        return self.numbers[-1]

    def dated(self, moment: datetime, later: timedelta = timedelta(0)) -> Series:
        if self.start is None:
            raise InputError(f"{NEEDS_START}, or a row 'start' on a sheet 'settings'")
        hours = max(hours_from(self.start, moment) + later / timedelta(hours=1), 0)
        self.dates.append(Series("a date", np.array([hours]), "h"))
        return self.dates[-1]

    def fill(self, draft: Draft) -> None:
        """Once the draft has its orders and changeovers, and all times are in its unit."""
        draft.start = self.start
        for key, value in self._hours(PLANT).items():
            setattr(draft, key, value)
        for operation in draft.operations:
            if wait := self.waits.get(operation.name):
                operation.max_wait = wait.values.item()
        named = (*self.units.counts, *self.units.names, *(place.machine for place in self.facts))
        for name in filter(None, dict.fromkeys(named)):
            draft.machines[name] = self._machine(name, draft)
        _describe(draft)

    def _machine(self, name: str, draft: Draft) -> MachineDraft:
        units = []
        for unit in self.units.names.get(name, ()):
            place = Place(name, unit)
            running = self._running(place, draft)
            units.append(UnitDraft(unit, running=(*running, None)[0], **self._state(place, draft)))
        state = self._state(Place(name), draft)
        state |= {
            "ready": state["ready"] or 0,
            "running": self._running(Place(name), draft) or None,
        }
        return MachineDraft(units or self.units.counts.get(name, 1), **state)

    def _hours(self, place: Place) -> dict[str, Any]:
        def stretches(periods: Sequence[tuple[Series, Series]]) -> Stretches:
            listed = [[edge.values.item() for edge in period] for period in periods]
            return [stretch for stretch in listed if stretch[1] != 0] or ()

        facts = self.facts[place]
        periods = {kind: stretches(own) for kind, own in facts.periods.items()}
        return {"shifts": facts.shifts or None, **periods}

    def _state(self, place: Place, draft: Draft) -> dict[str, Any]:
        facts = self.facts[place]
        return self._hours(place) | {
            "ready": facts.ready.values.item() if facts.ready else None,
            "set_up_for": facts.set_up_for and _family(facts.set_up_for, place, draft),
        }

    def _running(self, place: Place, draft: Draft) -> list[str]:
        if not (stated := self.facts[place].running):
            return []
        with located(stated.where):
            orders = Labels((order.name for order in draft.orders), unpadded)
            names = orders.all_in(stated.text, "order to plan named")
            if place.unit and len(names) > 1:
                raise InputError(f"{place} runs one order at a time")
            return names


def _family(stated: Stated, place: Place, draft: Draft) -> str | None:
    """What a machine is set up for, as its changeovers spell it. The cell may name an order."""
    own = (op.changeover for op in draft.operations if machine_of(op) == place.machine)
    tables = [draft.changeovers[name] for name in own if name]
    families = Labels(dict.fromkeys(f for t in tables for f in t.families or ()), unpadded, key_of)
    if (position := families.find(stated.text)) is not None:
        return families.all[position]
    if not tables or key_of(stated.text) in known("initial"):
        return None
    for order in draft.orders if families.all else ():
        if unpadded(order.name) == unpadded(stated.text):
            by = next(table.by for table in tables if table.families)
            return (order.attributes or {}).get(by) if by else order.family
    hint = suggestion(stated.text, families.all) if families.all else "; they go by order"
    raise InputError(f"{stated.where}: the changeovers of {place} have no {stated.text!r}{hint}")


def _describe(draft: Draft) -> None:
    plant = MachineDraft(shifts=draft.shifts, closed=draft.closed, overtime=draft.overtime)
    parts: dict[str, MachineDraft | UnitDraft] = {"the plant": plant}
    for name, machine in draft.machines.items():
        parts[repr(name)] = machine
        if not isinstance(machine.units, int | str):
            parts |= {f"unit {unit.name!r}": unit for unit in machine.units}
    said = [f"{who}: {listing(own, 4)}" for who, p in parts.items() if (own := _facts(p, draft))]
    if said:
        log.info("; ".join([*said[:12], "..."] if len(said) > 12 else said))


def _facts(part: MachineDraft | UnitDraft, draft: Draft) -> list[str]:
    units = part.units if isinstance(part, MachineDraft) else 1
    count = units if isinstance(units, int | str) else len(units)
    running = [part.running] if isinstance(part.running, str) else part.running or ()
    facts = {
        "a wait" if count == UNLIMITED else f"{count} units": count != 1,
        f"busy for the first {part.ready or 0:.10g} {draft.time_unit or ''}".strip(): part.ready,
        f"set up for {part.set_up_for!r}": part.set_up_for,
        f"running {listing(map(repr, running))}": running,
        **dict.fromkeys(part.shifts or (), True),
        f"{len(part.closed)} closure{'' if len(part.closed) == 1 else 's'}": part.closed,
        "overtime": part.overtime,
    }
    return [fact for fact, holds in facts.items() if holds]
