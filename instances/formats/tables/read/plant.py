"""What the plant's sheets say, while their times are still in the units that they were given in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from shopbench.instances.errors import InputError, listing, located, log
from shopbench.instances.formats.numbers import is_clock
from shopbench.instances.formats.sheet import Row
from shopbench.instances.model.draft import UNLIMITED, Draft, MachineDraft, OperationDraft
from shopbench.instances.notation.dates import hours_from, is_date, moment_of
from shopbench.instances.notation.headings import bare_name
from shopbench.instances.notation.labels import Labels, key_of
from shopbench.instances.notation.vocabulary import known

from .changeover_list import says_every
from .dates import NEEDS_START
from .listing import Listing
from .series import Notation, Series

#: Stands for the whole plant where a machine's name would.
PLANT = ""


@dataclass
class Plant:
    operations: Sequence[OperationDraft]
    start: datetime | None
    units: dict[str, int | Literal["unlimited"]] = field(default_factory=dict)
    #: A machine's times are divided by this.
    efficiency: dict[str, float] = field(default_factory=dict)
    ready: dict[str, Series] = field(default_factory=dict)
    shifts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    closed: dict[str, list[tuple[Series, Series]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    #: The times above: those from the calendar, in hours, and those given as numbers.
    dates: list[Series] = field(default_factory=list)
    numbers: list[Series] = field(default_factory=list)

    def machines_in(self, found: Listing, row: Row) -> list[str]:
        """A machine may also go by the name of its operation."""
        machine_of = {op.name: op.machine or op.name for op in self.operations}
        machine_of |= {machine: machine for machine in machine_of.values()}
        text, labels = found.label(row, "machine"), Labels(machine_of, key_of, bare_name)
        is_general = says_every(text) or key_of(text) in known("whole-plant")
        if not text or (is_general and labels.find(text) is None):
            return [PLANT]
        with located(found.place(row, "machine")):
            return list(dict.fromkeys(map(machine_of.__getitem__, labels.all_in(text, "machine"))))

    def time(self, found: Listing, row: Row, role: str, day_first: bool | None) -> Series:
        """A date, or a number of units from the start."""
        cell, place = found.cell(row, role), found.place(row, role)
        if is_date(cell):
            with located(place):
                return self.dated(moment_of(cell, day_first))
        if is_clock(cell) and not found.unit(role):
            raise InputError(f"{place}: a time of day, or hours from the start? Add the date to it")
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
        """Once all times are in the draft's unit."""

        def closed(name: str) -> Sequence[Sequence[float]]:
            stretches = [[e.values.item() for e in edges] for edges in self.closed.get(name, ())]
            return [stretch for stretch in stretches if stretch[1] != 0] or ()

        draft.start, draft.shifts, draft.closed = self.start, self.shifts.get(PLANT), closed(PLANT)
        for name in dict.fromkeys((*self.units, *self.ready, *self.shifts, *self.closed)):
            if name != PLANT:
                ready = self.ready[name].values.item() if name in self.ready else 0
                units, shifts = self.units.get(name, 1), self.shifts.get(name)
                draft.machines[name] = MachineDraft(units, ready, shifts, closed(name))
        _describe(draft)


def _describe(draft: Draft) -> None:
    plant = MachineDraft(shifts=draft.shifts, closed=draft.closed)
    said = []
    for who, own in {"the plant": plant, **{repr(n): m for n, m in draft.machines.items()}}.items():
        facts = {
            "a wait" if own.units == UNLIMITED else f"{own.units} units": own.units != 1,
            f"busy for the first {own.ready:.10g} {draft.time_unit or ''}".strip(): own.ready,
            **dict.fromkeys(own.shifts or (), True),
            f"{len(own.closed)} closure{'' if len(own.closed) == 1 else 's'}": own.closed,
        }
        if holding := [fact for fact, holds in facts.items() if holds]:
            said.append(f"{who}: {listing(holding, 4)}")
    if said:
        log.info("; ".join([*said[:12], "..."] if len(said) > 12 else said))
